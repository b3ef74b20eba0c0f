"""Arithmetic on tables with a row for each day, a column for each slot, and NaN in the gaps."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dispatch.arrays import Floats
from dispatch.estimation.outliers import quantiles

_MEDIAN_DAYS = 7
_WINSOR_LIMIT = 4
"""In multiples of the deviations' 90th percentile. For normal values the limit is 6.6 σ."""


def filled(table: Floats, fill: Floats | float = 0.0) -> Floats:
    return np.where(np.isnan(table), fill, table)


def lagged(table: Floats, days: int) -> Floats:
    """Shift the table, so that each row holds the values of `days` days before."""
    shifted = np.full_like(table, np.nan)
    shifted[days:] = table[: max(len(table) - days, 0)]
    return shifted


def day_mean(table: Floats) -> Floats:
    """Each row's mean, as one column."""
    return _weighted_mean(table, np.ones((table.shape[1], 1)))


def smooth_hours(table: Floats, width_h: float) -> Floats:
    """Each row, smoothed over neighbouring clock times."""
    return _weighted_mean(table, gaussian_weights(table.shape[1], width_h).T)


def neighbours(table: Floats) -> tuple[Floats, Floats]:
    """The values an hour before and an hour after, or else the day's first and last."""
    hour = table.shape[1] // 24
    padded = np.pad(table, ((0, 0), (hour, hour)), mode="edge")
    return padded[:, : -2 * hour], padded[:, 2 * hour :]


def slope(table: Floats) -> Floats:
    """The change from an hour before to an hour after."""
    before, after = neighbours(table)
    return after - before


def smooth_days(table: Floats, reach: int) -> Floats:
    """Each column, smoothed over the days before and after, with gaps as zeros."""
    weights = reach + 1.0 - np.abs(np.arange(-reach, reach + 1))
    padded = np.pad(filled(table), ((reach, reach), (0, 0)))
    smooth: Floats = sliding_window_view(padded, len(weights), axis=0) @ (weights / weights.sum())
    return np.where(np.isnan(table), np.nan, smooth)


@cache
def gaussian_weights(slots: int, width_h: float) -> Floats:
    """Gaussian weights on the slots around each slot. Each row sums to one."""
    hours = np.arange(slots) * 24 / slots
    weights = np.exp(-(((hours[:, None] - hours) / width_h) ** 2) / 2)
    weights[weights < 1e-6] = 0
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def ewma(table: Floats, half_life: float, prior_weight: float = 0.0) -> Floats:
    """The exponentially weighted mean up to each row, with `prior_weight` on a value of zero."""
    decay, present = 0.5 ** (1 / half_life), ~np.isnan(table)
    weight = _decayed_sum(present.astype(float), decay)
    total = _decayed_sum(np.where(present, table, 0.0), decay)
    return total / np.where(weight > 0, weight + prior_weight, np.nan)


def running_max(table: Floats, days: int) -> Floats:
    """Each column's highest value in the `days` rows up to each row, in log₂ `days` passes."""
    highest, reach = table.copy(), 1
    while reach < days:
        step = min(reach, days - reach)
        highest[step:] = np.fmax(highest[step:], highest[:-step])
        reach += step
    return highest


def winsorised(table: Floats) -> Floats:
    """Clip outliers to a range around their last week's median, so that none dominates a mean.

    A lasting jump moves that median, and so is clipped for only a few days.
    """
    present = ~np.isnan(table)
    if not present.any():
        return table
    first = np.full((_MEDIAN_DAYS - 1, table.shape[1]), np.nan)
    weeks = sliding_window_view(np.vstack([first, table]), _MEDIAN_DAYS, axis=0)
    typical = quantiles(table[present], 0.5)[0]  # stands in for gaps
    centre = np.sort(filled(weeks, typical), axis=-1)[..., _MEDIAN_DAYS // 2]
    reach = _WINSOR_LIMIT * quantiles(np.abs(table - centre)[present], 0.9)[0]
    return np.clip(table, centre - reach, centre + reach)


def _weighted_mean(table: Floats, weights: Floats) -> Floats:
    present = ~np.isnan(table)
    weight = present.astype(float) @ weights
    return np.where(present, table, 0.0) @ weights / np.where(weight > 0, weight, np.nan)


def _decayed_sum(values: Floats, decay: float) -> Floats:
    """`values[i] += decay · values[i − 1]` in place, in log₂ n passes instead of n.

    `scipy.signal.lfilter` does the same, but takes longer to import than a day takes to plan.
    """
    reach = 1
    while reach < len(values):
        values[reach:] += decay**reach * values[:-reach]
        reach *= 2
    return values
