"""The parts that every report is made of. All text in them is plain text, never markup."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from dispatch.reporting.charts import Figure

FOLD_ABOVE = 12
"""A table of details with more rows starts closed."""


@dataclass(frozen=True)
class Card:
    """A headline figure."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Grid:
    """A table of formatted cells."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = (0,)
    """These align left and may wrap; the others hold numbers."""
    folded: bool = False
    """Long tables start closed on screen."""
    note: str = ""
    layout: Literal["plain", "agenda", "timetable"] = "plain"
    """An agenda groups its rows by their first cell, and a timetable has a row an interval. Both
    scroll on screen, and are printed closely, with their title on every page."""

    @classmethod
    def of(cls, title: str, columns: Mapping[str, Iterable[str]], **options: Any) -> Grid:
        return cls(title, list(columns), list(zip(*columns.values(), strict=True)), **options)

    def opens_group(self, row: int) -> bool:
        """Whether a rule is drawn above a row: at each time of an agenda, or at each full hour."""
        first = self.rows[row][0]
        if self.layout == "agenda":
            return row == 0 or first != self.rows[row - 1][0]
        return self.layout == "timetable" and ":00" in first


Block = str | Grid | Figure


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    handout: bool = False
    """It is printed on pages of its own, and can be printed without the rest."""


@dataclass(frozen=True)
class Report:
    kind: str
    """The command that makes it."""
    title: str
    subject: str
    """The study's name."""
    description: str
    cards: Sequence[Card]
    lead: Sequence[Block]
    """The summary that opens the report."""
    warnings: Sequence[str]
    sections: Sequence[Section]
    tables: dict[str, pd.DataFrame]
    summary: dict[str, Any]
    origin: str = ""
    """When it was made, and from what. The first sentence is repeated on every printed page."""

    def figures(self) -> Iterator[Figure]:
        blocks = [*self.lead, *(block for section in self.sections for block in section.blocks)]
        return (block for block in blocks if isinstance(block, Figure))
