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
    moving_mean,
)

BIAS = "Lasting bias of the forecast"
LATEST = "Errors of the last few days"
CALENDAR = "Weekday and holidays"
SEASON = "Time of year"
FORECAST = "Forecast against recent days"
SIMILAR = "Errors on days with a similar forecast"

_YEAR = 365.2425
_SAME_WEEKDAY_LAST_YEAR = 364


def error_clues(outlook: Outlook, bias: Floats) -> list[Input]:
    """Errors drift over months, persist for days, and repeat by the week."""
    residual = outlook.residual
    surprise = residual - bias
    weekly = outlook.recent_alike(surprise, outlook.weekday, 60, doubt=1)
    latest = outlook.recent(surprise - np.nan_to_num(weekly), 0.2)
    return [
        Input(BIAS, np.ones((len(residual), 1)), size=0.5),
        Input(BIAS, bias),
        Input(BIAS, outlook.recent(residual, 60) - bias),
        Input(LATEST, day_mean(latest)),
        Input(LATEST, day_mean(outlook.last_hour(surprise))),
        Input(CALENDAR, weekly),
        Input(CALENDAR, outlook.recent_alike(residual, outlook.day_type, 7) - bias),
    ]


def forecast_clues(outlook: Outlook, unusual: Floats) -> list[Input]:
    """Forecasters overreact, lag, and mistime ramps. `unusual` is against the same weekday."""
    forecast, hour = outlook.forecast, outlook.forecast.shape[1] // 24

    def against_type(table: Floats, half_life: float = 14) -> Floats:
        return table - outlook.recent_alike(table, outlook.day_type, half_life)

    def overnight(table: Floats) -> Floats:
        return table[:, :1] - earlier(table[:, -1:], 1)

    # Load is smooth at midnight, so a jump there shows what the forecaster has just learnt.
    jump = overnight(forecast)
    jump -= earlier(moving_mean(jump, 14), 1)
    padded = np.pad(forecast, ((0, 0), (hour, hour)), mode="edge")
    before, after = padded[:, : -2 * hour], padded[:, 2 * hour :]
    peaks = forecast - across_hours(forecast, 2.5)
    level = forecast - outlook.recent(forecast, 14)
    tables = [
        unusual,
        unusual * (outlook.day_type > 0)[:, None],
        against_type(forecast),
        day_mean(against_type(forecast, 3)),
        level - outlook.recent_alike(level, outlook.weekday, 120),
        day_mean(unusual[:, :hour]),
        day_mean(unusual[:, -2 * hour :]),
        earlier(unusual, 1),
        earlier(day_mean(unusual), 1),
        day_mean(outlook.latest(unusual)),
        jump,
        earlier(jump, 1),
        overnight(unusual),
        against_type(after - before),
        against_type(after + before - 2 * forecast),
        against_type(peaks),
        peaks - outlook.recent(peaks, 14),
    ]
    return [Input(FORECAST, table) for table in tables]


def season_clues(outlook: Outlook) -> list[Input]:
    angle = 2 * np.pi * outlook.days[:, None] / _YEAR
    clues = [Input(SEASON, wave(n * angle), size=1) for n in (1, 2) for wave in (np.sin, np.cos)]
    if outlook.gap < _SAME_WEEKDAY_LAST_YEAR // 2:
        # Load dips and recovers around the same dates each year, and forecasts are slow to follow.
        actual = outlook.forecast + outlook.residual
        swing = actual - outlook.recent_alike(actual, outlook.weekday, 21)
        clues.append(Input(SEASON, earlier(across_days(swing, 4), _SAME_WEEKDAY_LAST_YEAR)))
    return clues


def calendar_clues(outlook: Outlook) -> list[Input]:
    if not outlook.by_day_type:
        return []
    weekday = weekdays(outlook.days)
    day_of_year = outlook.days % _YEAR
    flags: list[Bools] = [
        *(weekday == day for day in (0, 4, 5, 6)),
        outlook.holiday & (weekday < 5),
        outlook.beside_holiday(-1),
        outlook.beside_holiday(+1),
        (day_of_year > 356) | (day_of_year < 2),
    ]
    return [Input(CALENDAR, flag[:, None].astype(float), size=0.5) for flag in flags]
