"""Cells as Arrow text, which is what every file format is first turned into."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dispatch.arrays import Bools, Ints
from dispatch.tables.words import BLANKS

Texts: TypeAlias = Any
"""An Arrow array of strings with no nulls. Arrow ships no type information."""


def matches(texts: Texts, pattern: str) -> Bools:
    """Which cells fit a regular expression from end to end, in any letter case."""
    return np.asarray(pc.match_substring_regex(texts, f"(?is)^(?:{pattern})$"), dtype=np.bool_)


def filled(texts: Texts) -> Bools:
    return np.asarray(pc.binary_length(texts)) > 0


def distinct(texts: Texts) -> tuple[list[str], Ints]:
    """The different texts, and which of them each cell holds. Each then needs parsing only once."""
    encoded = pc.dictionary_encode(texts)
    return encoded.dictionary.to_pylist(), np.asarray(encoded.indices, dtype=np.int64)


@dataclass(frozen=True)
class Column:
    """Some rows of a grid's column, copied out only if they are asked for."""

    source: Texts
    stored_numbers: Bools | None
    rows: Ints
    percent_rows: Callable[[], Sequence[int] | None] = tuple
    """The grid's rows in which this column has a percent format, or None if that is unknown."""

    @property
    def texts(self) -> Texts:
        return pc.utf8_trim(self.source.take(self.rows), BLANKS).combine_chunks()

    @property
    def is_numeric(self) -> Bools:
        """Which cells are saved as numbers, so that a point in their text is a decimal point."""
        if self.stored_numbers is None:
            return np.zeros(len(self.rows), dtype=np.bool_)
        return self.stored_numbers[self.rows]

    def shown_as_percent(self) -> Bools | None:
        """Which numbers a spreadsheet shows as 42% and saves as 0.42. None if it does not say."""
        rows = self.percent_rows()
        return None if rows is None else np.isin(self.rows, rows) & self.is_numeric

    def select(self, which: Bools | Ints | slice) -> Column:
        return replace(self, rows=self.rows[which])

    def first(self, count: int) -> list[str]:
        return list(self.select(slice(count)).texts.to_pylist())

    def sample(self, count: int) -> list[str]:
        """About `count` cells from all over the column, from both odd and even rows."""
        stride = (1 + len(self.rows) // count) | 1
        return list(self.select(slice(None, None, stride)).texts.to_pylist())


@dataclass(frozen=True)
class Block:
    """Consecutive rows, by column."""

    columns: Sequence[Texts]
    widths: Ints
    """How many cells each row had, before short ones were padded."""

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[str]]) -> Block:
        columns = [pa.array(cells, pa.string()) for cells in zip_longest(*rows, fillvalue="")]
        return cls(columns, np.array([len(row) for row in rows], dtype=np.int64))


@dataclass(frozen=True)
class Grid:
    """Every cell of a file or a sheet, before it is known which row is the header."""

    columns: Sequence[Texts]
    widths: Ints
    stored_numbers: Sequence[Bools] | None = None
    separator: str | None = None
    """None unless the file is text."""
    sheet: str | None = None
    """None unless the file is a workbook."""
    percent_rows: Callable[[int], Sequence[int] | None] = lambda position: ()
    """Called only where it matters, since the sheet is read again for it."""

    @classmethod
    def of_blocks(cls, blocks: Iterable[Block], separator: str | None = None) -> Grid:
        parts = [Block.of_rows([]), *blocks]
        padding = pa.repeat("", max(len(part.widths) for part in parts))
        columns = [
            pa.chunked_array(
                part.columns[at] if at < len(part.columns) else padding[: len(part.widths)]
                for part in parts
            )
            for at in range(max(len(part.columns) for part in parts))
        ]
        return cls(columns, np.concatenate([part.widths for part in parts]), separator=separator)

    def column(self, position: int, rows: Ints) -> Column:
        stored = None if self.stored_numbers is None else self.stored_numbers[position]
        return Column(self.columns[position], stored, rows, partial(self.percent_rows, position))

    def lines(self, rows: Ints) -> list[list[str]]:
        """A few rows that lie close together, each as its trimmed cells."""
        if not len(rows):
            return []
        span = slice(int(rows[0]), int(rows[-1]) + 1)
        columns = [column[span].to_pylist() for column in self.columns]
        return [[cells[at].strip(BLANKS) for cells in columns] for at in rows - rows[0]]

    def filled_rows(self) -> Ints:
        """The rows that hold anything at all."""
        empty = np.arange(len(self.widths))
        for position in range(len(self.columns)):
            if len(empty):
                empty = empty[~filled(self.column(position, empty).texts)]
        return np.delete(np.arange(len(self.widths)), empty)
