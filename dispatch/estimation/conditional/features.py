"""The regression features, each computed only from what is known when a day is planned."""

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.estimation.calendar import (
    FIRST_WORKDAY,
    LAST_WORKDAY,
    OTHER_DAY_OFF,
    REST_DAY,
    weekdays,
)
from dispatch.estimation.conditional.analogues import SimilarDays
from dispatch.estimation.conditional.known_days import KnownDays
from dispatch.estimation.conditional.ridge import Feature
from dispatch.estimation.conditional.tables import (
    day_mean,
    ewma,
    filled,
    lagged,
    neighbours,
    smooth_days,
    smooth_hours,
)

BIAS = "Bias of recent weeks"
LATEST = "Errors of the last few days"
CALENDAR = "Weekday and holidays"
SEASON = "Time of year"
FORECAST = "Forecast unlike recent days"
SIMILAR = "Errors on similar days"

_YEAR = 365.2425
_SAME_WEEKDAY_LAST_YEAR = 364


def location_features(
    known: KnownDays, bias: Floats, similar: SimilarDays
) -> dict[str, list[Feature]]:
    """The features that predict the error less its recent `bias`, grouped by reported reason."""
    residual = known.residual
    debiased = residual - bias
    weekly = known.recent_in_group(debiased, known.weekday, 60, prior_weight=1)
    return {
        BIAS: [
            Feature(np.ones((len(residual), 1)), scale=0.5),
            Feature(bias),
            Feature(known.recent(residual, 60) - bias),
        ],
        LATEST: [
            Feature(day_mean(known.latest(debiased - filled(weekly)))),
            Feature(day_mean(known.last_hour(debiased))),
        ],
        CALENDAR: [
            Feature(weekly),
            Feature(known.recent_in_group(residual, known.day_type, 7) - bias),
            *(Feature(flag, scale=0.25) for flag in calendar_flags(known)),
        ],
        SEASON: [*(Feature(wave, scale=2) for wave in seasons(known)), *_last_year(known)],
        FORECAST: [*_forecast_level(known), *_forecast_revisions(known), *_ramps(known, similar)],
        SIMILAR: [Feature(similar.mean(debiased))],
    }


def calendar_flags(known: KnownDays) -> list[Floats]:
    if not known.by_day_type:
        return []
    weekday = weekdays(known.days, known.calendar)
    flags: list[Bools] = [
        *(weekday == day for day in (FIRST_WORKDAY, LAST_WORKDAY, OTHER_DAY_OFF, REST_DAY)),
        known.holiday & (weekday <= LAST_WORKDAY),
        known.beside_holiday(-1),
        known.beside_holiday(+1),
        known.bridge,
        known.year_end,
    ]
    return [flag[:, None].astype(float) for flag in flags]


def seasons(known: KnownDays) -> list[Floats]:
    angle = 2 * np.pi * known.days[:, None] / _YEAR
    return [wave(cycles * angle) for cycles in (1, 2) for wave in (np.cos, np.sin)]


def _last_year(known: KnownDays) -> list[Feature]:
    """Last year's swing in load at this date, which recurs and which forecasts follow slowly."""
    reach = 2
    if known.gap + reach >= _SAME_WEEKDAY_LAST_YEAR:
        return []
    actual = known.forecast + known.residual
    swing = actual - known.recent_in_group(actual, known.weekday, 21)
    return [Feature(lagged(smooth_days(swing, reach), _SAME_WEEKDAY_LAST_YEAR))]


def _forecast_level(known: KnownDays) -> list[Feature]:
    """The forecast's departures from recent days, which tend to be too large or too small."""
    forecast, anomaly = known.forecast, known.weekday_anomaly
    hour = forecast.shape[1] // 24
    level = forecast - known.recent(forecast, 14)
    tables = [
        anomaly,
        anomaly * (known.day_type > 0)[:, None],
        day_mean(anomaly[:, 6 * hour : 10 * hour]),
        day_mean(anomaly[:, 22 * hour :]),
        lagged(anomaly, 1),
        lagged(day_mean(anomaly), 1),
        day_mean(known.latest(anomaly)),
        day_mean(known.last_hour(anomaly)),
        _day_type_anomaly(known, forecast),
        level - known.recent_in_group(level, known.weekday, 120),
        known.level_anomaly,
    ]
    return [Feature(table) for table in tables]


def _forecast_revisions(known: KnownDays) -> list[Feature]:
    """The forecast's jumps at midnight. Load is smooth there, so a jump shows a revision."""

    def overnight(table: Floats) -> Floats:
        return table[:, :1] - lagged(table[:, -1:], 1)

    jump = overnight(known.forecast)
    jump -= lagged(ewma(jump, 14), 1)
    return [Feature(jump), Feature(lagged(jump, 1)), Feature(overnight(known.weekday_anomaly))]


def _ramps(known: KnownDays, similar: SimilarDays) -> list[Feature]:
    """The forecast's slope, curvature and peaks, since forecasts mistime ramps and miss peaks."""
    forecast = known.forecast
    before, after = neighbours(forecast)
    peaks = forecast - smooth_hours(forecast, 2.5)
    peak_anomaly = peaks - known.recent(peaks, 365)
    return [
        Feature(_day_type_anomaly(known, after - before)),
        Feature(_day_type_anomaly(known, after + before - 2 * forecast)),
        Feature(_day_type_anomaly(known, peaks)),
        Feature(peak_anomaly - similar.mean(peak_anomaly)),
    ]


def _day_type_anomaly(known: KnownDays, table: Floats) -> Floats:
    return table - known.recent_in_group(table, known.day_type, 14)
