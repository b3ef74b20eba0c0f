"""The cells to change so that a sheet holds another version of its table.

No row or column ever moves, so that formulas elsewhere still point at the right cells: a deleted
row is left blank, and new rows and columns go at the end.
"""

import datetime as dt
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from typing import Any

from dispatch.errors import InputError
from dispatch.inputs.sheets import Cell, Sheet, is_in_percent
from dispatch.inputs.workbook.typed_cells import clock_time, edited_cell
from dispatch.system.columns import REQUIRED, Column
from dispatch.tables import InputFile, header_key
from dispatch.tables.footer import is_called_total
from dispatch.tables.header import read_head
from dispatch.tables.reading import read_bytes
from dispatch.tables.sheet_edits import Place, Result, Value
from dispatch.tables.workbook import open_workbook

Edits = dict[Place, Value]
_Rows = Mapping[int, Mapping[str, Cell]]
_MOST_ROWS_TO_ALIGN = 2_000


@dataclass(frozen=True)
class PlacedTable:
    """A table with its position on a sheet. Rows and columns are counted from 0."""

    sheet: Sheet
    header_row: int
    first_row: int
    """Where the data begins, or would begin."""
    positions: Mapping[str, int]
    """Of the columns that the sheet has."""
    cells: Sequence[Sequence[Any]]
    """All of the sheet, with its title and its footer."""
    unreadable: Sequence[Place] = ()
    """The filled cells of a sheet on which no table could be found. A new one replaces them all."""
    timezone: str | None = None
    """The zone in which the sheet's own dates are read, if that is certain."""


NO_TABLE = PlacedTable(Sheet([], []), 0, 1, {}, [])


def place_table(
    file: InputFile, headers: Sequence[str], read: Callable[[InputFile], Sheet], timezone: str
) -> PlacedTable:
    """`timezone` is the study's."""
    book, name = open_workbook(read_bytes(file), file), str(file.sheet)
    grid = book.grid(name, file)
    if not len(rows := grid.filled_rows()):
        return NO_TABLE
    cells = book.values(name, file)
    try:
        head = read_head(grid, rows, file, frozenset(map(header_key, headers)))
        sheet = read(file)
    except InputError:
        return replace(NO_TABLE, unreadable=[place for place, _ in _filled(cells, 0)])
    names = {column.name for column in sheet.columns}
    used = (at for at, n in enumerate(head.names) if n or f"(column {at + 1})" in names)
    positions = {column.name: at for column, at in zip(sheet.columns, used, strict=False)}
    has_rare_units = bool(sheet.units) and not any(head.units)  # `read_head` knows few units
    first_row = int(rows[head.height - 1 + has_rare_units]) + 1
    placed = PlacedTable(sheet, head.row, first_row, positions, cells)
    zone = file.settings.timezone or timezone
    return replace(placed, timezone=zone) if _has_dates_in(placed, zone) else placed


def _has_dates_in(table: PlacedTable, timezone: str) -> bool:
    """Whether each of its dates was read in this zone, and not in one that a title names."""
    times = [column.name for column in table.sheet.columns if column.kind == "time"]
    return all(
        clock_time(str(read[name]), timezone) == dt.datetime.fromisoformat(str(cell))
        for row, read in zip(table.sheet.file_rows, table.sheet.rows, strict=True)
        for name in table.positions.keys() & times
        if isinstance(cell := table.cells[row - 1][table.positions[name]], dt.date)
    )


def table_edits(old: PlacedTable, new: Sheet) -> Edits:
    edits: Edits = dict.fromkeys(old.unreadable) | dict(_dropped_headers(old, new))
    positions = dict(old.positions)
    free = max((len(row) for row in old.cells), default=0)
    for column in new.columns:
        if column.name not in positions and _is_needed(column, new):
            positions[column.name], free = free, free + 1
            edits[old.header_row, positions[column.name]] = column.name
    edits |= _unit_edits(old, new, positions)
    before = {
        row - 1: cells for row, cells in zip(old.sheet.file_rows, old.sheet.rows, strict=True)
    }
    after = dict(zip(_target_rows(old, new), new.rows, strict=True))
    edits |= _footer_edits(old, before, after)
    columns = {column.name: column for column in (*old.sheet.columns, *new.columns)}
    for name, at in positions.items():
        in_percent = is_in_percent(new, name)
        for row in {*before, *after}:
            was, now = (side.get(row, {}).get(name) for side in (before, after))
            if was != now:
                edits[row, at] = edited_cell(now, columns[name], in_percent, old.timezone)
    return edits


