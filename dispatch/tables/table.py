"""A table whose columns are read, on demand, as text, numbers, flags or times."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from dispatch.arrays import Bools, Floats, Ints
from dispatch.errors import InputError, Problem, Problems
from dispatch.tables.cells import Column
from dispatch.tables.conventions import Conventions, Customs
from dispatch.tables.files import InputFile
from dispatch.tables.header import is_units_row
from dispatch.tables.stamps import UNKNOWN
from dispatch.tables.values import NamedColumn
from dispatch.tables.words import header_key, quoted, tidy

MISSING_INSTANT = UNKNOWN

_UNSUPPORTED_UNIT = re.compile(r"\b(?:[kg]wh?|ct|cents?|min|days?)\b", re.IGNORECASE)
_SHARE = re.compile("efficiency|share|%", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    file: InputFile
    columns: tuple[str, ...]
    """As written, trimmed. A column with values but no header is called "(column 1)"."""
    rows: Ints
    """The file's row number for each row of data. Its first line is 1."""
    cells: Sequence[Column] = field(repr=False)
    notes: tuple[str, ...] = ()
    """What was assumed or skipped."""
    warnings: tuple[str, ...] = ()
    """Assumptions that would change a result if they were wrong."""
    units: Mapping[str, str] = field(default_factory=dict)
    """By column, from a row of units below the header."""
    has_rare_units: bool = False
    """Whether that row was recognised only by `with_units_row`."""
    title: str = ""
    """The text above the header."""
    separator: str | None = None
    customs: Customs = field(default_factory=Customs)

    def __len__(self) -> int:
        return len(self.rows)

    def find(self, name: str) -> str | None:
        """The column with this `header_key`. Two such columns are an `InputError`."""
        found = [self.columns[at] for at in self._positions.get(header_key(name), [])]
        if len(found) > 1:
            raise self._given_twice(found[-1])
        return found[0] if found else None

    def select(self, which: Bools) -> Table:
        """Some of the rows, which keep their numbers."""
        cells = tuple(column.select(which) for column in self.cells)
        return replace(self, rows=self.rows[which], cells=cells)

    def with_units_row(self, is_unit: Callable[[str], object]) -> Table:
        """The table with its first row as the units, if it is one of units that the caller knows.

        Only the commonest are recognised when a file is read. Otherwise, this is the same table.
        """
        line = [text for cells in self.cells for text in cells.first(1)]
        if self.units or not any(map(is_unit, line)):
            return self
        if not is_units_row(line, self.columns, is_unit):
            return self
        units = {name: unit for name, unit in zip(self.columns, line, strict=True) if unit}
        notes = (*self.notes, f"Row {self.rows[0]} was read as the columns' units.")
        body = self.select(self.rows != self.rows[0])
        return replace(body, units=units, has_rare_units=True, notes=notes)

    def column(self, name: str) -> NamedColumn:
        at, *others = (at for at in self._positions[header_key(name)] if self.columns[at] == name)
        if others:
            raise self._given_twice(name)
        return NamedColumn(self.file, name, self.cells[at], self._conventions)

    def text(self, column: str) -> list[str]:
        spelled, which = self.column(column).distinct()
        texts = [tidy(text, guarded=self.separator is not None) for text in spelled]
        return [texts[at] for at in which]

    def numbers(self, column: str, problems: Problems, *, gaps: bool = False) -> Floats:
        """NaN where a cell is empty or bad. With `gaps`, the likes of `n/a` count as empty."""
        if self.needs_conversion(column):
            unit = quoted(self.units[column])
            message = f"The row of units says {unit}, which this column is not read in."
            remedy = "Convert the values: MW, MWh, hours, and prices per MWh."
            problems.add(self.problem(message, remedy, column=column))
        cells = self.column(column)
        if not _SHARE.search(column):
            problems.add(*cells.misplaced_shares())
        return cells.numbers(problems, gaps=gaps)

    def needs_conversion(self, column: str) -> bool:
        """Whether the row of units gives the column a unit that `numbers` refuses."""
        unit = self.units.get(column, "")
        return bool(_UNSUPPORTED_UNIT.search(unit) or ("%" in unit and not _SHARE.search(column)))

    def flags(self, column: str, problems: Problems) -> Floats:
        """1 for yes, 0 for no, and NaN where a cell is empty or bad."""
        return self.column(column).flags(problems)

    def instants(self, column: str, timezone: str, problems: Problems) -> Ints:
        """Seconds UTC, or `MISSING_INSTANT` where a cell is empty or bad. A date means 00:00."""
        return self.column(column).instants(timezone, problems)

    def problem(
        self, message: str, remedy: str, *, index: int | None = None, column: str | None = None
    ) -> Problem:
        """A fault in this table. `index` is a position among the rows of data."""
        row = None if index is None else int(self.rows[index])
        return self.file.problem(message, remedy, row, column)

    @cached_property
    def _conventions(self) -> Conventions:
        numeric = [
            cells
            for name, cells in zip(self.columns, self.cells, strict=True)
            if header_key(name) not in ("name", "members")  # 1.1 may be a name
        ]
        return Conventions(self.file.settings, self.customs, numeric or self.cells, self.separator)

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        """The positions of the columns, by `header_key`."""
        positions: dict[str, list[int]] = {}
        for at, name in enumerate(self.columns):
            positions.setdefault(header_key(name), []).append(at)
        return positions

    def _given_twice(self, column: str) -> InputError:
        message = "More than one column has this name."
        return self.file.error(message, "Remove or rename all but one.", column=column)
