"""Decide on which sheet each of a draft's tables belongs, and which cells change there."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from typing import Any

from dispatch.errors import InputError
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.setting_keys import (
    COMMITMENT,
    LOAD_KEYS,
    Key,
    for_all_zones,
    listed,
    names_files,
    takes_several,
    zone_of,
)
from dispatch.inputs.sheets import Sheet, read_fleet_sheet, read_timed_sheet
from dispatch.inputs.workbook.convert import TIME_READINGS, free_sheet_name
from dispatch.inputs.workbook.layout import (
    FUEL_COLUMNS,
    FUELS,
    SETTINGS,
    SHEET_OF,
    TABLE_SHEETS,
    headers_of,
    role_for,
    role_of,
)
from dispatch.inputs.workbook.setting_edits import setting_edits, with_fuel_values
from dispatch.inputs.workbook.study import sheet_file
from dispatch.inputs.workbook.table_edits import (
    NO_TABLE,
    Edits,
    PlacedTable,
    emptied,
    place_table,
    table_edits,
)
from dispatch.inputs.workbook.zone_list import named_by_zones
from dispatch.tables import InputFile
from dispatch.ui.draft.attachments import matching, names_at, used_names
from dispatch.ui.draft.document import Files
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.timed import series_column, unit_column
from dispatch.ui.draft.workbook import OpenedWorkbook

_TEXT_READINGS = ("encoding", "separator", "decimal")


class WorkbookWriter:
    def __init__(
        self, draft: Draft, book: OpenedWorkbook, files: Files, values: dict[Key, Any]
    ) -> None:
        self._draft, self._book, self._files, self._values = draft, book, files, values
        self._study = book.study
        self._edits: dict[str, Edits] = {}
        self._taken = set(filter(None, map(self._own_sheet, used_names(files))))
        self.outside: set[str] = set()
        self.remarks: list[str] = []

    def edits(self) -> dict[str, Edits]:
        for key in [key for key in self._values if names_files(key)]:
            self._values[key] = [self._place(key, name) for name in listed(self._values[key])]
        for key, role in SHEET_OF.items():
            self._empty_unused(key, role)
        self._write_fuels()
        sheet = self._sheet_for(SETTINGS)
        self._edits[sheet] = setting_edits(self._study, self._values)
        return self._edits

    def _place(self, key: Key, name: Any) -> Any:
        """Write one of a key's tables to its sheet, and return what the settings now call it."""
        name, role = str(name), role_for(key)
        own = self._own_sheet(name) if role else self._book.sheet_of(name)
        if own and (not role or self._files.get(name) in (None, self._book.original)):
            return own
        if not role or not (own or self._belongs_on_a_sheet(key, role, name)):
            self.outside.update(matching(self._files, name))
            return name
        sheet = own or self._free_sheet(key, role, name)
        new = self._reader(role)(self._draft.input_file(name, key))
        old = self._old_table(sheet, role)
        self._edits[sheet] = table_edits(old, new)
        if (old.sheet.rows or old.unreadable) and not own:
            self.remarks.append(f"The table on the sheet '{sheet}' is replaced by {name}.")
        for reading in [k for k in self._values if k[:2] == ("files", name) and len(k) == 3]:
            value = self._values.pop(reading)
            if reading[2] in TIME_READINGS or own:
                self._values["files", sheet, reading[2]] = value
        for reading in (("files", sheet, option) for option in _TEXT_READINGS):
            self._values[reading] = self._study.values.get(reading)
        return sheet

    def _own_sheet(self, name: str) -> str | None:
        """The sheet that a file stands for, unless that sheet's name would mislead.

        The sheet `history` cannot stay as it is once it serves only as the forecast.
        """
        sheet = self._book.sheet_of(name)
        if (key := TABLE_SHEETS.get(role_of(sheet or "") or "")) is None:
            return sheet
        users = {k for k in SHEET_OF if name in names_at(self._files, k)}
        return None if users and key not in users else sheet

    def _belongs_on_a_sheet(self, key: Key, role: str, name: str) -> bool:
        """What was a file stays one, and so does an operator's download of load."""
        if name not in self._files or name in self._book.outside:
            return False
        is_plain = self._book.sheet_of(name) or self._files[name].startswith(b"time,")
        if for_all_zones(key) in LOAD_KEYS and not is_plain:
            return False
        try:
            self._reader(role)(self._draft.input_file(name, key))
        except InputError:
            return False
        return True

    def _free_sheet(self, key: Key, role: str, name: str) -> str:
        """A sheet of the usual name, or the zone's own, if it is not in use. Or else a new one."""
        busy, names = {*self._taken, *self._study.others}, [*self._study.sheets.names, *self._taken]
        usual, detail = self._study.roles.get(role, []), PurePosixPath(name).stem
        if zone := zone_of(key):
            usual = [n for n in listed(self._study.values.get(key)) if self._book.sheet_of(n)]
            names, detail = [role, *names], zone
        free = (sheet for sheet in usual if sheet not in busy)
        sheet = next(free, None) or free_sheet_name(role, detail, names)
        self._taken.add(sheet)
        return sheet

    def _empty_unused(self, key: Key, role: str) -> None:
        """Empty the sheets that the study no longer uses, but that their name would bring in."""
        now = self._values.get(key, [])
        if now and not takes_several(key):
            return
        was, used = self._study.values, {*now, *named_by_zones(self._values)}
        for sheet in {*listed(was.get(key)), *named_by_zones(was), *self._study.others}:
            if sheet in self._study.roles.get(role, ()) and sheet not in used:
                self._edits[sheet] = emptied(self._old_table(sheet, role))
                self.remarks.append(f"The sheet '{sheet}' is emptied.")

    def _write_fuels(self) -> None:
        """The fuels that the sheet of settings gives stay there."""
        elsewhere = {key[1:2] for key in self._study.settings.values if key[0] == FUELS}
        keys: list[Key] = [key for key in self._values if key[0] == FUELS and len(key) == 3]
        keys = [key for key in keys if key[1:2] not in elsewhere]
        fuels, sheet = {key: self._values.pop(key) for key in keys}, self._sheet_for(FUELS)
        old = self._old_table(sheet, FUELS)
        if fuels or old.sheet.rows:
            table = old.sheet if old.positions else Sheet(FUEL_COLUMNS, [])
            self._edits[sheet] = table_edits(old, with_fuel_values(table, self._study, fuels))

    def _sheet_for(self, role: str) -> str:
        used = (sheet for sheet, _ in self._study.places.values() if role_of(sheet) == role)
        return next(used, self._study.roles.get(role, [role])[0])

    def _old_table(self, sheet: str, role: str) -> PlacedTable:
        if sheet not in self._study.sheets.names:
            return NO_TABLE
        file = sheet_file(self._book.path, sheet)
        reading = self._draft.input_file(sheet).settings.model_dump(include=TIME_READINGS)
        reading["decimal"] = self._study.values.get(("files", sheet, "decimal"))
        file = replace(file, settings=file.settings.model_copy(update=reading))
        return place_table(
            file, headers_of(role), self._reader(role), self._draft.now.settings.timezone
        )

    def _reader(self, role: str) -> Callable[[InputFile], Sheet]:
        if role == FUELS or role in TABLES:
            known = FUEL_COLUMNS if role == FUELS else TABLES[role].columns
            settings = self._draft.now.settings
            return partial(read_fleet_sheet, key=role, known=known, settings=settings)
        describe = unit_column if role == SHEET_OF[COMMITMENT] else series_column
        return partial(read_timed_sheet, describe=describe)
