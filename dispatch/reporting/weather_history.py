"""What a study holds of wind, solar and predictors, as `dispatch check` and the page show it."""

from collections.abc import Iterator

import numpy as np

from dispatch.fleet.renewables import RENEWABLES
from dispatch.reporting.page import Grid
from dispatch.reporting.words import NOTHING, percent, quantity
from dispatch.system.horizon import local_date
from dispatch.system.profiles import DailyProfile, Profile, average_of
from dispatch.system.study import Study
from dispatch.system.weather import ACTUAL, FORECAST


def weather_grids(study: Study) -> Iterator[Grid]:
    if rows := [_plant_row(study, name) for name in study.tables[RENEWABLES.key].names]:
        headers = ("Plant", "Forecasts", "Actuals", "Both known", "Bias, MW", "Mean error, MW")
        note = (
            "A plant with both is uncertain. The bias is the mean of actual less forecast, and the "
            "error is their mean distance, before any cap or screening."
        )
        yield Grid(RENEWABLES.title, headers, rows, (0, 1, 2), note=note)
    if spans := [(name, _span(study, series)) for name, series in study.predictors.items()]:
        yield Grid("Predictors", ("Predictor", "Known for"), spans, (0, 1))


def _plant_row(study: Study, name: str) -> tuple[str, ...]:
    forecast, actual = (study.series.get((RENEWABLES.key, name, key)) for key in (FORECAST, ACTUAL))
    figures = (NOTHING,) * 3
    if forecast is not None and isinstance(actual, Profile) and len(actual.starts):
        periods = actual.starts, actual.ends
        errors = actual.values - average_of(forecast, study.settings.timezone, *periods)
        if (known := ~np.isnan(errors)).any():
            share = (actual.ends - actual.starts)[known].sum() / np.ptp(periods)
            means = errors[known].mean(), np.abs(errors[known]).mean()
            figures = (percent(share), quantity(means[0]), quantity(means[1]))
    return name, _span(study, forecast), _span(study, actual), *figures


def _span(study: Study, series: Profile | DailyProfile | None) -> str:
    if isinstance(series, DailyProfile):
        return "the same every day"
    if series is None or not len(series.starts):
        return "none"
    first, last = (local_date(int(at), study.settings.timezone) for at in series.starts[[0, -1]])
    return f"{first} to {last}"
