"""The study's predictors and the plants' forecasts, as tables by day."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats, Ints, runs
from dispatch.estimation.conditional.daylight import is_solar
from dispatch.estimation.conditional.tables import day_mean, filled
from dispatch.estimation.outliers import quantiles
from dispatch.estimation.runs import mark
from dispatch.estimation.sources import Course, WeatherPlant
from dispatch.estimation.timeline import Timeline
from dispatch.estimation.weather import forecast_of

WEATHER = "wind and solar forecast"
"""The name under which the plants' forecasts count as a predictor of the load's error."""
MIN_DAYS = 59
_WILD = 5.0
"""A value counts as a gap this many usual ranges outside the usual range."""
_BLANK_H = 20
_RARE = 0.1
"""Zeros for so many hours in a row are blanks, if they make up less than this share."""
_MOST_FORECASTS = 3
"""More plants than this are summed, the solar ones apart from the others."""


@dataclass(frozen=True)
class Predictor:
    name: str
    first_day: int
    table: Floats
    """`(days, slots)`. A day of the horizon is either complete or empty."""

    def on(self, days: Ints) -> Floats:
        return self.table[days - self.first_day]


def reason_for(name: str) -> str:
    """What a predictor's part of the expected error is called."""
    return "Load's errors in such wind and sun" if name == WEATHER else f"Predictor '{name}'"


def given_predictors(
    courses: Mapping[str, Course], timeline: Timeline
) -> tuple[list[Predictor], list[str]]:
    """The predictors that have enough history, and warnings about what they lack."""
    predictors, warnings = [], []
    for name, course in courses.items():
        values = _without_blanks(timeline.read(course), timeline.horizon.step_h)
        values = _without_wild_values(values)
        if (days := _past_days(values, timeline)) < MIN_DAYS:
            warnings.append(
                f"The predictor '{name}' is left out, because it needs values from {MIN_DAYS} "
                f"days of the window and has {days}. Add its past values."
            )
            continue
        table = timeline.grid.table(values)
        if (missing := np.isnan(values[timeline.planned])).any():
            table[timeline.grid.rows[timeline.planned][missing]] = np.nan
            warnings.append(
                f"The predictor '{name}' has no plausible value for "
                f"{timeline.horizon.describe(missing)}, so each day with such a gap is estimated "
                "without it. Add its values, or check their unit."
            )
        predictors.append(Predictor(name, timeline.grid.first_day, table))
    return predictors, warnings


def weather_predictors(plants: Sequence[WeatherPlant], timeline: Timeline) -> list[Predictor]:
    """The forecasts of the plants that can give anything, before outages: they show the weather."""
    horizon = timeline.horizon
    forecasts = (
        _without_wild_values(forecast_of(plant, timeline))
        for plant in plants
        if plant.max_mw(timeline.starts, timeline.ends).any()
    )
    tables = [
        timeline.grid.table(values)
        for values in forecasts
        if _past_days(values, timeline) >= MIN_DAYS and not np.isnan(values[-len(horizon) :]).any()
    ]
    if len(tables) > _MOST_FORECASTS:
        kinds: dict[bool, list[Floats]] = {}
        for table in tables:
            kinds.setdefault(is_solar(table), []).append(table)
        tables = [_total(kind) for kind in kinds.values()]
    return [Predictor(WEATHER, timeline.grid.first_day, table) for table in tables]


def _total(tables: list[Floats]) -> Floats:
    """The sum, in which a plant's mean at that clock time fills a gap that others do not share."""
    total = sum(filled(table, filled(day_mean(table.T).T)) for table in tables)
    return np.where(np.all([np.isnan(table) for table in tables], axis=0), np.nan, total)


def _past_days(values: Floats, timeline: Timeline) -> int:
    known = ~np.isnan(values) & (timeline.starts < timeline.eve_cutoff)
    return int(np.count_nonzero(np.bincount(timeline.grid.rows[known])))


def _without_wild_values(values: Floats) -> Floats:
    """The usual range is that of the distinct values, so that a rare flag is not taken as wild."""
    distinct = np.unique(values[~np.isnan(values)])
    if not distinct.size:
        return values
    low, high = quantiles(distinct, 0.1, 0.9)
    reach = _WILD * (high - low)
    return np.where((values < low - reach) | (values > high + reach), np.nan, values)


def _without_blanks(values: Floats, step_h: float) -> Floats:
    """Many sources fill what is not yet published with 0. A flag, or rain, is often 0 in truth."""
    is_zero, others = values == 0, values[np.abs(values) > 0]
    if not others.size or is_zero.sum() > _RARE * others.size:
        return values
    nearest, low, high = np.abs(others).min(), *quantiles(others, 0.1, 0.9)
    is_far = nearest > (high - low) / 2 > 0  # then no single zero can be real either
    spells = runs(is_zero)
    long = spells[(spells[:, 1] - spells[:, 0]) * step_h >= _BLANK_H]
    return np.where(is_zero if is_far else mark(long, len(values)), np.nan, values)
