"""A table of any format and locale as plain cells, to be edited or written elsewhere."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import InputError, Problems
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.findings import Findings
from dispatch.inputs.headings import Heading
from dispatch.inputs.key_units import unit_of
from dispatch.inputs.records import columns_in_use, open_table
from dispatch.inputs.schema import LATEST_FORMAT
from dispatch.inputs.series import AXES
from dispatch.inputs.stated_units import convert
from dispatch.inputs.timeseries import time_columns
from dispatch.inputs.typed_numbers import typed_number
from dispatch.system.columns import REQUIRED, Column
from dispatch.system.horizon import describe_instant
from dispatch.system.settings import Settings
from dispatch.system.siting import LINES
from dispatch.tables import MISSING_INSTANT, InputFile, Table, header_key
from dispatch.tables.values import NamedColumn

Cell = float | str | None

_PERCENT = re.compile(r"%|(?<![a-z])(pct|per.?cent)\b", re.IGNORECASE)
_AMBIGUOUS_NUMBER = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Sheet:
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Cell]]
    """A cell that could not be read keeps its text, so that it can be mended."""
    file_rows: Sequence[int] = field(default=(), compare=False)
    """Each row's number in messages."""
    units: Mapping[str, str] = field(default_factory=dict)
    """By column, the row of units as it was written. Numbers stay in the file's own units."""
    headings: Mapping[str, Heading] = field(default_factory=dict, compare=False)
    """By column, what the study's reader takes it for."""

    def known_name(self, column: Column) -> str:
        """The usual name of a column, which the file may call by another."""
        heading = self.headings.get(column.name)
        return heading.column.name if heading else column.name

    def cells(self, usual_name: str) -> list[Cell]:
        """Those of one column, whatever the file calls it."""
        own = next((c.name for c in self.columns if self.known_name(c) == usual_name), usual_name)
        return [row.get(own) for row in self.rows]

    def as_written(self, cells: Mapping[str, Cell]) -> dict[str, Cell]:
        """Cells by their usual names and in their usual units, as this table would hold them."""
        written = dict(cells)
        for name, heading in self.headings.items():
            if (usual := heading.column.name) in cells:
                cell = written.pop(usual)
                if heading.converts and isinstance(cell, int | float):
                    amount = convert(np.array([float(cell)]), unit_of(heading.column), heading.unit)
                    cell = float(f"{amount[0]:.15g}")
                written[name] = cell
        return written

    def edited(self, edits: Mapping[str, Any]) -> Sheet:
        """Apply the `edited_rows`, `deleted_rows` and `added_rows` of a table editor."""
        changed = {int(at): cells for at, cells in edits.get("edited_rows", {}).items()}
        deleted = set(edits.get("deleted_rows", ()))
        kept = [
            {**row, **self._typed(changed.get(at, {}))}
            for at, row in enumerate(self.rows)
            if at not in deleted
        ]
        rows = [*kept, *map(self._typed, edits.get("added_rows", ()))]
        return replace(self, rows=rows, file_rows=())

    def _typed(self, cells: Mapping[str, Cell]) -> dict[str, Cell]:
        numbers = {column.name for column in self.columns if column.kind == "number"}
        return {name: _without_comma(c) if name in numbers else c for name, c in cells.items()}

    def without(self, names: Sequence[str]) -> Sheet:
        return replace(self, columns=[c for c in self.columns if c.name not in names])


def axis_column(name: str) -> Column:
    return Column(name, REQUIRED, "When the row begins to apply.", "text")


def reference_of(table: str, column: Column) -> tuple[str, ...]:
    """What a column's text may name. An event befalls a plant or a line."""
    if table in TABLES and TABLES[table].role == "event" and column.name == "name":
        return "plants", LINES
    return (column.refers_to,) if column.refers_to else ()


def remark_column(name: str) -> Column:
    return Column(name, "", "Not used by dispatch.", "text")


