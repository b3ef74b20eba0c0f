"""What is known when a day is planned that says how its forecast will err."""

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
from dispatch.estimation.conditional.ridge import Input
from dispatch.estimation.conditional.tables import (
    across_days,
    across_hours,
    day_mean,
    earlier,
    filled,
    moving_mean,
)

BIAS = "Bias of recent weeks"
LATEST = "Errors of the last few days"
CALENDAR = "Weekday and holidays"
SEASON = "Time of year"
FORECAST = "Forecast unlike recent days"
SIMILAR = "Errors on similar days"

_YEAR = 365.2425
_SAME_WEEKDAY_LAST_YEAR = 364


def location_clues(seen: KnownDays, bias: Floats, similar: SimilarDays) -> dict[str, list[Input]]:
    """The inputs that predict the error less its recent `bias`, by the reason they stand for."""
    residual = seen.residual
    surprise = residual - bias
    weekly = seen.recent_alike(surprise, seen.weekday, 60, doubt=1)
    return {
        BIAS: [
            Input(np.ones((len(residual), 1)), size=0.5),
            Input(bias),
            Input(seen.recent(residual, 60) - bias),
        ],
        LATEST: [
            Input(day_mean(seen.latest(surprise - filled(weekly)))),
            Input(day_mean(seen.last_hour(surprise))),
        ],
        CALENDAR: [
            Input(weekly),
            Input(seen.recent_alike(residual, seen.day_type, 7) - bias),
            *(Input(flag, size=0.25) for flag in calendar_flags(seen)),
        ],
        SEASON: [*(Input(wave, size=2) for wave in seasons(seen)), *_last_year(seen)],
        FORECAST: [*_forecast_level(seen), *_forecast_revisions(seen), *_ramps(seen, similar)],
        SIMILAR: [Input(similar.mean(surprise))],
    }


def calendar_flags(seen: KnownDays) -> list[Floats]:
    if not seen.by_day_type:
        return []
    weekday = weekdays(seen.days, seen.calendar)
    flags: list[Bools] = [
        *(weekday == day for day in (FIRST_WORKDAY, LAST_WORKDAY, OTHER_DAY_OFF, REST_DAY)),
        seen.holiday & (weekday <= LAST_WORKDAY),
        seen.beside_holiday(-1),
        seen.beside_holiday(+1),
        seen.bridge,
        seen.year_end,
    ]
    return [flag[:, None].astype(float) for flag in flags]


def seasons(seen: KnownDays) -> list[Floats]:
    angle = 2 * np.pi * seen.days[:, None] / _YEAR
    return [wave(cycles * angle) for cycles in (1, 2) for wave in (np.cos, np.sin)]


def _last_year(seen: KnownDays) -> list[Input]:
    """Load dips and recovers around the same dates each year, and forecasts are slow to follow."""
    reach = 2
    if seen.gap + reach >= _SAME_WEEKDAY_LAST_YEAR:
        return []
    actual = seen.forecast + seen.residual
    swing = actual - seen.recent_alike(actual, seen.weekday, 21)
    return [Input(earlier(across_days(swing, reach), _SAME_WEEKDAY_LAST_YEAR))]


def _forecast_level(seen: KnownDays) -> list[Input]:
    """A forecast that strays from recent days tends to stray too far, or not far enough."""
    forecast, unusual = seen.forecast, seen.unusual_forecast
    hour = forecast.shape[1] // 24
    level = forecast - seen.recent(forecast, 14)
    tables = [
        unusual,
        unusual * (seen.day_type > 0)[:, None],
        day_mean(unusual[:, 6 * hour : 10 * hour]),
        day_mean(unusual[:, 22 * hour :]),
        earlier(unusual, 1),
        earlier(day_mean(unusual), 1),
        day_mean(seen.latest(unusual)),
        day_mean(seen.last_hour(unusual)),
        _against_day_type(seen, forecast),
        level - seen.recent_alike(level, seen.weekday, 120),
        seen.forecast_height,
    ]
    return [Input(table) for table in tables]


def _forecast_revisions(seen: KnownDays) -> list[Input]:
    """Load is smooth at midnight, so a jump there shows what the forecaster has just learnt."""

    def overnight(table: Floats) -> Floats:
        return table[:, :1] - earlier(table[:, -1:], 1)

    jump = overnight(seen.forecast)
    jump -= earlier(moving_mean(jump, 14), 1)
    return [Input(jump), Input(earlier(jump, 1)), Input(overnight(seen.unusual_forecast))]


def _ramps(seen: KnownDays, similar: SimilarDays) -> list[Input]:
    """Forecasts mistime ramps and misjudge peaks, and any jitter in them is not in the load."""
    forecast = seen.forecast
    hour = forecast.shape[1] // 24
    padded = np.pad(forecast, ((0, 0), (hour, hour)), mode="edge")
    before, after = padded[:, : -2 * hour], padded[:, 2 * hour :]
    peaks = forecast - across_hours(forecast, 2.5)
    unusual_peaks = peaks - seen.recent(peaks, 365)
    return [
        Input(_against_day_type(seen, after - before)),
        Input(_against_day_type(seen, after + before - 2 * forecast)),
        Input(_against_day_type(seen, peaks)),
        Input(unusual_peaks - similar.mean(unusual_peaks)),
    ]


def _against_day_type(seen: KnownDays, table: Floats) -> Floats:
    return table - seen.recent_alike(table, seen.day_type, 14)
