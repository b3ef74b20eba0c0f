"""A plant's forecast as a share of what it can give, and how its errors vary with that share."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.estimation.conditional.daylight import DARK, is_solar
from dispatch.estimation.conditional.tables import day_mean, filled, running_max, smooth_hours

_CLEAR_SKY_DAYS = 32
_TWILIGHT = 0.1
"""At dawn and dusk, errors are measured as if the sun gave this share of its noon output more."""
_FIRST_DAYS = 120
"""It takes about this long for a forecast to come near the plant's capacity."""
_KNOTS = np.array([0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.75, 0.9, 1])
_STIFFNESS_DAYS = 0.5
"""The penalty on a step from one knot to the next, in days of data."""
_BIAS_DAYS = 30
"""With this many days of errors, half of their mean is taken as a bias."""
_LEAST_SCALE = 0.05
"""As a share of the mean absolute miss at all levels."""


@dataclass(frozen=True)
class Levels:
    """Tables of `(days, slots)`. They come from forecasts, as `max_mw` may be far too high."""

    full_mw: Floats
    """The highest forecast so far, or for solar that of recent weeks at the same clock time."""
    unit_mw: Floats
    """What errors grow in proportion to, as capacity is added or the sun climbs."""
    dark: Bools

    @classmethod
    def of(cls, forecast: Floats) -> Levels:
        highest = max(float(np.nanmax(forecast)), 0.0) or 1.0
        known = np.maximum(filled(forecast), DARK * highest)
        if is_solar(forecast):
            full = running_max(known, _CLEAR_SKY_DAYS)
            unit = full + _TWILIGHT * full.max(axis=1, keepdims=True)
            return cls(full, unit, forecast <= DARK * highest)
        capacity = np.maximum.accumulate(known.max(axis=1))
        capacity[:_FIRST_DAYS] = capacity[:_FIRST_DAYS].max()
        full = np.broadcast_to(capacity[:, None], forecast.shape)
        return cls(full, full, np.zeros(forecast.shape, dtype=bool))

    def share(self, output_mw: Floats) -> Floats:
        return np.clip(filled(output_mw) / self.full_mw, 0, 1)

    def usual_error(self, forecast: Floats, residual: Floats) -> Floats:
        """The mean error at each forecast's level."""
        days = (~np.isnan(residual)).any(axis=1).sum()
        curve = _curve(self.share(forecast), residual / self.unit_mw)
        return np.asarray(self.unit_mw * curve * days / (days + _BIAS_DAYS))

    def usual_miss(self, output_mw: Floats, miss: Floats) -> Floats:
        """The mean absolute miss at each output's level and clock time."""
        size = np.abs(miss) / self.unit_mw
        least = max(_LEAST_SCALE * float(np.nanmean(size)), 1e-9)
        curve = np.maximum(_curve(self.share(output_mw), size), least)
        # A month of ordinary days steadies each clock time's factor in a short history.
        ratios = np.vstack([size / curve, np.ones((_BIAS_DAYS, size.shape[1]))])
        return np.asarray(self.unit_mw * curve * smooth_hours(day_mean(ratios.T).T, 1))


def _curve(level: Floats, values: Floats) -> Floats:
    """Fit a stiff, piecewise linear function of the level to the values, and evaluate it."""
    count, present = len(_KNOTS), ~np.isnan(values)
    position = np.interp(level, _KNOTS, np.arange(count))
    below = np.minimum(position.astype(int), count - 2)
    above = position - below
    knot, upper, target = below[present], above[present], values[present]
    lower = 1 - upper

    def at_knots(of_lower: Floats, of_upper: Floats) -> Floats:
        return np.asarray(
            np.bincount(knot, of_lower, count) + np.bincount(knot + 1, of_upper, count)
        )

    beside = np.diag(np.bincount(knot, lower * upper, count - 1), 1)
    steps = np.diff(np.eye(count), axis=0)
    gram = np.diag(at_knots(lower**2, upper**2)) + beside + beside.T
    gram += _STIFFNESS_DAYS * level.shape[1] * steps.T @ steps
    heights = np.linalg.solve(gram, at_knots(lower * target, upper * target))
    return np.asarray(heights[below] + above * np.diff(heights)[below])
