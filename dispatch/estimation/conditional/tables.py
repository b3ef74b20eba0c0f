"""Arithmetic on tables with a row for each day, a column for each slot, and NaN in the gaps."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dispatch.arrays import Floats
from dispatch.estimation.outliers import quantiles

_MEDIAN_DAYS = 7
_TAME_REACH = 4
"""In multiples of the distance that nine values in ten stay within: 6.6 σ for normal ones."""


def filled(table: Floats, fill: Floats | float = 0.0) -> Floats:
    return np.where(np.isnan(table), fill, table)


def earlier(table: Floats, days: int) -> Floats:
    """Each row's value so many days before."""
    shifted = np.full_like(table, np.nan)
    shifted[days:] = table[: max(len(table) - days, 0)]
    return shifted


def day_mean(table: Floats) -> Floats:
    """Each row's mean, as one column."""
    return _weighted_mean(table, np.ones((table.shape[1], 1)))


def across_hours(table: Floats, width_h: float) -> Floats:
    """Each row, smoothed over neighbouring clock times."""
    return _weighted_mean(table, neighbours(table.shape[1], width_h).T)


def across_days(table: Floats, reach: int) -> Floats:
    """Each column, smoothed over the days before and after, with gaps as zeros."""
    weights = reach + 1.0 - np.abs(np.arange(-reach, reach + 1))
    padded = np.pad(filled(table), ((reach, reach), (0, 0)))
    smooth: Floats = sliding_window_view(padded, len(weights), axis=0) @ (weights / weights.sum())
    return np.where(np.isnan(table), np.nan, smooth)


@cache
def neighbours(slots: int, width_h: float) -> Floats:
    """Bell-shaped weights on the slots around each slot; a row sums to one."""
    hours = np.arange(slots) * 24 / slots
    weights = np.exp(-(((hours[:, None] - hours) / width_h) ** 2) / 2)
    weights[weights < 1e-6] = 0
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def moving_mean(table: Floats, half_life: float, doubt: float = 0.0) -> Floats:
    """The fading mean up to each row. `doubt` is the weight of an imagined value of zero."""
    keep, present = 0.5 ** (1 / half_life), ~np.isnan(table)
    weight = _fading_sum(present.astype(float), keep)
    total = _fading_sum(np.where(present, table, 0.0), keep)
    return total / np.where(weight > 0, weight + doubt, np.nan)


def tamed(table: Floats) -> Floats:
    """Wild values pulled in towards their last week's median, so that none can sway a mean.

    A lasting jump moves that median, and so passes after a few days.
    """
    present = ~np.isnan(table)
    if not present.any():
        return table
    first = np.full((_MEDIAN_DAYS - 1, table.shape[1]), np.nan)
    weeks = sliding_window_view(np.vstack([first, table]), _MEDIAN_DAYS, axis=0)
    typical = quantiles(table[present], 0.5)[0]  # stands in for gaps
    centre = np.sort(filled(weeks, typical), axis=-1)[..., _MEDIAN_DAYS // 2]
    reach = _TAME_REACH * quantiles(np.abs(table - centre)[present], 0.9)[0]
    return np.clip(table, centre - reach, centre + reach)


def _weighted_mean(table: Floats, weights: Floats) -> Floats:
    present = ~np.isnan(table)
    weight = present.astype(float) @ weights
    return np.where(present, table, 0.0) @ weights / np.where(weight > 0, weight, np.nan)


def _fading_sum(values: Floats, keep: float) -> Floats:
    """`values[i] += keep · values[i − 1]` in place, in log₂ n passes instead of n.

    `scipy.signal.lfilter` does the same, but takes longer to import than a day takes to plan.
    """
    reach = 1
    while reach < len(values):
        values[reach:] += keep**reach * values[:-reach]
        reach *= 2
    return values
