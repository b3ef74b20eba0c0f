"""A table whose columns are read, on demand, as text, numbers, flags or times."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from dispatch.arrays import Bools, Floats, Ints
from dispatch.errors import InputError, Problem, Problems
from dispatch.tables.cells import Column, distinct
from dispatch.tables.conventions import Conventions, Customs
from dispatch.tables.files import InputFile
from dispatch.tables.spellings import Order
from dispatch.tables.stamps import (
    UNKNOWN,
    ChooseOrder,
    half_converted,
    may_start_with_year,
    open_dates,
)
from dispatch.tables.values import read_flags, read_instants, read_numbers
from dispatch.tables.words import header_key, quoted, tidy

MISSING_INSTANT = UNKNOWN
MOST_REPORTED = 5
"""Faults of one kind that are listed singly. The rest are counted."""

_FOREIGN_UNIT = re.compile(r"\b(?:[kg]wh?|ct|cents?|min|days?)\b", re.IGNORECASE)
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
    title: str = ""
    """The text above the header."""
    separator: str | None = None
    customs: Customs = field(default_factory=Customs)

    def __len__(self) -> int:
        return len(self.rows)

    def find(self, name: str) -> str | None:
        """The column with this `header_key`. Two such columns are an `InputError`."""
        found = self._by_key.get(header_key(name), [])
        if len(found) > 1:
            raise self._given_twice(found[-1])
        return found[0] if found else None

    def select(self, which: Bools) -> Table:
        """Some of the rows, which keep their numbers."""
        cells = tuple(column.select(which) for column in self.cells)
        return replace(self, rows=self.rows[which], cells=cells)

    def column(self, name: str) -> Column:
        position = self._positions[name]
        if position is None:
            raise self._given_twice(name)
        return self.cells[position]

    def text(self, column: str) -> list[str]:
        spelled, which = distinct(self.column(column).texts)
        texts = [tidy(text, guarded=self.separator is not None) for text in spelled]
        return [texts[at] for at in which]

    def numbers(self, column: str, problems: Problems, *, gaps: bool = False) -> Floats:
        """NaN where a cell is empty or bad. With `gaps`, the likes of `n/a` count as empty."""
        unit, is_share = self.units.get(column, ""), _SHARE.search(column)
        if _FOREIGN_UNIT.search(unit) or ("%" in unit and not is_share):
            message = f"The row of units says {quoted(unit)}, which this column is not read in."
            remedy = "Convert the values: MW, MWh, hours, and prices per MWh."
            problems.add(self.problem(message, remedy, column=column))
        if not is_share:
            percent = np.asarray(pc.ends_with(self.column(column).texts, "%"))
            remedy = "Give the amount itself, such as the MW."
            problems.add(*self.faults(percent, column, "{} is a share, not an amount.", remedy))
        return read_numbers(self, column, problems, gaps=gaps)

    def flags(self, column: str, problems: Problems) -> Floats:
        """1 for yes, 0 for no, and NaN where a cell is empty or bad."""
        return read_flags(self, column, problems)

    def instants(self, column: str, timezone: str, problems: Problems) -> Ints:
        """Seconds UTC, or `MISSING_INSTANT` where a cell is empty or bad. A date means 00:00."""
        return read_instants(self, column, timezone, problems)

    def order_chooser(self, column: str, *, series: bool) -> ChooseOrder:
        """Settles the order of day and month in a column, or raises `InputError`."""

        def choose(dates: Sequence[str], has_clock: bool) -> Order:
            if (series or self.separator is None) and half_converted(dates):
                message = (
                    "Days up to the 12th are stored as dates and the rest as text: a spreadsheet "
                    "in another locale does that, and then day and month are swapped."
                )
                remedy = "Use the file as it was downloaded, or enter all dates in one way."
                raise InputError(self.problem(message, remedy, column=column))
            if series and may_start_with_year(dates):
                message = f"In {quoted(dates[0])}, the year could come first or last."
                raise InputError(self.problem(message, "Give years four digits.", column=column))
            if order := self.conventions.date_order(dates, continuous=series and has_clock):
                return order
            message = f"In {quoted(open_dates(dates)[0])}, the day or the month could come first."
            remedy = f"Set {self.file.setting('date_order', 'dmy', 'mdy')}."
            raise InputError(self.problem(message, remedy, column=column))

        return choose

    def problem(
        self, message: str, remedy: str, *, index: int | None = None, column: str | None = None
    ) -> Problem:
        """A fault in this table. `index` is a position among the rows of data."""
        row = None if index is None else int(self.rows[index])
        return self.file.problem(message, remedy, row, column)

    def faults(self, which: Bools, column: str, message: str, remedy: str) -> list[Problem]:
        """A problem for the first few marked cells, whose text takes the place of `{}`."""
        marked = np.flatnonzero(which)
        if not len(marked):
            return []
        shown = marked[:MOST_REPORTED]
        texts = self.column(column).select(shown).texts.to_pylist()
        found = [
            self.problem(message.replace("{}", quoted(text)), remedy, index=at, column=column)
            for at, text in zip(shown.tolist(), texts, strict=True)
        ]
        if len(marked) > len(shown):
            total = f"{len(marked):,} cells in all have this fault."
            found.append(self.problem(total, remedy, column=column))
        return found

    @cached_property
    def conventions(self) -> Conventions:
        measured = [
            cells
            for name, cells in zip(self.columns, self.cells, strict=True)
            if header_key(name) not in ("name", "members")  # a unit may be called 1.1
        ]
        return Conventions(self.file.settings, self.customs, measured or self.cells)

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        groups = defaultdict(list)
        for name in self.columns:
            groups[header_key(name)].append(name)
        return groups

    @cached_property
    def _positions(self) -> dict[str, int | None]:
        counts = Counter(self.columns)
        return {name: at if counts[name] == 1 else None for at, name in enumerate(self.columns)}

    def _given_twice(self, column: str) -> InputError:
        message = "More than one column has this name."
        return InputError(self.problem(message, "Remove or rename all but one.", column=column))
