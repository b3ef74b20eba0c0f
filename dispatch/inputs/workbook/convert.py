"""Any study as the contents of one workbook."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dispatch.fleet.kinds import TABLES
from dispatch.inputs.headings import find_heading
from dispatch.inputs.locate import Locator
from dispatch.inputs.setting_keys import flattened, names_files
from dispatch.inputs.sheets import Sheet, read_fleet_sheet, read_timed_sheet, remark_column
from dispatch.inputs.timeseries import read_named_column
from dispatch.inputs.unknown_columns import KnownColumns
from dispatch.inputs.workbook.guidance import TIMED
from dispatch.inputs.workbook.layout import FUEL_COLUMNS, FUELS
from dispatch.inputs.workbook.template import Contents
from dispatch.system.columns import Column
from dispatch.system.profiles import Profile
from dispatch.system.study import Study
from dispatch.tables import InputFile, header_key

TIME_READINGS = {"date_order", "timezone", "hour_ending", "time_column"}
"""The settings for reading a file that still matter once its numbers are stored as numbers."""

_LONGEST_SHEET_NAME = 31
_END = Column("end", np.nan, "The end of the interval.", "time")


def contents_of(study: Study, folder: Path, with_load: bool = True) -> Contents:
    """Copy the tables that the study in `folder` names. Downloads become plain tables.

    Unless it is `with_load`, the workbook goes on naming the files of history and forecast.
    """
    own = study.settings
    written = flattened(own.model_dump(exclude_unset=True, exclude={FUELS, "series", "files"}))
    left_out = {("format",), ("demand", "area")}
    settings = {k: v for k, v in written.items() if not names_files(k) and k not in left_out}
    settings[("currency",)] = own.currency
    locator = Locator(folder, own.files, {})
    fuels = [
        {"name": name, **fuel.model_dump(exclude_unset=True)} for name, fuel in own.fuels.items()
    ]
    sheets = {FUELS: Sheet(FUEL_COLUMNS, fuels)}
    origins = {}
    for key in TABLES:
        if name := getattr(own.fleet, key):
            file = locator.find_one(name, study.source, f"fleet.{key}")
            sheets[key], origins[file.label] = _fleet_sheet(file, key, study), key
    for role, file in _timed_files(study, locator):
        name = origins[file.label] = free_sheet_name(role, Path(file.label).stem, sheets)
        sheet = read_timed_sheet(file, timed_column)
        sheets[name] = replace(sheet, units={}) if own.format == 1 else sheet
        reading = file.settings.model_dump(include=TIME_READINGS, exclude_none=True)
        settings |= {("files", name, option): value for option, value in reading.items()}
    for header, source in own.series.items():
        files = locator.find(source.file, study.source, "")
        profile = read_named_column(files, source.column, own.timezone)
        scaled = replace(profile, values=profile.values * source.scale)
        name = free_sheet_name("series", header, sheets)
        sheets[name] = _profile_sheet(scaled, timed_column(header), own.timezone)
    if not with_load:
        demand = {key: value for key, value in written.items() if key[0] == "demand"}
        return Contents(settings | demand, sheets, origins)
    load = dict(_load_sheets(study))
    if own.demand.quantity == "net_load":  # naming its column says that the load is net already
        settings |= {("files", name, "forecast_column"): "forecast_mw" for name in load}
    return Contents(settings, sheets | load, origins)


def timed_column(header: str) -> Column:
    return Column(header, np.nan, "A value for each interval.")


def free_sheet_name(role: str, detail: str, taken: Collection[str]) -> str:
    """The usual name if it is free, or else one that goes on with the detail or a number."""
    used = set(map(header_key, taken))
    words = " ".join(w for w in re.findall(r"[^\W_]+", detail) if w.casefold() != role)
    longer = f"{role} {words}"[:_LONGEST_SHEET_NAME].strip()
    numbered = (f"{role} {number}" for number in range(2, len(used) + 3))
    return next(name for name in (role, longer, *numbered) if header_key(name) not in used)


def _timed_files(study: Study, locator: Locator) -> Iterator[tuple[str, InputFile]]:
    for file in locator.find(study.settings.fleet.series, study.source, "fleet.series"):
        yield "series", file
    if name := study.settings.commitment.table:
        yield "commitment", locator.find_one(name, study.source, "commitment.table")


def _fleet_sheet(file: InputFile, key: str, study: Study) -> Sheet:
    """The template's columns in their order, and then the planner's own."""
    known = TABLES[key].columns
    sheet = read_fleet_sheet(file, key, known, study.settings, study.settings.format)
    if study.settings.format == 1:
        sheet = _with_remarks_renamed(sheet, key, study.settings.currency)
    order = {column.name: at for at, column in enumerate(known)}
    columns = sorted(sheet.columns, key=lambda c: order.get(sheet.known_name(c), len(order)))
    return replace(sheet, columns=columns)


def _with_remarks_renamed(sheet: Sheet, key: str, currency: str) -> Sheet:
    """A workbook is format 2, which must not read the columns and units that format 1 ignores."""
    known = TABLES[key].columns
    hint = KnownColumns.of(known, ()).hint
    names = {
        column.name: f"remark on {column.name}"
        for column in sheet.columns
        if column == remark_column(column.name)
        and (hint(column.name) or find_heading(column.name, known, key, currency))
    }
    uncovered = [column for column in known if column.name in map(header_key, names)]
    return replace(
        sheet,
        columns=[*(replace(c, name=names.get(c.name, c.name)) for c in sheet.columns), *uncovered],
        rows=[{names.get(name, name): cell for name, cell in row.items()} for row in sheet.rows],
        units={n: u for n, u in sheet.units.items() if (h := sheet.headings.get(n)) and h.stated},
    )


def _load_sheets(study: Study) -> Iterator[tuple[str, Sheet]]:
    """The forecast has a sheet if it has files, or a finer step than the history."""
    history, forecast, zone = study.history, study.forecast, study.settings.timezone
    if history:
        table = history.to_table(zone)
        columns = [*TIMED["history"], *map(timed_column, table.columns[3:])]
        yield "history", _dated_sheet(table, columns)
    if study.has_load and forecast and len(forecast.values):
        step = history.step_minutes * 60 if history else 0
        if study.settings.demand.forecast or np.any(forecast.ends - forecast.starts < step):
            yield "forecast", _profile_sheet(forecast, TIMED["forecast"][1], zone)


def _profile_sheet(profile: Profile, column: Column, timezone: str) -> Sheet:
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
