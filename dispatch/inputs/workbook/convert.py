"""Any study as the contents of one workbook."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from dispatch.fleet.kinds import TABLES
from dispatch.inputs.headings import find_heading
from dispatch.inputs.locate import Locator
from dispatch.inputs.setting_keys import Key, for_all_zones, in_zone, names_files
from dispatch.inputs.sheets import Sheet, read_fleet_sheet, read_timed_sheet, remark_column
from dispatch.inputs.timeseries import read_named_column
from dispatch.inputs.unknown_columns import KnownColumns
from dispatch.inputs.workbook.guidance import TIMED
from dispatch.inputs.workbook.layout import FUEL_COLUMNS, FUELS, TABLE_SHEETS
from dispatch.inputs.workbook.load_sheets import load_sheets, profile_sheet, timed_column
from dispatch.inputs.workbook.template import Contents
from dispatch.inputs.workbook.zone_list import as_rows
from dispatch.system.study import ZONES, Study
from dispatch.tables import InputFile, header_key

TIME_READINGS = {"date_order", "timezone", "hour_ending", "time_column"}
"""The settings for reading a file that still matter once its numbers are stored as numbers."""

_LONGEST_SHEET_NAME = 31


def contents_of(study: Study, folder: Path, with_load: bool = True) -> Contents:
    """Copy the tables that the study in `folder` names. Downloads become plain tables.

    Unless it is `with_load`, the workbook goes on naming the files of history and forecast.
    """
    own = study.settings
    written = as_rows(own.model_dump(exclude_unset=True, exclude={FUELS, "series", "files"}))
    left_out = {("format",), ("demand", "area")}
    settings = {
        key: value
        for key, value in written.items()
        if not names_files(key) and for_all_zones(key) not in left_out
    }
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
        sheets[name] = profile_sheet(scaled, timed_column(header), own.timezone)
    if not with_load:
        demand = {key: value for key, value in written.items() if key[0] in ("demand", ZONES)}
        return Contents(settings | demand, sheets, origins)
    naming, load = _loads(study)
    return Contents(settings | naming, sheets | load, origins)


def free_sheet_name(role: str, detail: str, taken: Collection[str]) -> str:
    """The usual name if it is free, or else one that goes on with the detail or a number."""
    used = set(map(header_key, taken))
    words = " ".join(w for w in re.findall(r"[^\W_]+", detail) if w.casefold() != role)
    longer = f"{role} {words}"[:_LONGEST_SHEET_NAME].strip()
    numbered = (f"{role} {number}" for number in range(2, len(used) + 3))
    return next(name for name in (role, longer, *numbered) if header_key(name) not in used)


def _loads(study: Study) -> tuple[dict[Key, Any], dict[str, Sheet]]:
    """The sheets of history and forecast, and their settings. Zones of one load share them."""
    settings, sheets, names = dict[Key, Any](), dict[str, Sheet](), dict[object, str]()
    taken = [*TIMED] if study.settings.zones else []  # these would count for all zones
    for zone in study.by_zone:
        demand = zone.settings.demand
        for role, sheet in load_sheets(zone):
            source = role, demand.history, demand.forecast, demand.area, demand.quantity
            name = names.setdefault(source, free_sheet_name(role, zone.zone, [*taken, *sheets]))
            sheets[name] = sheet
            if zone.zone:
                settings[in_zone(TABLE_SHEETS[role], zone.zone)] = name
            if demand.quantity == "net_load":  # naming its column says that it is net already
                settings["files", name, "forecast_column"] = "forecast_mw"
    return settings, sheets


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