def read_fleet_sheet(
    file: InputFile,
    key: str,
    known: Sequence[Column],
    settings: Settings,
    study_format: int = LATEST_FORMAT,
) -> Sheet:
    """Read a table with the file's columns in order, followed by the known ones it lacks."""
    known = columns_in_use(known, settings)
    source = open_table(file, key, known, settings.currency, Findings(), study_format)
    columns = {header: remark_column(header) for header in source.table.columns}
    headings = {}
    for heading in source.headings.values():
        column = columns[heading.header] = _column_under(heading)
        headings[column.name] = heading
    sheet = _sheet(source.table, columns, settings.timezone)
    present = {*source.headings, *map(header_key, columns)}
    lacking = [column for column in known if column.name not in present]
    return replace(sheet, columns=[*sheet.columns, *lacking], headings=headings)


def _column_under(heading: Heading) -> Column:
    """The column as the file has it: under its own header, unless that is just the usual name."""
    column = heading.column
    if heading.converts:
        column = replace(column, unit=" ".join(heading.unit.parts))
    is_usual = header_key(heading.header) == column.name
    return column if is_usual else replace(column, name=heading.header)


def read_timed_sheet(file: InputFile, describe: Callable[[str], Column]) -> Sheet:
    """Read a time series. Times stay as text, since their meaning depends on the whole column."""
    table = Findings().read(file, AXES, "")
    axis = time_columns(table) if len(table) else table.columns[:1]
    columns = {h: axis_column(h) if h in axis else describe(h) for h in table.columns}
    return _sheet(table, columns, "UTC")


def is_in_percent(sheet: Sheet, name: str) -> bool:
    return bool(_PERCENT.search(f"{name} {sheet.units.get(name, '')}"))


def _sheet(table: Table, columns: Mapping[str, Column], timezone: str) -> Sheet:
    cells = {c.name: _cells(table, header, c, timezone) for header, c in columns.items()}
    rows = [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]
    units = {columns[header].name: unit for header, unit in table.units.items()}
    return Sheet(list(columns.values()), rows, table.rows.tolist(), units)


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
    cells = table.column(header)
    values = cells.flags(faults) if column.kind == "flag" else cells.numbers(faults, gaps=False)
    read: list[Cell] = [
        value if not np.isnan(value) else _unreadable_cell(text) if faults else None
        for value, text in zip(values.tolist(), texts, strict=True)
    ]
    is_percent = _PERCENT.search(f"{header} {table.units.get(header, '')}") is not None
    return _with_percent_signs(read, values, cells, is_percent)


def _with_percent_signs(
    read: list[Cell], values: Floats, cells: NamedColumn, is_percent: bool
) -> list[Cell]:
    """Keep 42% as it is: in a column that is in percent, its value 0.42 would mean 0.42%."""
    shares = cells.is_percentage
    if is_percent and (shown := cells.cells.shown_as_percent()) is not None:
        shares = shares | shown
    elif is_percent:  # the workbook's format hides which is meant, and saving must not settle it
        for at in np.flatnonzero(cells.cells.is_numeric & (values > 0) & (values <= 1)):
            read[at] = f"{values[at]:g} ?"
    for at in np.flatnonzero(shares & np.isfinite(values)):
        read[at] = f"{100 * values[at]:.13g}%"
    return read


def _without_comma(cell: Cell) -> Cell:
    """Parse a number typed with a comma, which the CSV file would read as a thousands mark."""
    if not isinstance(cell, str) or "," not in cell:
        return cell
    try:
        if cell.endswith("%"):
            return f"{typed_number(cell[:-1])}%"
        return float(typed_number(cell))
    except InputError:
        return f"{cell} ?"


def _unreadable_cell(text: str) -> str | None:
    """Keep a cell's text. Mark an ambiguous `1.234`, so that saving gives it no meaning."""
    return f"{text} ?" if _AMBIGUOUS_NUMBER.fullmatch(text) else text or None
