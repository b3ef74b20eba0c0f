"""What is known when a day is planned that says how its forecast will err."""

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.estimation.calendar import weekdays
from dispatch.estimation.conditional.outlook import Outlook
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


def location_clues(outlook: Outlook, bias: Floats) -> dict[str, list[Input]]:
    """The inputs that predict the error less its recent `bias`, by the reason they stand for."""
    residual = outlook.residual
    surprise = residual - bias
    weekly = outlook.recent_alike(surprise, outlook.weekday, 60, doubt=1)
    return {
        BIAS: [
            Input(np.ones((len(residual), 1)), size=0.5),
            Input(bias),
            Input(outlook.recent(residual, 60) - bias),
        ],
        LATEST: [
            Input(day_mean(outlook.latest(surprise - filled(weekly)))),
            Input(day_mean(outlook.last_hour(surprise))),
        ],
        CALENDAR: [
            Input(weekly),
            Input(outlook.recent_alike(residual, outlook.day_type, 7) - bias),
            *(Input(flag, size=0.25) for flag in calendar_flags(outlook)),
        ],
        SEASON: [*(Input(wave, size=2) for wave in seasons(outlook)), *_last_year(outlook)],
        FORECAST: [*_forecast_level(outlook), *_forecast_revisions(outlook), *_ramps(outlook)],
    }


def calendar_flags(outlook: Outlook) -> list[Floats]:
    if not outlook.by_day_type:
        return []
    weekday = weekdays(outlook.days)
    # A week and a day on, 24 December to 2 January are the first ten days of a year.
    later = (outlook.days + 8).astype("datetime64[D]")
    flags: list[Bools] = [
        *(weekday == day for day in (0, 4, 5, 6)),
        outlook.holiday & (weekday < 5),
        outlook.beside_holiday(-1),
        outlook.beside_holiday(+1),
        (later - later.astype("datetime64[Y]")).astype(int) < 10,
    ]
    return [flag[:, None].astype(float) for flag in flags]


def seasons(outlook: Outlook) -> list[Floats]:
    angle = 2 * np.pi * outlook.days[:, None] / _YEAR
    return [wave(cycles * angle) for cycles in (1, 2) for wave in (np.cos, np.sin)]


def _last_year(outlook: Outlook) -> list[Input]:
    """Load dips and recovers around the same dates each year, and forecasts are slow to follow."""
    reach = 2
    if outlook.gap + reach >= _SAME_WEEKDAY_LAST_YEAR:
        return []
    actual = outlook.forecast + outlook.residual
    swing = actual - outlook.recent_alike(actual, outlook.weekday, 21)
    return [Input(earlier(across_days(swing, reach), _SAME_WEEKDAY_LAST_YEAR))]


def _forecast_level(outlook: Outlook) -> list[Input]:
    """A forecast that strays from recent days tends to stray too far, or not far enough."""
    forecast, unusual = outlook.forecast, outlook.unusual_forecast
    hour = forecast.shape[1] // 24
    level = forecast - outlook.recent(forecast, 14)
    tables = [
        unusual,
        unusual * (outlook.day_type > 0)[:, None],
        day_mean(unusual[:, 6 * hour : 10 * hour]),
        day_mean(unusual[:, 22 * hour :]),
        earlier(unusual, 1),
        earlier(day_mean(unusual), 1),
        day_mean(outlook.latest(unusual)),
        day_mean(outlook.last_hour(unusual)),
        _against_day_type(outlook, forecast),
        level - outlook.recent_alike(level, outlook.weekday, 120),
        forecast - outlook.recent(forecast, 180),
    ]
    return [Input(table) for table in tables]


def _forecast_revisions(outlook: Outlook) -> list[Input]:
    """Load is smooth at midnight, so a jump there shows what the forecaster has just learnt."""

    def overnight(table: Floats) -> Floats:
        return table[:, :1] - earlier(table[:, -1:], 1)

    jump = overnight(outlook.forecast)
    jump -= earlier(moving_mean(jump, 14), 1)
    return [Input(jump), Input(earlier(jump, 1)), Input(overnight(outlook.unusual_forecast))]


def _ramps(outlook: Outlook) -> list[Input]:
    """Forecasts mistime ramps and misjudge peaks, and any jitter in them is not in the load."""
    forecast = outlook.forecast
    hour = forecast.shape[1] // 24
    padded = np.pad(forecast, ((0, 0), (hour, hour)), mode="edge")
    before, after = padded[:, : -2 * hour], padded[:, 2 * hour :]
    peaks = forecast - across_hours(forecast, 2.5)
    return [
        Input(_against_day_type(outlook, after - before)),
        Input(_against_day_type(outlook, after + before - 2 * forecast)),
        Input(_against_day_type(outlook, peaks)),
        Input(peaks - outlook.recent(peaks, 14)),
    ]


def _against_day_type(outlook: Outlook, table: Floats) -> Floats:
    return table - outlook.recent_alike(table, outlook.day_type, 14)
