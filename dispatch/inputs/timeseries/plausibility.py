"""Signs that a load was read in the wrong unit, which no single value would show."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dispatch.arrays import Floats
from dispatch.inputs.tables.spellings import DAY
from dispatch.inputs.timeseries.columns import Quantity
from dispatch.system.horizon import describe_instant
from dispatch.system.profiles import History

_WINDOW_DAYS = 15
"""Medians over so many days are compared, so that faults of a few days do not count."""
_FEWEST_DAYS = 4
_MOST_BIAS = {"load": 1.6, "net_load": 2.5}
_MOST_JUMP = {"load": 1.7, "net_load": 3.0}
_MOST_SEASONAL_SWING = 3.0
_REMEDY = (
    "Check the units, such as MWh a quarter-hour against MW. Put the right one in the header, "
    "or set the file's `unit`."
)


def scale_warnings(history: History, quantity: Quantity) -> Iterator[str]:
    """Two sides on different scales, or else two parts of one side."""
    doubt = (
        _sides_apart(history, _MOST_BIAS[quantity])
        or _jump(history, "actual", history.actual_mw, _MOST_JUMP[quantity])
        or _jump(history, "forecast", history.forecast_mw, _MOST_JUMP[quantity])
    )
    if doubt:
        yield f"{history.source}: {doubt} {_REMEDY}"


def _sides_apart(history: History, most: float) -> str | None:
    both = ~np.isnan(history.residual_mw)
    actual, forecast = (
        _daily_peaks(history, np.where(both, side, np.nan))
        for side in (history.actual_mw, history.forecast_mw)
    )
    days = np.flatnonzero((actual > 0) & (forecast > 0))
    if not len(days):
        return None
    ratios, window = actual[days] / forecast[days], min(_WINDOW_DAYS, len(days))
    for larger, smaller, ratio in (
        ("actual", "forecast", ratios),
        ("forecast", "actual", 1 / ratios),
    ):
        lasting = np.convolve(_medians(ratio, window) > most, np.ones(window)) > 0
        if (odd := lasting & (ratio > most)).any():
            return (
                f"The {larger} exceeds the {smaller} by a factor of {np.median(ratio[odd]):,.1f} "
                f"from {_date(history, days[odd][0])} to {_date(history, days[odd][-1])}."
            )
    return None


def _jump(history: History, side: str, values: Floats, most: float) -> str | None:
    peaks = _daily_peaks(history, values)
    days = np.flatnonzero(peaks > 0)
    window = min(_WINDOW_DAYS, len(days) // 2)
    if window < _FEWEST_DAYS:
        return None
    peaks = peaks[days]
    levels = _medians(peaks, window)
    before, after = levels[:-window], levels[window:]
    factors = np.maximum(before / after, after / before)
    # Across a long gap, the season has changed too.
    spans = days[2 * window - 1 :] - days[: len(factors)]
    odd = factors > np.where(spans > 4 * _WINDOW_DAYS, max(most, _MOST_SEASONAL_SWING), most)
    if not odd.any():
        return None
    # Medians pass the limit for days around the change. Means tell the very day.
    means = sliding_window_view(np.log(peaks), window).mean(axis=1)
    at = int((np.abs(means[window:] - means[:-window]) * odd).argmax())
    return (
        f"The {side} changes by a factor of {factors[at]:,.1f} around "
        f"{_date(history, days[at + window])}: its daily peak is about {before[at]:,.1f} MW "
        f"before, but {after[at]:,.1f} MW after."
    )


def _daily_peaks(history: History, values: Floats) -> Floats:
    """The largest magnitude of each day, which stays clear of zero even for a net load."""
    days = np.arange(len(values)) * history.step_minutes * 60 // DAY
    return np.asarray(np.fmax.reduceat(np.abs(values), np.flatnonzero(np.diff(days, prepend=-1))))


def _medians(values: Floats, window: int) -> Floats:
    return np.asarray(np.median(sliding_window_view(values, window), axis=1))


def _date(history: History, day: int) -> str:
    """The date at the middle of one of the history's days."""
    return describe_instant(history.start + int(day) * DAY + DAY // 2, "UTC")[:10]
