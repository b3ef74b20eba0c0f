"""Write a study's workbook: empty, as a template, or filled in."""

import io
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import xlsxwriter

from dispatch.errors import InputError, Problem
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.key_units import unit_text
from dispatch.inputs.setting_keys import Key, field_at
from dispatch.inputs.sheets import Sheet
from dispatch.inputs.workbook import guidance
from dispatch.inputs.workbook.drop_downs import drop_down
from dispatch.inputs.workbook.layout import FUEL_COLUMNS, FUELS, INSTRUCTIONS, SETTINGS
from dispatch.inputs.workbook.name_lists import FIRST_ROW, add_lists, last_row
from dispatch.inputs.workbook.stored import share_of, stored_cell, stored_setting
from dispatch.inputs.workbook.zone_list import ZONE_LIST
from dispatch.system.columns import REQUIRED, Column
from dispatch.system.siting import BUSES, LINES

_EXCEL_ROWS = 1_048_576
_MEANING_WIDTH = 90
_HEADER = {"bold": True, "bottom": 1, "bg_color": "#DDE7F1"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15},
    "header": _HEADER,
    "required": _HEADER | {"bg_color": "#1F6FB2", "font_color": "white"},
    "unit": {"italic": True, "font_color": "#5B6775", "bg_color": "#F3F7FB"},
    "remark": {"font_color": "#5B6775", "text_wrap": True},
    "percent": {"num_format": "0.0#%"},
    "prose": {"text_wrap": True, "valign": "top"},
    "entry": {"bg_color": "#FFF9E5", "border": 1, "border_color": "#DDE2E7", "align": "left"},
    "text": {"num_format": "@"},
}


@dataclass(frozen=True)
class Contents:
    """What is filled in. Every other sheet and setting is written empty."""

    settings: Mapping[Key, Any] = field(default_factory=dict)
    sheets: Mapping[str, Sheet] = field(default_factory=dict)
    origins: Mapping[str, str] = field(default_factory=dict)
    """By a file's name, the sheet that holds its table now."""

    @property
    def zones(self) -> Sequence[str]:
        names: Sequence[str] = self.settings.get(ZONE_LIST, ())
        return names


def workbook_bytes(contents: Contents) -> bytes:
    # The template's units must hold in whichever currency the planner then chooses.
    currency = contents.settings.get(("currency",), "currency")
    known = {FUELS: FUEL_COLUMNS, **_fleet_columns(contents)}
    settings = dict.fromkeys(guidance.setting_keys(contents.zones)) | dict(contents.settings)
    blank = {name: Sheet(columns, []) for name, columns in (known | guidance.TIMED).items()}
    sheets = blank | dict(contents.sheets)
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        _write_instructions(book.add_worksheet(INSTRUCTIONS), styles, sheets)
        _write_settings(book.add_worksheet(SETTINGS), styles, settings, currency)
        for name, sheet in sheets.items():
            page = book.add_worksheet(name)
            if name in known:
                _write_fleet_header(page, styles, sheet, sheets, currency)
            elif sheet.units:
                for at, column in enumerate(sheet.columns):
                    _write_unit(page, styles, at, sheet.units.get(column.name, ""))
            _write_table(page, styles, sheet, FIRST_ROW if name in known or sheet.units else 1)
        add_lists(book, sheets, contents.zones, zone_row=list(settings).index(ZONE_LIST) + 1)
    return buffer.getvalue()


def _fleet_columns(contents: Contents) -> dict[str, Sequence[Column]]:
    """A workbook for one bus has none of the grid's sheets and columns."""
    has_grid = bool(contents.zones or contents.sheets.keys() & {BUSES, LINES})
    return {
        key: [column for column in kind.columns if has_grid or not column.needs_grid]
        for key, kind in TABLES.items()
        if has_grid or key not in (BUSES, LINES)
    }