def _unit_edits(old: PlacedTable, new: Sheet, positions: Mapping[str, int]) -> Edits:
    """Follow an uploaded table's row of units. A sheet without such a row gets them in headers."""
    edits: Edits = {}
    for name in (column.name for column in new.columns if column.name in positions):
        unit, at = new.units.get(name, ""), positions[name]
        if unit == old.sheet.units.get(name, "") or not _states_other_unit(name, old.sheet, new):
            continue
        bracketed = unit if unit[:1] in ("", "[", "(") else f"[{unit}]"
        if old.sheet.units:
            edits[old.first_row - 1, at] = bracketed or None
        else:
            edits[old.header_row, at] = f"{name} {bracketed}"
    return edits


def _states_other_unit(name: str, *sheets: Sheet) -> bool:
    """Whether a column may be in another unit than its usual one. A series may always be."""
    return any(
        name in sheet.units and (name not in sheet.headings or sheet.headings[name].converts)
        for sheet in sheets
    )


def emptied(old: PlacedTable) -> Edits:
    """Clear all below the header, after which the sheet counts as absent."""
    return dict.fromkeys([*old.unreadable, *dict(_filled(old.cells, old.first_row))])


def _is_needed(column: Column, sheet: Sheet) -> bool:
    return column.default is REQUIRED or any(row.get(column.name) is not None for row in sheet.rows)


def _dropped_headers(old: PlacedTable, new: Sheet) -> Iterator[tuple[Place, Value]]:
    """A column that is gone loses its header if it would be read as a gap, or as a duplicate."""
    names = {column.name for column in new.columns}
    meant = {new.known_name(column) for column in new.columns if _is_needed(column, new)}
    for column in old.sheet.columns:
        gone = column.name in old.positions and column.name not in names
        if gone and (column.default is REQUIRED or old.sheet.known_name(column) in meant):
            for row in range(old.header_row, old.first_row):
                yield (row, old.positions[column.name]), None


def _target_rows(old: PlacedTable, new: Sheet) -> list[int]:
    """The sheet's row for each row of the table. Rows that only remain stay where they are."""
    rows = [row - 1 for row in old.sheet.file_rows]
    end = rows[-1] + 1 if rows else old.first_row
    slots = [*rows, *range(end, end + len(new.rows))]
    if max(len(rows), len(new.rows)) > _MOST_ROWS_TO_ALIGN:
        return slots[: len(new.rows)]
    names = [column.name for column in new.columns if column.kind == "text"][:1]
    names = ["name"] if "name" in old.positions else names
    was, now = ([[row.get(n) for n in names] for row in s.rows] for s in (old.sheet, new))
    matcher = SequenceMatcher(None, list(map(tuple, was)), list(map(tuple, now)), autojunk=False)
    chosen: list[int] = []
    for _, first, _, start, stop in matcher.get_opcodes():
        first = max(first, chosen[-1] + 1 if chosen else 0)
        chosen += range(first, first + stop - start)
    return [slots[at] for at in chosen]


def _footer_edits(old: PlacedTable, before: _Rows, after: _Rows) -> Edits:
    """Keep the remarks and totals below the table, and keep the totals right."""
    footer = dict(_filled(old.cells, max(before, default=old.first_row - 1) + 1))
    shift = max(0, max(after, default=-1) + 1 - min((row for row, _ in footer), default=2**31))
    edits: Edits = dict.fromkeys(footer) if shift else {}
    names = {at: name for name, at in old.positions.items()}
    for (row, at), cell in footer.items():
        was, now = (_sum(side, names.get(at, "")) for side in (before, after))
        is_number = isinstance(cell, int | float)
        is_total = is_number and is_called_total(list(map(str, old.cells[row])))
        if is_total and was != now and math.isclose(cell, was, rel_tol=1e-3):
            edits[row + shift, at] = now if shift else Result(now)
        elif shift:
            edits[row + shift, at] = cell if is_number else str(cell)
    return edits


def _filled(rows: Sequence[Sequence[Any]], first: int) -> Iterator[tuple[Place, Any]]:
    for row, cells in enumerate(rows[first:], first):
        yield from (((row, at), cell) for at, cell in enumerate(cells) if cell != "")


def _sum(rows: _Rows, column: str) -> float:
    cells = (row.get(column) for row in rows.values())
    return math.fsum(cell for cell in cells if isinstance(cell, float) and math.isfinite(cell))
