"""Signs that a load was read in the wrong unit, which no single value would show."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dispatch.arrays import Floats
from dispatch.inputs.timeseries.columns import Quantity
from dispatch.system.horizon import describe_instant
from dispatch.system.profiles import History
from dispatch.tables.spellings import DAY

_WINDOW_DAYS = 15
"""Medians over so many days are compared, so that faults of a few days do not count."""
_FEWEST_DAYS = 4
_MOST_BIAS = {"load": 1.6, "net_load": 2.5}
_MOST_JUMP = {"load": 1.7, "net_load": 2.4}
_MOST_SEASONAL_SWING = 3.0
_DEEP_TROUGH = 0.5
_TROUGH_SPREAD = 0.15
"""This and `_DEEP_TROUGH` are shares of the day's peak."""
_PEAK = 0
"""The row of `_daily_sizes` that holds the peaks."""
_REMEDY = (
    "Check the units, such as MWh a quarter-hour against MW. Put the right one in the header, "
    "or set the file's `unit`."
)


def scale_warnings(history: History, quantity: Quantity) -> Iterator[str]:
    """Warn if the actual and the forecast differ in scale, or if either changes its scale."""
    if _follows_weather(history):
        quantity = "net_load"
    finding = (
        _scale_mismatch(history, quantity)
        or _scale_jump(history, "actual", history.actual_mw, quantity)
        or _scale_jump(history, "forecast", history.forecast_mw, quantity)
    )
    if finding:
        yield f"{history.place}: {finding} {_REMEDY}"


def _follows_weather(history: History) -> bool:
    """Whether the values behave as a net load does, whatever the study calls them.

    A load's trough is much the same share of its peak every day. Wind and sun push a net load's
    trough far down on some days and not on others. No change of unit alters that share.
    """
    values = np.where(np.isnan(history.actual_mw), history.forecast_mw, history.actual_mw)
    high, low = _daily_extremes(history, values)
    if not (days := high > 0).any():
        return False
    deep, shallow = np.quantile(low[days] / high[days], [0.1, 0.9])
    return bool(deep < _DEEP_TROUGH and shallow - deep > _TROUGH_SPREAD)


def _scale_mismatch(history: History, quantity: Quantity) -> str | None:
    both, most = ~np.isnan(history.residual_mw), _MOST_BIAS[quantity]
    actual, forecast = (
        _daily_sizes(history, np.where(both, side, np.nan), quantity)
        for side in (history.actual_mw, history.forecast_mw)
    )
    days = np.flatnonzero((actual[_PEAK] > 0) & (forecast[_PEAK] > 0))
    if not len(days):
        return None
    actual, forecast, window = actual[:, days], forecast[:, days], min(_WINDOW_DAYS, len(days))
    for larger, smaller, ratio in (
        ("actual", "forecast", _least_ratio(actual, forecast)),
        ("forecast", "actual", _least_ratio(forecast, actual)),
    ):
        lasting = np.convolve(_medians(ratio, window) > most, np.ones(window)) > 0
        if (odd := lasting & (ratio > most)).any():
            return (
                f"The {larger} exceeds the {smaller} by a factor of {np.median(ratio[odd]):,.1f} "
                f"from {_date(history, days[odd][0])} to {_date(history, days[odd][-1])}."
            )
    return None


def _scale_jump(history: History, side: str, values: Floats, quantity: Quantity) -> str | None:
    sizes, most = _daily_sizes(history, values, quantity), _MOST_JUMP[quantity]
    days = np.flatnonzero(sizes[_PEAK] > 0)
    window = min(_WINDOW_DAYS, len(days) // 2)
    if window < _FEWEST_DAYS:
        return None
    sizes = sizes[:, days]
    levels = _medians(sizes, window)
    before, after = levels[:, :-window], levels[:, window:]
    factors = np.maximum(_least_ratio(before, after), _least_ratio(after, before))
    # Across a long gap, the season has changed too.
    spans = days[2 * window - 1 :] - days[: len(factors)]
    odd = factors > np.where(spans > 4 * _WINDOW_DAYS, max(most, _MOST_SEASONAL_SWING), most)
    if not odd.any():
        return None
    # The medians pass the limit on several days around the change. The means find the exact day.
    means = sliding_window_view(np.log(sizes[_PEAK]), window).mean(axis=1)
    at = int((np.abs(means[window:] - means[:-window]) * odd).argmax())
    low, high = sorted((before[_PEAK, at], after[_PEAK, at]))
    return (
        f"The {side} changes by a factor of {high / low:,.1f} around "
        f"{_date(history, days[at + window])}: its daily peak is about {before[_PEAK, at]:,.1f} MW "
        f"before, but {after[_PEAK, at]:,.1f} MW after."
    )


def _daily_sizes(history: History, values: Floats, quantity: Quantity) -> Floats:
    """A row of each day's largest magnitude, and for a net load a row of each day's range.

    A windy fortnight lowers a net load's peaks as much as a wrong unit would, but it hardly
    narrows the range from the day's lowest value to its highest. A wrong unit scales both.
    """
    high, low = _daily_extremes(history, values)
    peaks = np.maximum(high, -low)
    return np.array([peaks, high - low] if quantity == "net_load" else [peaks])


def _daily_extremes(history: History, values: Floats) -> tuple[Floats, Floats]:
    days = np.arange(len(values)) * history.step_minutes * 60 // DAY
    firsts = np.flatnonzero(np.diff(days, prepend=-1))
    return np.fmax.reduceat(values, firsts), np.fmin.reduceat(values, firsts)


def _least_ratio(larger: Floats, smaller: Floats) -> Floats:
    """The smallest ratio among the rows of sizes, for each day. Zero over zero is ignored."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.fmin.reduce(larger / smaller))


def _medians(values: Floats, window: int) -> Floats:
    return np.asarray(np.median(sliding_window_view(values, window, axis=-1), axis=-1))


def _date(history: History, day: int) -> str:
    """The date at the middle of one of the history's days."""
    return describe_instant(history.start + int(day) * DAY + DAY // 2, "UTC")[:10]
