"""The stamps of a time axis."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from dispatch.arrays import Ints
from dispatch.errors import InputError
from dispatch.inputs.tables import Table
from dispatch.inputs.tables.cells import Texts, filled, matches
from dispatch.inputs.tables.numbers import parse_numbers
from dispatch.inputs.tables.spellings import CLOCK_START, DAY, looks_like_date
from dispatch.inputs.tables.stamps import (
    UNKNOWN,
    Stamps,
    parse_clocks,
    parse_stamps,
    simplified,
    split,
)
from dispatch.inputs.timeseries.axis import Axis
from dispatch.system.horizon import HOUR

_RANGE = re.compile(r"(.+?)( - | to |/(?=\d{4}-))(.+)")
_TIGHT_RANGE = re.compile(r"(?:.* )?(\d\d?):(\d\d)-(\d\d?):(\d\d)")
_ISO_DATE = r"\d{4}-\d\d-(?:0\d|1[0-2])\b.*"
_LATE_DAY = r"(?:(?:1[3-9]|[23]\d)[./]\d\d?|\d\d?[./](?:1[3-9]|[23]\d))[./]\d\d.*"


def read_stamps(table: Table, axis: Axis) -> tuple[Stamps, Stamps | None]:
    """The stamp of each row of a dated table, and its end if the file gives one."""
    assert axis.date is not None
    if table.separator is None:
        _refuse_half_converted(table, axis.date)
    choose = table.order_chooser(axis.date, series=True)
    dates, end_dates = _split_range(table.column(axis.date).texts)
    if axis.end_date:
        end_dates = table.column(axis.end_date).texts
    if axis.clock is None:
        starts = parse_stamps(dates, choose)
        if end_dates is None:
            return starts, None
        if filled(split(end_dates[:20])[0]).any():
            return starts, parse_stamps(end_dates, choose)
        return starts, _later_that_day(starts, end_dates)

    def on_days(days: Texts, clocks: Texts) -> Stamps:
        midnights = parse_stamps(days, lambda spelled, _: choose(spelled, True))
        seconds, offset = _seconds(clocks, counts_hours=axis.counts_hours)
        known = midnights.known & (seconds != UNKNOWN)
        wall = np.where(known, midnights.wall // DAY * DAY + seconds, UNKNOWN)
        return Stamps(wall, offset, True, seconds)

    clocks, end_clocks = _split_range(table.column(axis.clock).texts)
    if axis.end_clock:
        end_clocks = table.column(axis.end_clock).texts
    starts = on_days(dates, clocks)
    if end_clocks is None:
        return starts, None
    if end_dates is None:
        return starts, _later_that_day(starts, end_clocks)
    return starts, on_days(end_dates, end_clocks)


def read_hours(table: Table, axis: Axis) -> Stamps:
    """The seconds since midnight in each row of a table without dates."""
    assert axis.clock is not None
    clocks, _ = _split_range(table.column(axis.clock).texts)
    seconds, offset = _seconds(clocks, counts_hours=axis.counts_hours)
    return Stamps(seconds, offset, True)


def _refuse_half_converted(table: Table, column: str) -> None:
    """Excel in another locale swaps day and month where it can, and leaves the rest as text."""
    texts = table.column(column).texts
    early, late = matches(texts, _ISO_DATE), matches(texts, _LATE_DAY)
    if early.any() and late.any() and (early | late | ~filled(texts)).all():
        message = (
            "Only days up to the 12th are stored as dates, so their day and month are swapped."
        )
        remedy = "Use the file as it was downloaded, without saving it from a spreadsheet."
        raise InputError(table.problem(message, remedy, index=int(early.argmax()), column=column))


def _split_range(texts: Texts) -> tuple[Texts, Texts | None]:
    """The two sides of cells such as `01.01.2024 00:00 - 01.01.2024 01:00`."""
    texts = simplified(texts)
    sample = [text[:200] for text in texts[:5].to_pylist() if text]
    if sample and all(map(_is_tight_range, sample)):
        texts = pc.replace_substring_regex(texts, r"-(\d\d?:\d\d)$", r" - \1")
        return _sides(texts, " - ")
    for found in filter(None, map(_RANGE.fullmatch, sample)):
        # "01.01.2024 - 00:00" is one stamp.
        if re.search(CLOCK_START, found[1]) or looks_like_date(found[3]):
            return _sides(texts, found[2])
    return texts, None


def _is_tight_range(text: str) -> bool:
    """Tells `08:00-09:00` from `08:00-05:00`, which is a time and its offset."""
    if not (found := _TIGHT_RANGE.fullmatch(text)):
        return False
    hour, minute, end_hour, end_minute = map(int, found.groups())
    return " " not in text or 0 < ((end_hour - hour) * 60 + end_minute - minute) % (24 * 60) <= 60


def _sides(texts: Texts, dash: str) -> tuple[Texts, Texts]:
    sides = pc.split_pattern(pc.binary_join_element_wise(texts, "", dash), dash, max_splits=2)
    start, end = (pc.utf8_trim_whitespace(pc.list_element(sides, at)) for at in (0, 1))
    return start, end


def _seconds(texts: Texts, *, counts_hours: bool) -> tuple[Ints, Ints]:
    if counts_hours:
        hours = parse_numbers(pc.replace_substring(texts, ",", "."), ".")
        seconds = np.where(np.isin(hours, range(26)), hours * HOUR, UNKNOWN).astype(np.int64)
        return seconds, np.full(len(texts), UNKNOWN)
    seconds, offset = parse_clocks(texts)
    return np.where(filled(texts), seconds, UNKNOWN), offset


def _later_that_day(starts: Stamps, clocks: Texts) -> Stamps:
    seconds, _ = _seconds(clocks, counts_hours=False)
    wall = starts.wall + (seconds - starts.wall - 1) % DAY + 1
    return replace(starts, wall=np.where(seconds == UNKNOWN, UNKNOWN, wall))
