"""Find the settings, the fuels and the tables on a workbook's sheets."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dispatch.errors import InputError, Problem, Problems
from dispatch.inputs.findings import Findings
from dispatch.inputs.locate import WORKBOOK_SUFFIXES, OwnSheets, is_file
from dispatch.inputs.records import missing_values, open_table, read_records
from dispatch.inputs.schema import LATEST_FORMAT
from dispatch.inputs.setting_keys import SERIES, Key, listed, names_files, takes_several, zone_of
from dispatch.inputs.toml_file import KeyPath, dotted
from dispatch.inputs.typed_numbers import plain_number
from dispatch.inputs.workbook.layout import (
    FUEL_COLUMNS,
    FUELS,
    INSTRUCTIONS,
    SETTINGS,
    SHEET_OF,
    TABLE_SHEETS,
    headers_of,
    role_of,
)
from dispatch.inputs.workbook.settings_sheet import SettingsSheet, read_settings_sheet
from dispatch.inputs.workbook.zone_list import ZONE_LIST, as_tables, named_by_zones, unlisted_zones
from dispatch.system.settings import Settings
from dispatch.tables import InputFile, read_table
from dispatch.tables.header import HEAD_ROWS
from dispatch.tables.reading import WORKBOOK_MARKS, read_bytes
from dispatch.tables.settings import FileSettings


@dataclass(frozen=True)
class WorkbookStudy:
    label: str
    sheets: OwnSheets
    values: Mapping[Key, Any]
    """Every setting, with the fuels, and with the sheets that were found by their names."""
    places: Mapping[Key, tuple[str, int]]
    """The sheet and the row of each key."""
    settings: SettingsSheet
    roles: Mapping[str, list[str]]
    """By their usual name, the sheets that have it, whether or not they hold anything."""
    others: tuple[str, ...]
    """The sheets that hold something, but that neither their name nor a setting brings in."""
    findings: Findings = field(repr=False)

    @property
    def content(self) -> dict[str, Any]:
        return as_tables(self.values)

    def problem(self, path: KeyPath, message: str, remedy: str) -> Problem:
        """A problem at a key's row, or else at the first row that sets a part of it."""
        key = tuple(part for part in path if isinstance(part, str))
        near = (p for k, p in self.places.items() if k[: len(key)] == key and k in self.values)
        anywhere: tuple[str | None, int | None] = (self.roles.get(SETTINGS, [None])[0], None)
        if key[:1] == ZONE_LIST:
            anywhere = self.places.get(ZONE_LIST, anywhere)
        sheet, row = self.places.get(key) or next(near, anywhere)
        return Problem(message, remedy, self.label, row, key=dotted(path), sheet=sheet)


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOK_SUFFIXES


def sheet_file(path: Path, sheet: str) -> InputFile:
    settings = FileSettings(sheet=sheet)
    return InputFile(path, path.name, settings, sheet=sheet, settings_key=f"files.{sheet}")


def read_workbook_study(path: Path, label: str) -> WorkbookStudy:
    file, findings = InputFile(path, label), Findings()
    index = _SheetIndex(file, findings.problems)
    settings, places = SettingsSheet({}, {}), dict[Key, tuple[str, int]]()
    for name in index.filled(SETTINGS):
        grid, own = index.book.grid(name, file), replace(file, sheet=name)
        settings = read_settings_sheet(grid, own, index.exists, findings.problems)
        places = {key: (name, rows[0]) for key, rows in settings.rows.items()}
    values = {("format",): LATEST_FORMAT, **settings.values}
    for key, message, remedy in unlisted_zones(settings.values):
        sheet, row = places[key]
        findings.problems.add(Problem(message, remedy, label, row, key=dotted(key), sheet=sheet))
        del values[key]
    for name in index.filled(FUELS):
        with findings.problems.collect():
            _add_fuels(sheet_file(path, name), values, places, findings)
    values = _with_sheets(values, index)
    others = index.others({n for key in filter(names_files, values) for n in listed(values[key])})
    study = WorkbookStudy(
        label, index.sheets, values, places, settings, index.roles, others, findings
    )
    if values[("format",)] == 1:
        message = f"A study in a workbook is format {LATEST_FORMAT}."
        findings.problems.add(study.problem(("format",), message, "Clear this value."))
    return study