def _write_instructions(page: Any, styles: Mapping[str, Any], sheets: Collection[str]) -> None:
    page.hide_gridlines(2)
    page.set_column(0, 0, 18)
    page.set_column(1, 1, 105)
    page.write_string(0, 0, guidance.TITLE, styles["title"])
    row = 2
    for heading, lines in guidance.instructions(sheets).items():
        page.write_row(row, 0, heading, styles["header"])
        for row, line in enumerate(lines.items(), row + 1):  # noqa: B020
            page.write_row(row, 0, line, styles["prose"])
            page.set_row(row, 15 * math.ceil(len(line[1]) / 110) + 2)
        row += 2


def _write_settings(
    page: Any, styles: Mapping[str, Any], values: Mapping[Key, Any], currency: str
) -> None:
    page.freeze_panes(1, 1)
    for at, width in enumerate((28, 34, 11, 13, _MEANING_WIDTH)):
        page.set_column(at, at, width)
    page.write_row(0, 0, ("key", "value", "unit", "default", "meaning"), styles["header"])
    for row, key in enumerate(values, 1):
        about = field_at(key)
        assert about is not None
        required = about.is_required() and len(key) == 1
        page.write_string(row, 0, ".".join(key), styles["required"] if required else None)
        _write_cell(page, row, 1, stored_setting(values[key]), styles["entry"])
        notes = guidance.setting_notes(key, about, currency)
        for at, text in enumerate(notes, 2):
            _write_cell(page, row, at, text, styles["remark"])
        page.set_row(row, 15 * max(math.ceil(len(notes[-1]) / _MEANING_WIDTH), 1))
        if choices := guidance.setting_choices(about):
            page.data_validation(row, 1, row, 1, choices)


def _write_fleet_header(
    page: Any, styles: Mapping[str, Any], sheet: Sheet, sheets: Mapping[str, Sheet], currency: str
) -> None:
    """Add the row of units and the drop-down lists. A header may state a unit of its own."""
    for at, column in enumerate(sheet.columns):
        heading = sheet.headings.get(column.name)
        is_stated = heading is not None and heading.stated is not None
        unit = sheet.units.get(column.name) or ("" if is_stated else unit_text(column, currency))
        _write_unit(page, styles, at, unit)
        if choices := drop_down(page.name, column, sheets):
            page.data_validation(FIRST_ROW, at, last_row(sheet), at, choices)


def _write_unit(page: Any, styles: Mapping[str, Any], column: int, unit: str) -> None:
    """The brackets tell the reader that this row is no data."""
    bare = unit[1:-1] if unit[:1] + unit[-1:] in ("[]", "()") else unit
    _write_cell(page, 1, column, f"[{bare}]" if bare else None, styles["unit"])


def _write_table(page: Any, styles: Mapping[str, Any], sheet: Sheet, first: int) -> None:
    if first + len(sheet.rows) > _EXCEL_ROWS:
        message = f"The table '{page.name}' has more rows than a sheet can hold."
        raise InputError(Problem(message, "Keep it in a file of its own."))
    page.freeze_panes(first, 1)
    for at, column in enumerate(sheet.columns):
        cells = [stored_cell(row.get(column.name), column) for row in sheet.rows]
        page.set_column(at, at, _width(column, cells), styles.get(column.kind))
        page.write_string(
            0, at, column.name, styles["required" if column.default is REQUIRED else "header"]
        )
        note = guidance.column_note(column)
        height = 20 * sum(math.ceil(len(line) / 42) for line in note.splitlines()) + 12
        page.write_comment(0, at, note, {"width": 320, "height": height, "font_size": 10})
        for row, cell in enumerate(cells, first):
            if (share := share_of(cell, column)) is not None:
                page.write_number(row, at, share, styles["percent"])
            else:
                _write_cell(page, row, at, cell)


def _width(column: Column, cells: Sequence[Any]) -> int:
    texts = [column.name, *(cell for cell in cells[:200] if isinstance(cell, str))]
    return min(max(3 + max(map(len, texts)), 18 if column.kind in ("text", "time") else 11), 45)


def _write_cell(page: Any, row: int, column: int, cell: Any, style: Any = None) -> None:
    if isinstance(cell, str) and cell:  # `write` would take "=1" for a formula
        page.write_string(row, column, cell, style)
    else:
        page.write(row, column, cell, style)
