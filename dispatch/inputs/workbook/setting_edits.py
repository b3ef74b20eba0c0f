"""The cells to change so that a workbook holds other settings and fuels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from dispatch.inputs.setting_keys import SERIES, Key, listed, names_files
from dispatch.inputs.sheets import Sheet
from dispatch.inputs.workbook.layout import FUELS, SHEET_OF, could_be_sheet, role_of
from dispatch.inputs.workbook.stored import stored_setting
from dispatch.inputs.workbook.study import WorkbookStudy
from dispatch.inputs.workbook.table_edits import Edits
from dispatch.inputs.workbook.zone_list import ZONE_LIST, named_by_zones, zones_with_keys


def setting_edits(study: WorkbookStudy, values: Mapping[Key, Any]) -> Edits:
    """Change each value in its own row. A key that has no row gets one at the end."""
    sheet, edits = study.settings, Edits()
    key_at, value_at = sheet.columns
    free_rows = count(max(sheet.height, 1))
    if ZONE_LIST not in sheet.rows and values.get(ZONE_LIST) == zones_with_keys(values):
        values = {key: value for key, value in values.items() if key != ZONE_LIST}
    for key in dict.fromkeys([*sheet.values, *values]):
        was, now = (_to_write(study, key, side) for side in (sheet.values, values))
        if was == now or key == ("format",):
            continue
        first, *repeats = [row - 1 for row in sheet.rows.get(key, ())] or [next(free_rows)]
        if key not in sheet.rows:
            edits[first, key_at] = ".".join(key)
        edits[first, value_at] = stored_setting(now)
        edits |= {(row, value_at): None for row in repeats}
    if edits and not sheet.height:
        edits |= {(0, key_at): "key", (0, value_at): "value"}
    return edits


def _to_write(study: WorkbookStudy, key: Key, values: Mapping[Key, Any]) -> Any:
    """A setting need not name the sheets that are found by their names."""
    value = values.get(key)
    if not names_files(key):
        return value
    names = [study.sheets.find(name) or name for name in map(str, listed(value))]
    if key not in SHEET_OF:
        return names
    sheets = (name for name in names if name in study.sheets.names or could_be_sheet(name))
    found = {name for name in sheets if role_of(name) == SHEET_OF[key]}
    found -= set(map(study.sheets.find, named_by_zones(values)))
    if key == SERIES:
        return _out_of_turn(names, found, study.sheets.names)
    return [name for name in names if name not in found]


def _out_of_turn(names: list[str], found: set[str], sheets: Sequence[str]) -> list[str]:
    """The series from where their order, which decides overlaps, is no longer the workbook's."""
    in_turn = [name for name in dict.fromkeys([*sheets, *names]) if name in found]
    while names and in_turn and names[0] == in_turn[0]:
        names, in_turn = names[1:], in_turn[1:]
    return names


def with_fuel_values(sheet: Sheet, study: WorkbookStudy, fuels: Mapping[Key, Any]) -> Sheet:
    """The sheet of fuels with these values. A renamed fuel keeps its row and its remarks."""
    names = list(dict.fromkeys(key[1] for key in fuels))
    rows = {str(row.get("name")): row for row in sheet.rows}
    gone, new = [n for n in rows if n not in names], [n for n in names if n not in rows]
    earlier = dict(zip(new, gone, strict=True)) if len(new) == len(gone) else {}
    result = {}
    for name in names:
        was = earlier.get(name, name)
        before = {key[2]: v for key, v in study.values.items() if key[:2] == (FUELS, was)}
        after = {key[2]: value for key, value in fuels.items() if key[1] == name}
        changed = {c: after.get(c) for c in {*before, *after} if before.get(c) != after.get(c)}
        result[was] = {**rows.get(was, {}), "name": name, **sheet.as_written(changed)}
    return replace(sheet, rows=[result[name] for name in {**rows, **result} if name in result])
