"""Columns of time stamps. A long column has few different dates and times: each is parsed once."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dispatch.arrays import Bools, Ints
from dispatch.tables.cells import Texts, distinct, filled, matches
from dispatch.tables.numbers import parse_plain
from dispatch.tables.spellings import (
    CLOCK_START,
    DAY,
    ORDERS,
    Clock,
    Order,
    parse_clock,
    parse_date,
)

UNKNOWN = int(np.iinfo(np.int64).min // 2)
"""Stands for a missing number of seconds, with room left for arithmetic."""

_SPLIT = (
    rf"(?is)^(?P<date>.*?)(?:(?:^|[\s,_]+(?:- )?)(?P<clock>{CLOCK_START}.*)"
    r"|T(?P<iso>\d.*)|\s(?P<dotted>\d\d?\.\d\d))?$"
)
_COMPACT = r"^((?:19|20)\d\d[01]\d[0-3]\d)[ _]?([0-2]\d(?:[0-5]\d){0,2})$"
_THREE_PAIRS = re.compile(r"(\d\d)\D(\d\d)\D(\d\d)")
_EARLY_ISO_DATE = re.compile(r"\d{4}-\d\d-(?:0\d|1[0-2])")
_NUMERIC_DATE = re.compile(r"(\d\d?)[-./](\d\d?)[-./]\d{2,4}")
_EXCEL_1970 = 25_569
_YEAR_1900 = -2_208_988_800

ChooseOrder = Callable[[Sequence[str], bool], Order]
"""Settles the order of day and month, given the dates and whether they come with times."""


@dataclass(frozen=True)
class Stamps:
    """Times as they are written, before any zone is applied."""

    wall: Ints
    """Seconds since 1970 on the writer's clock, or `UNKNOWN`."""
    offset: Ints
    """Seconds ahead of UTC, or `UNKNOWN`."""
    has_clock: bool
    since_midnight: Ints | None = None
    """The time of day as written, which may reach 24:00, or hour 25."""

    @property
    def known(self) -> Bools:
        return self.wall > UNKNOWN // 2

    @property
    def counts_to_24(self) -> bool:
        """Whether the times of day run up to 24:00, and never begin at 00:00."""
        clock = self.since_midnight
        return clock is not None and bool(clock.max() >= DAY and clock.min() > 0)

    def select(self, which: Bools | Ints) -> Stamps:
        clock = None if self.since_midnight is None else self.since_midnight[which]
        return Stamps(self.wall[which], self.offset[which], self.has_clock, clock)


def parse_stamps(texts: Texts, choose: ChooseOrder) -> Stamps:
    """Parse dates with or without a time of day. A date alone is its midnight."""
    if stamps := _parse_iso(texts) or _parse_serial(texts):
        return stamps
    dates, clocks = split(texts)
    has_clock = bool(filled(clocks).any())
    seconds, offset = parse_clocks(clocks)
    spelled, which = distinct(dates)
    order = choose(spelled, has_clock)
    days = (parse_date(text, order) for text in spelled)
    midnight = _with_unknowns(None if day is None else day * DAY for day in days)[which]
    wall = np.where((midnight == UNKNOWN) | (seconds == UNKNOWN), UNKNOWN, midnight + seconds)
    return Stamps(wall, offset, has_clock, seconds)


def simplified(texts: Texts) -> Texts:
    """Make spaces and dashes plain. Many programs put a no-break space before AM and PM."""
    if pc.all(pc.string_is_ascii(texts), min_count=0).as_py():
        return texts
    return pc.replace_substring_regex(pc.utf8_normalize(texts, "NFKC"), "[–—−]", "-")


def split(texts: Texts) -> tuple[Texts, Texts]:
    """The date and the time of day in each cell. Either may be empty."""
    texts = simplified(texts)
    if matches(texts[:20], _COMPACT).any():
        texts = pc.replace_substring_regex(texts, _COMPACT, r"\1T\2")
    dates, *clocks = pc.extract_regex(texts, _SPLIT).flatten()
    return dates, pc.binary_join_element_wise(*clocks, "")


