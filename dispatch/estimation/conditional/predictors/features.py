"""The forms in which a predictor may act. Nothing says what it is, so each gets all of them."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.known_days import KnownDays
from dispatch.estimation.conditional.ridge import Feature
from dispatch.estimation.conditional.tables import (
    day_mean,
    lagged,
    slope,
    smooth_hours,
    winsorised,
)
from dispatch.estimation.outliers import quantiles

_RECENT_DAYS = 21
"""The location removes the error's mean over this half-life, so the features lose theirs too."""
_PARTS_OF_DAY = 4
_FITTED_SHARE = 0.9


def main_features(known: KnownDays, values: Floats) -> list[Feature]:
    """Enough to tell whether a predictor helps."""
    anomaly = _anomaly(known, values)
    knots = quantiles(values[~np.isnan(values)], 0.25, 0.5, 0.75)
    difference = _anomaly(known, _beyond_forecast(known, values))
    tables = [
        anomaly,
        # Bends let the effect change its slope, as from heating to cooling.
        *(_anomaly(known, np.maximum(values, knot)) for knot in knots),
        _anomaly(known, slope(values)),
        day_mean(anomaly),
        lagged(anomaly, 1),
        # The last known errors hold the predictor's effect of that day, which will not persist.
        day_mean(known.latest(anomaly)),
        difference,
    ]
    return [Feature(table) for table in tables]


def further_features(known: KnownDays, values: Floats) -> list[Feature]:
    """What a predictor adds to its main features once it has proved useful."""
    anomaly = _anomaly(known, values)
    parts = np.split(anomaly, _PARTS_OF_DAY, axis=1)
    difference = _anomaly(known, _beyond_forecast(known, values))
    tables = [
        *(day_mean(part) for part in parts),
        lagged(day_mean(parts[-1]), 1),
        known.latest(anomaly),
        day_mean(known.last_hour(anomaly)),
        _anomaly(known, values - smooth_hours(values, 2.5)),
        day_mean(difference),
        day_mean(known.latest(difference)),
    ]
    return [Feature(table) for table in tables]


def scale_features(known: KnownDays, values: Floats) -> list[Feature]:
    """Misses may grow with a predictor's level, or with its distance from what is usual."""
    anomaly = (values - known.recent(values, 60)) / np.nanstd(values)
    return [Feature(anomaly), Feature(day_mean(anomaly)), Feature(_anomaly(known, np.abs(anomaly)))]


def _anomaly(known: KnownDays, table: Floats) -> Floats:
    return table - known.recent(table, _RECENT_DAYS)


def _beyond_forecast(known: KnownDays, values: Floats) -> Floats:
    """What is left after a straight line through our forecast.

    For a second vendor's forecast, that is how the two differ, whatever its unit.
    """
    rest = values - known.forecast
    fitted = ~np.isnan(rest)
    if not fitted.any():
        return rest
    for _ in range(2):  # the second fit leaves out the points that are far from the first
        x, y = known.forecast[fitted], values[fitted]
        gradient = (x - x.mean()) @ y / max(len(x) * x.var(), np.finfo(float).tiny)
        rest = values - y.mean() - gradient * (known.forecast - x.mean())
        fitted = np.abs(rest) <= quantiles(np.abs(rest[fitted]), _FITTED_SHARE)[0]
    return winsorised(rest)
