"""Decide a column's decimal mark and date order: is `1.234` a thousand, and `03/04` in March?

The settings decide, then the column, then the rest of the table, then the customs of the file's
source or format. If none of them does, the answer is None and the file is refused.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from dispatch.tables.cells import Column, Texts, distinct, matches
from dispatch.tables.numbers import Mark, decimal_votes, other_mark, reads_either_way
from dispatch.tables.settings import FileSettings
from dispatch.tables.spellings import Order, looks_like_date
from dispatch.tables.stamps import ambiguous_dates, consecutive_order, evident_order, split

_SAMPLE_CELLS = 200_000


@dataclass(frozen=True)
class Customs:
    """How the publisher of a file usually writes."""

    thousands: Mark | None = None
    date_order: Order | None = None


@dataclass(frozen=True)
class Conventions:
    settings: FileSettings
    customs: Customs
    columns: Sequence[Column]
    separator: str | None

    def decimal(self, texts: Texts) -> Mark | None:
        if self.settings.decimal:
            return self.settings.decimal
        if own := decimal_votes(texts).most_common():
            if len(own) == 1 or own[0][1] > own[1][1]:
                return own[0][0]
            return self._table_decimal or own[0][0]  # the cells of the other mark are reported
        if not reads_either_way(texts).any():
            return "."
        if self._table_decimal:
            return self._table_decimal
        # A file with the other mark has been saved again, so its publisher's custom is no guide.
        group = self.customs.thousands
        if group and not matches(texts, f".*[{other_mark(group)}].*").any():
            return other_mark(group)
        # Where commas separate cells and none is inside a number, the point is the decimal mark.
        return "." if self.separator == "," and not matches(texts, r".*\d,\d.*").any() else None

    def date_order(self, dates: Sequence[str], *, continuous: bool) -> Order | None:
        """The order of day and month. `continuous` dates have several rows a day."""
        if self.settings.date_order:
            return self.settings.date_order
        ambiguous = ambiguous_dates(dates)
        if not ambiguous:
            return "dmy"
        dotted = all("." in text for text in ambiguous)  # nobody writes month.day.year
        return (
            evident_order(ambiguous)
            or self._table_date_order
            or ("dmy" if dotted else None)
            or (consecutive_order(dates) if continuous else None)
            or self.customs.date_order
        )

    @cached_property
    def _table_decimal(self) -> Mark | None:
        total: Counter[Mark] = Counter()
        stride = 1 + len(self.columns) * len(self.columns[0].rows) // _SAMPLE_CELLS
        for column in self.columns:
            sample = column.select(slice(None, None, stride))
            total += decimal_votes(sample.texts.filter(~sample.is_numeric))
        return next(iter(total)) if len(total) == 1 else None

    @cached_property
    def _table_date_order(self) -> Order | None:
        dates: list[str] = []
        for column in self.columns:
            if any(map(looks_like_date, column.first(5))):
                dates += distinct(split(column.texts)[0])[0]
        return evident_order(ambiguous_dates(dates))
