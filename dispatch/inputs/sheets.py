"""A table of any format and locale as plain cells, to be edited or written elsewhere."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dispatch.errors import InputError, Problems
from dispatch.inputs.records import FLEET_ROWS
from dispatch.inputs.timeseries import time_columns
from dispatch.inputs.typed_numbers import typed_number
from dispatch.system.columns import REQUIRED, Column
from dispatch.system.horizon import describe_instant
from dispatch.tables import MISSING_INSTANT, InputFile, Table, read_table

Cell = float | str | None

_AMBIGUOUS_NUMBER = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Sheet:
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Cell]]
    """A cell that could not be read keeps its text, so that it can be mended."""
    file_rows: Sequence[int] = field(default=(), compare=False)
    """Each row's number in messages."""
    own_headers: Mapping[str, str] = field(default_factory=dict, compare=False)
    """The known columns that go by another name or unit here: their usual name, by header."""

    def known_name(self, column: Column) -> str:
        return self.own_headers.get(column.name, column.name)

    def edited(self, edits: Mapping[str, Any]) -> Sheet:
        """Apply the `edited_rows`, `deleted_rows` and `added_rows` of a table editor."""
        changed = {int(at): cells for at, cells in edits.get("edited_rows", {}).items()}
        deleted = set(edits.get("deleted_rows", ()))
        kept = [
            {**row, **self._typed(changed.get(at, {}))}
            for at, row in enumerate(self.rows)
            if at not in deleted
        ]
        return Sheet(self.columns, [*kept, *map(self._typed, edits.get("added_rows", ()))])

    def _typed(self, cells: Mapping[str, Cell]) -> dict[str, Cell]:
        numbers = {column.name for column in self.columns if column.kind == "number"}
        return {name: _without_comma(c) if name in numbers else c for name, c in cells.items()}

    def without(self, names: Sequence[str]) -> Sheet:
        return replace(self, columns=[c for c in self.columns if c.name not in names])


def axis_column(name: str) -> Column:
    return Column(name, REQUIRED, "When the row begins to apply.", "text")


def read_fleet_sheet(file: InputFile, known: Sequence[Column], timezone: str) -> Sheet:
    """Read a table with the file's columns in order, followed by the known ones it lacks."""
    table = read_table(replace(file, row_limit=FLEET_ROWS), [column.name for column in known])
    found = {table.find(column.name): column for column in known}
    columns = {
        header: found.get(header) or Column(header, "", "Not used by dispatch.", "text")
        for header in table.columns
    }
    sheet = _sheet(table, columns, timezone)
    return replace(sheet, columns=[*sheet.columns, *(c for c in known if c not in sheet.columns)])


def read_timed_sheet(file: InputFile, describe: Callable[[str], Column]) -> Sheet:
    """Read a time series. Times stay as text, since their meaning depends on the whole column."""
    table = read_table(file, ("time", "hour"))
    axis = time_columns(table)
    columns = {h: axis_column(h) if h in axis else describe(h) for h in table.columns}
    return _sheet(table, columns, "UTC")


def _sheet(table: Table, columns: Mapping[str, Column], timezone: str) -> Sheet:
    cells = {c.name: _cells(table, header, c, timezone) for header, c in columns.items()}
    rows = [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]
    return Sheet(list(columns.values()), rows, table.rows.tolist())


def _cells(table: Table, header: str, column: Column, timezone: str) -> list[Cell]:
    texts, faults = table.text(header), Problems()
    if column.kind == "text":
        return [text or None for text in texts]
    if column.kind == "time":
        instants = table.instants(header, timezone, faults).tolist()
        return [
            text or None
            if instant == MISSING_INSTANT or instant % 60
            else describe_instant(instant, timezone)
            for instant, text in zip(instants, texts, strict=True)
        ]
    values = (table.flags if column.kind == "flag" else table.numbers)(header, faults)
    if not any(fault.row for fault in faults):
        faults.raise_if_any()  # such as a row of units, which rewriting would lose
    return [
        value if not np.isnan(value) else _unreadable_cell(text) if faults else None
        for value, text in zip(values.tolist(), texts, strict=True)
    ]


def _without_comma(cell: Cell) -> Cell:
    """Parse a number typed with a comma, which the CSV file would read as a thousands mark."""
    if not isinstance(cell, str) or "," not in cell:
        return cell
    try:
        return float(typed_number(cell))
    except InputError:
        return f"{cell} ?"


def _unreadable_cell(text: str) -> str | None:
    """Keep a cell's text. Mark an ambiguous `1.234`, so that saving gives it no meaning."""
    return f"{text} ?" if _AMBIGUOUS_NUMBER.fullmatch(text) else text or None
