"""What a study offers an estimate to learn from: its load, its wind and solar, and predictors."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.estimation.sources import Course, Sources, WeatherPlant
from dispatch.fleet.kinds import PLANTS
from dispatch.system.horizon import Horizon
from dispatch.system.outages import outage_caps
from dispatch.system.profiles import average_of
from dispatch.system.siting import own_plant_names
from dispatch.system.study import Records, Study
from dispatch.system.values import Values
from dispatch.system.weather import ACTUAL, FORECAST, dated_series


def read_sources(study: Study, horizon: Horizon, load_mw: Floats, load_factor: Floats) -> Sources:
    """`load_mw` is the forecast as the files have it."""
    predictors: dict[str, Course] = {
        name: partial(average_of, profile, horizon.timezone)
        for name, profile in study.predictors.items()
    }
    weather = tuple(_weather_plants(Values(study, horizon)))
    return Sources(study.history, load_mw, load_factor, weather, predictors)


def _weather_plants(values: Values) -> Iterator[WeatherPlant]:
    """A plan refuses gaps in a forecast. Where only the estimate is wanted, they are bridged."""
    study, starts = values.study, values.horizon.starts
    actuals, own = dated_series(study, ACTUAL), own_plant_names(study)
    for kind in (kind for kind in PLANTS if kind.actual_mw):
        records = study.tables[kind.key]
        for row, mw in enumerate(values.column(kind.key, FORECAST)):
            if records.names[row] in own and (known := ~np.isnan(mw)).any():
                yield WeatherPlant(
                    name=records.names[row],
                    forecast=_course(study, records, row, FORECAST),
                    actual=actuals.get(records.names[row]),
                    max_mw=partial(_max_mw, study, records, row, kind.rating),
                    forecast_mw=np.interp(starts, starts[known], mw[known]),
                )


def _course(study: Study, records: Records, row: int, column: str) -> Course:
    """The series, or without one the table's cell."""
    if profile := study.series.get((records.key, records.names[row], column)):
        return partial(average_of, profile, study.settings.timezone)
    return lambda starts, _: np.full(len(starts), records.numbers[column][row])


def _max_mw(
    study: Study, records: Records, row: int, column: str, starts: Ints, ends: Ints
) -> Floats:
    """A series of limits may cover only the coming days. Before those, the table's cell holds."""
    if not len(starts):
        return np.empty(0)
    mw = _course(study, records, row, column)(starts, ends)
    mw = np.where(np.isnan(mw), records.numbers[column][row], mw)
    return np.asarray(np.fmin(mw, outage_caps(study, [records.names[row]], starts, ends)[0]))