class _SheetIndex:
    """A workbook's sheets by their usual names, and which of them hold anything."""

    def __init__(self, file: InputFile, problems: Problems) -> None:
        from dispatch.tables.workbook import open_workbook  # slow to import

        if not (data := read_bytes(file)).startswith(WORKBOOK_MARKS):
            raise file.error("This is not a workbook.", "Save it as an Excel workbook, .xlsx.")
        self._file, self._problems, self.book = file, problems, open_workbook(data, file)
        self.sheets = OwnSheets(file.path, tuple(self.book.names))
        self.roles: dict[str, list[str]] = {}
        for name in self.book.names:
            if role := role_of(name):
                self.roles.setdefault(role, []).append(name)

    def filled(self, role: str) -> list[str]:
        names = list(filter(self._holds_rows, self.roles.get(role, ())))
        if len(names) > 1 and role != "series":
            message = f"The sheets '{names[0]}' and '{names[1]}' both count as '{role}'."
            self._problems.add(self._file.problem(message, "Rename one of them."))
            return names[:1]
        return names

    def others(self, used: Collection[str]) -> tuple[str, ...]:
        rest = (n for n in self.book.visible if role_of(n) not in (INSTRUCTIONS, SETTINGS, FUELS))
        return tuple(name for name in rest if name not in used and self._holds_rows(name))

    def exists(self, name: str) -> bool:
        return self.sheets.find(name) is not None or is_file(self._file.path.parent / name)

    def _holds_rows(self, name: str) -> bool:
        """Whether there is more than a header. Of a long sheet, only the size is looked at."""
        role = role_of(name)
        if not role and self.book.survey(name, self._file).rows > HEAD_ROWS:
            return True
        try:
            count = len(self.book.grid(name, self._file).filled_rows())
            if role in (None, SETTINGS) or not 0 < count <= HEAD_ROWS:
                return count > 0
            return len(read_table(sheet_file(self._file.path, name), headers_of(role))) > 0
        except InputError:
            return True  # whoever reads the sheet reports its fault


def _with_sheets(values: Mapping[Key, Any], index: _SheetIndex) -> dict[Key, Any]:
    """Add the sheets that are found by name. They join a list, but yield to a single table.

    A sheet that a zone names is that zone's, and so no default for the others.
    """
    result, sheets = dict(values), index.sheets
    of_zones = set(map(sheets.find, named_by_zones(values)))
    for key in dict.fromkeys([*TABLE_SHEETS.values(), *filter(names_files, values)]):
        named = [sheets.find(name) or name for name in values.get(key, ())]
        filled = index.filled(SHEET_OF[key]) if key in SHEET_OF else []
        if found := [name for name in filled if name not in of_zones]:
            named = [name for name in named if name != sheets.path.name]
            if key == SERIES:  # a setting may put sheets last, where they win
                found = [name for name in found if name not in named]
            named = [*found, *named] if takes_several(key) else named or found
        if (names := list(dict.fromkeys(named))) or zone_of(key):  # none undoes the default
            result[key] = names[0] if len(names) == 1 else names
        else:
            result.pop(key, None)
    return result


def _add_fuels(
    file: InputFile, values: dict[Key, Any], places: dict[Key, tuple[str, int]], findings: Findings
) -> None:
    currency = str(values.get(("currency",), Settings.model_fields["currency"].default))
    for name, row, properties in _fuels(file, currency, findings):
        keys = ((FUELS, name, column.name) for column in FUEL_COLUMNS)
        if given := next((key for key in keys if key in values), None):
            sheet, other = places[given]
            message = f"The fuel '{name}' is already given on the sheet '{sheet}', row {other}."
            findings.problems.add(file.problem(message, "Keep one of the two rows.", row))
        for column, value in properties.items():
            values[FUELS, name, column], places[FUELS, name, column] = value, (str(file.sheet), row)


def _fuels(
    file: InputFile, currency: str, findings: Findings
) -> Iterator[tuple[str, int, dict[str, float]]]:
    """Each fuel's name, row and properties. A price that is empty or faulty is left unset."""
    table = open_table(file, FUELS, FUEL_COLUMNS, currency, findings)
    records = read_records(table, "UTC", findings.problems)
    findings.problems.add(*missing_values(table, records, (), findings))
    for at, name in enumerate(records.names):
        cells = {column: float(numbers[at]) for column, numbers in records.numbers.items()}
        if name:
            given = {c: plain_number(cell) for c, cell in cells.items() if not math.isnan(cell)}
            yield name, records.rows[at], {"co2_t_per_mwh": 0} | given
