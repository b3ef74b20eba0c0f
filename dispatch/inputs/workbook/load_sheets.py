"""A history, a forecast or a series, as it was read, as the cells of a plain sheet."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dispatch.inputs.sheets import Sheet
from dispatch.inputs.workbook.guidance import TIMED
from dispatch.system.columns import Column
from dispatch.system.profiles import Profile
from dispatch.system.study import Study

_END = Column("end", np.nan, "The end of the interval.", "time")


def timed_column(header: str) -> Column:
    return Column(header, np.nan, "A value for each interval.")


def load_sheets(study: Study) -> Iterator[tuple[str, Sheet]]:
    """The forecast has a sheet if it has files, or a finer step than the history."""
    history, forecast, zone = study.history, study.forecast, study.settings.timezone
    if history:
        table = history.to_table(zone)
        columns = [*TIMED["history"], *map(timed_column, table.columns[3:])]
        yield "history", _dated_sheet(table, columns)
    if study.has_load and forecast and len(forecast.values):
        step = history.step_minutes * 60 if history else 0
        if study.settings.demand.forecast or np.any(forecast.ends - forecast.starts < step):
            yield "forecast", profile_sheet(forecast, TIMED["forecast"][1], zone)


def profile_sheet(profile: Profile, column: Column, timezone: str) -> Sheet:
    """With a column of ends, unless the intervals follow each other at one step."""
    starts, ends = (
        pd.to_datetime(instants, unit="s", utc=True).tz_convert(timezone)
        for instants in (profile.starts, profile.ends)
    )
    table = pd.DataFrame({"time": starts, "end": ends, column.name: profile.values})
    steps = np.unique([*np.diff(profile.starts), *(profile.ends - profile.starts)])
    axis = [TIMED["forecast"][0], *([] if len(steps) == 1 and len(table) > 1 else [_END])]
    return _dated_sheet(table, [*axis, column])


def _dated_sheet(table: pd.DataFrame, columns: list[Column]) -> Sheet:
    """Times are written as text, since Excel's own have no offset from UTC."""
    texts: dict[str, Any] = {
        column.name: [time.isoformat(" ", "minutes") for time in table[column.name]]
        for column in columns
        if column.kind == "time"
    }
    return Sheet(columns, table.assign(**texts).to_dict("records"))
