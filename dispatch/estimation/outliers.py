"""Detect outliers that no weather or holiday could explain.

A large error alone is never enough: cold snaps and storms give errors of ten standard deviations,
and they are the tail that a plan hedges. Every threshold is based on quantiles, so that faults do
not mask each other.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from dispatch.arrays import Bools, Floats, runs
from dispatch.estimation.runs import SAME_MW, mark
from dispatch.system.profiles import History

Quantity = Literal["load", "net_load"]

_MIN_VALUES = 24
_LONGEST_EXCURSION_H = 48


@dataclass(frozen=True)
class LoadRange:
    """The range within which four fifths of a load series lie."""

    low: float
    high: float
    signed: bool
    """Whether it may come near zero or go below, as net load does."""

    @classmethod
    def of(cls, values: Floats, quantity: Quantity) -> LoadRange | None:
        """None if there are too few values to tell. Zeros often stand for gaps, and don't count."""
        values = values[np.abs(values) > 0]
        if len(values) < _MIN_VALUES:
            return None
        lowest, low, high = quantiles(values, 0.02, 0.1, 0.9)
        return cls(low, high, signed=quantity == "net_load" or lowest < 0)

    @property
    def size(self) -> float:
        return max(abs(self.low), abs(self.high), self.high - self.low)

    def excludes(self, values: Floats, floor_share: float = 0.1, margin: float = 2) -> Bools:
        """Mark values over `margin` sizes outside the range.

        For a load that is not `signed`, the lower limit is `floor_share` of `low` instead.
        """
        floor = self.low - margin * self.size if self.signed else floor_share * self.low
        return (values < floor) | (values > self.high + margin * self.size)


def outliers(history: History, quantity: Quantity) -> Bools:
    """Mark drop-outs and implausible spikes in the actual, the forecast or the residual."""
    found = np.zeros(len(history), dtype=bool)
    usual = None
    for values in (history.forecast_mw, history.actual_mw):
        if own := LoadRange.of(values, quantity):
            found |= own.excludes(values)
            usual = own

    residual = history.residual_mw
    valid = ~np.isnan(residual) & ~found
    if valid.sum() < _MIN_VALUES:
        return found
    distance = np.abs(residual - quantiles(residual[valid], 0.5)[0])
    common, large = quantiles(distance[valid], 0.75, 0.9)
    # However good the forecast is, an error that is small beside the load may be real.
    size = usual.size if usual else 0.0
    if max(large, size) <= SAME_MW:
        return found

    found |= distance > max(10 * large, size / 3)
    found |= _excursions(history, distance, max(3 * large, size / 10))
    if usual:
        found |= _disagreements(history, usual, distance, max(3 * common, size / 5))
    return found


def quantiles(values: Floats, *levels: float) -> list[float]:
    """Order statistics of values without gaps; several times faster than `np.quantile`."""
    ordered = np.sort(values)
    return [float(ordered[round(level * (len(ordered) - 1))]) for level in levels]


def _disagreements(history: History, usual: LoadRange, distance: Floats, least_mw: float) -> Bools:
    """Mark where actual or forecast is under half of the other, with the ramps on either side."""
    actual, forecast = history.actual_mw, history.forecast_mw
    if usual.signed:  # a ratio means nothing near zero, but an exact zero still marks a gap
        return np.asarray(((actual == 0) | (forecast == 0)) & (distance > least_mw))
    smaller, larger = np.minimum(actual, forecast), np.maximum(actual, forecast)
    cores = (smaller < larger / 2) & (distance > least_mw)
    if not cores.any():
        return cores
    slopes = runs((smaller < 0.75 * larger) & (distance > least_mw / 2))
    passed = np.append(0, cores.cumsum())
    return mark(slopes[passed[slopes[:, 1]] > passed[slopes[:, 0]]], len(history))


def _excursions(history: History, distance: Floats, least_mw: float) -> Bools:
    """Mark where the error jumps away and jumps back, since real errors build up over hours."""
    changes = np.diff(history.residual_mw)
    sizes = np.abs(changes)
    moves = sizes[sizes > SAME_MW]
    if len(moves) < _MIN_VALUES:
        return np.zeros(len(history), dtype=bool)
    jumps = np.flatnonzero(sizes > max(10 * quantiles(moves, 0.9)[0], least_mw))
    away, back = jumps[:-1], jumps[1:]
    paired = (
        (changes[away] * changes[back] < 0)
        & (np.minimum(distance[away + 1], distance[back]) > least_mw)
        & ((back - away) * history.step_minutes <= _LONGEST_EXCURSION_H * 60)
    )
    return mark(np.column_stack([away, back])[paired] + 1, len(history))
