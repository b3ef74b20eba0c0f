"""The stamps of a time axis."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow.compute as pc

from dispatch.arrays import Floats, Ints
from dispatch.inputs.timeseries.axis import Axis
from dispatch.tables import Table
from dispatch.tables.cells import Texts, filled
from dispatch.tables.numbers import parse_numbers
from dispatch.tables.spellings import CLOCK_START, DAY, HOUR, looks_like_date
from dispatch.tables.stamps import UNKNOWN, Stamps, parse_clocks, parse_stamps, simplified, split

_RANGE = re.compile(r"(.+?)( - | to |/(?=\d{4}-))(.+)")
_TIGHT_RANGE = re.compile(r"(?:.* )?(\d\d?):(\d\d)-(\d\d?):(\d\d)")
_PERIOD_SECONDS = {24: HOUR, 48: 1800, 96: 900, 144: 600, 288: 300}
"""The length of a period, by the number of periods in a day."""


def read_stamps(table: Table, axis: Axis) -> tuple[Stamps, Stamps | None]:
    """The stamp of each row of a dated table, and its end if the file gives one."""
    assert axis.date is not None
    choose = partial(table.column(axis.date).date_order, series=True)
    dates = table.column(axis.date).texts
    if axis.month_and_day:
        month, day = (table.column(name).texts for name in axis.month_and_day)
        dates = pc.binary_join_element_wise(dates, month, day, "-")
        dates = pc.replace_substring_regex(dates, r"[.,]0\b", "")  # as in 2024.0-1.0-15.0
    dates, end_dates = _split_range(dates)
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
        seconds, offset = _times_of_day(table, axis, clocks)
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


def read_times_of_day(table: Table, axis: Axis) -> Ints:
    """The seconds since midnight in each row of a table without dates."""
    assert axis.clock is not None
    clocks, _ = _split_range(table.column(axis.clock).texts)
    return _times_of_day(table, axis, clocks)[0]


def _split_range(texts: Texts) -> tuple[Texts, Texts | None]:
    """The two sides of cells such as `01.01.2024 00:00 - 01.01.2024 01:00`."""
    texts = simplified(texts)
    sample = [text[:200] for text in texts[:5].to_pylist() if text]
    if sample and all(map(_is_tight_range, sample)):
        texts = pc.replace_substring_regex(texts, r"-(\d\d?:\d\d)$", r" - \1")
        return _split_at(texts, " - ")
    for found in filter(None, map(_RANGE.fullmatch, sample)):
        # "01.01.2024 - 00:00" is one stamp.
        if re.search(CLOCK_START, found[1]) or looks_like_date(found[3]):
            return _split_at(texts, found[2])
    return texts, None


def _is_tight_range(text: str) -> bool:
    """Tells `08:00-09:00` from `08:00-05:00`, which is a time and its offset."""
    if not (found := _TIGHT_RANGE.fullmatch(text)):
        return False
    hour, minute, end_hour, end_minute = map(int, found.groups())
    return " " not in text or 0 < ((end_hour - hour) * 60 + end_minute - minute) % (24 * 60) <= 60


def _split_at(texts: Texts, dash: str) -> tuple[Texts, Texts]:
    sides = pc.split_pattern(pc.binary_join_element_wise(texts, "", dash), dash, max_splits=2)
    start, end = (pc.utf8_trim_whitespace(pc.list_element(sides, at)) for at in (0, 1))
    return start, end


def _times_of_day(table: Table, axis: Axis, clocks: Texts) -> tuple[Ints, Ints]:
    """Seconds since midnight, and offsets from UTC."""
    if axis.counts_periods:
        seconds = _period_starts(table, axis, _whole_numbers(clocks, range(1, 1000)))
    elif axis.counts_hours:
        # 02X and 2* are the repeated hour, which the order of the rows tells as well.
        hours = pc.utf8_rtrim(clocks, "Xx*")
        seconds = HOUR * _whole_numbers(hours, range(24 if axis.minute else 26))
        if axis.minute:
            seconds += 60 * _whole_numbers(table.column(axis.minute).texts, range(60))
    else:
        return _clock_seconds(clocks)
    return np.nan_to_num(seconds, nan=UNKNOWN).astype(np.int64), np.full(len(clocks), UNKNOWN)


def _whole_numbers(texts: Texts, allowed: range) -> Floats:
    numbers = parse_numbers(pc.replace_substring(texts, ",", "."), ".")
    return np.where(np.isin(numbers, allowed), numbers, np.nan)


def _period_starts(table: Table, axis: Axis, numbers: Floats) -> Floats:
    """Turn period numbers into seconds since midnight. The highest tells a period's length."""
    highest = np.nan_to_num(numbers).max()
    for count, seconds in _PERIOD_SECONDS.items():
        if highest in (count, count + HOUR // seconds):  # one day a year has 25 hours
            return (numbers - 1) * seconds
    message = f"The periods run up to {highest:g}, not to 24, 48 or 96, so their length is unknown."
    remedy = "Give whole days, or replace the periods with times of day."
    raise table.file.error(message, remedy, column=axis.clock)


def _clock_seconds(clocks: Texts) -> tuple[Ints, Ints]:
    seconds, offset = parse_clocks(clocks)
    return np.where(filled(clocks), seconds, UNKNOWN), offset


def _later_that_day(starts: Stamps, clocks: Texts) -> Stamps:
    seconds, _ = _clock_seconds(clocks)
    wall = starts.wall + (seconds - starts.wall - 1) % DAY + 1
    return replace(starts, wall=np.where(seconds == UNKNOWN, UNKNOWN, wall))