def parse_clocks(texts: Texts) -> tuple[Ints, Ints]:
    """Seconds since midnight, and offsets from UTC."""
    spelled, which = distinct(texts)
    clocks = [parse_clock(text) if text else Clock(0, None) for text in spelled]
    seconds = _with_unknowns(clock.seconds if clock else None for clock in clocks)
    offsets = _with_unknowns(clock.offset if clock else None for clock in clocks)
    return seconds[which], offsets[which]


def ambiguous_dates(dates: Iterable[str]) -> list[str]:
    """The dates that read differently with the day first and with the month first."""
    year_last = (text for text in dates if not text[:4].isdigit())
    return [text for text in year_last if parse_date(text, "dmy") != parse_date(text, "mdy")]


def may_start_with_year(dates: Sequence[str]) -> bool:
    """Whether dates like 24/01/15 change most often in their last part, as years do not."""
    parts = [found.groups() for text in dates if (found := _THREE_PAIRS.fullmatch(text))]
    variety = [len(set(column)) for column in zip(*parts, strict=True)]
    return bool(parts) and variety[2] > max(variety[:2])


def half_converted(dates: Sequence[str]) -> bool:
    """Whether Excel swapped day and month in dates up to the 12th, and left the rest as text."""
    texts = [text for text in dates if not _EARLY_ISO_DATE.fullmatch(text)]
    if len(texts) == len(dates):
        return False
    left = [_NUMERIC_DATE.fullmatch(text) for text in texts if any(map(str.isdigit, text))]
    return bool(left) and all(found and max(map(int, found.groups())) > 12 for found in left)


def evident_order(dates: Sequence[str]) -> Order | None:
    """The order in which more of the dates exist, as 13/04 does only with the day first."""
    dmy, mdy = (sum(parse_date(text, order) is not None for text in dates) for order in ORDERS)
    return None if dmy == mdy else "dmy" if dmy > mdy else "mdy"


def consecutive_order(dates: Sequence[str]) -> Order | None:
    """The order, if there is just one, in which the dates follow each other day by day."""
    fitting = []
    for order in ORDERS:
        days = {day for text in dates if (day := parse_date(text, order)) is not None}
        if len(days) > 1 and max(days) - min(days) == len(days) - 1:
            fitting.append(order)
    return fitting[0] if len(fitting) == 1 else None


def _with_unknowns(values: Iterable[int | None]) -> Ints:
    return np.array([UNKNOWN if value is None else value for value in values], dtype=np.int64)


def _parse_iso(texts: Texts) -> Stamps | None:
    """Parse quickly if every cell is ISO 8601. Stamps with offsets come back in UTC."""
    for zone, offset in (("UTC", 0), (None, UNKNOWN)):
        try:
            texts[:20].cast(pa.timestamp("s", zone))  # a long cast is slow to fail
            wall = np.asarray(texts.cast(pa.timestamp("s", zone)).cast(pa.int64()))
        except pa.ArrowInvalid:
            continue
        has_clock = bool((np.asarray(pc.binary_length(texts)) > len("1970-01-01")).any())
        wall = np.where(wall < _YEAR_1900, UNKNOWN, wall)
        return Stamps(wall, np.full(len(wall), offset), has_clock)
    return None


def _parse_serial(texts: Texts) -> Stamps | None:
    """Parse Excel's days since 1900, or Unix seconds or milliseconds, told apart by size."""
    values = parse_plain(pc.replace_substring(texts, ",", "."))
    if values is None or np.isnan(values).all():
        return None
    low, high = np.nanmin(values), np.nanmax(values)
    if low >= _EXCEL_1970 and high < 80_000:
        seconds, offset = np.round((values - _EXCEL_1970) * 24 * 60) * 60, UNKNOWN
    elif low >= 6e8 and high < 1.99e9:  # later ones would read as 1990010100, a date and an hour
        seconds, offset = values, 0
    elif low >= 6e11 and high < 1.99e12:
        seconds, offset = values / 1000, 0
    else:
        return None
    wall = np.nan_to_num(seconds, nan=UNKNOWN).round().astype(np.int64)
    has_clock = offset == 0 or bool((wall[wall != UNKNOWN] % DAY).any())
    return Stamps(wall, np.full(len(wall), offset), has_clock)
