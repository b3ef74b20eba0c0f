"""The stamps of a time axis, and the zone that they are written in."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow.compute as pc

from dispatch.arrays import Ints
from dispatch.inputs.tables import Table
from dispatch.inputs.tables.cells import Texts, filled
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
from dispatch.inputs.tables.words import plain
from dispatch.inputs.timeseries.axis import Axis
from dispatch.system.horizon import HOUR

_RANGE = re.compile(r"(.+?)( - | to |/(?=\d{4}-))(.+)")
_TIGHT_RANGE = re.compile(r"(?:.* )?(\d\d?):(\d\d)-(\d\d?):(\d\d)")
_NAMED_ZONES = {  # operators write "CET" for the clock of central Europe, summer time included
    "utc|gmt": "UTC",
    "ces?t|mes?z": "Europe/Brussels",
    "ees?t": "Europe/Athens",
    "wet": "Europe/Lisbon",
    "ept": "America/New_York",
    "cpt": "America/Chicago",
    "ppt": "America/Los_Angeles",
    "est": "Etc/GMT+5",
}
_FIXED_ZONE = re.compile(r"(?:utc|gmt) ?([+-])([01]?\d)(?::?([0-5]\d))?", re.IGNORECASE)
_ZONE_IN_TITLE = re.compile(r"(?:time ?zone|zeitzone|times(?: are)?(?: in)?)\W+(.+)", re.IGNORECASE)


def read_stamps(table: Table, axis: Axis) -> tuple[Stamps, Stamps | None]:
    """The stamp of each row of a dated table, and its end if the file gives one."""
    assert axis.date is not None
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


def stated_zone(table: Table, axis: Axis) -> dt.tzinfo | None:
    """The zone that the settings give, or else the headers, a column of zones or the title."""
    if table.file.settings.timezone:
        return ZoneInfo(table.file.settings.timezone)
    remarks = [f"{name} {table.units.get(name, '')}" for name in axis.columns]
    for name in table.columns:
        if plain(name) in ("time zone", "timezone", "tz", "zeitzone"):
            remarks += table.column(name).select(slice(1)).texts.to_pylist()
    remarks += _ZONE_IN_TITLE.findall(table.title)
    return next(filter(None, map(_zone_in, remarks)), None)


def _zone_in(text: str) -> dt.tzinfo | None:
    for name in re.findall(r"[A-Z][a-z]+(?:/[A-Z][A-Za-z_]+)+", text):
        try:
            return ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            continue  # such as Date/Time
    if fixed := _FIXED_ZONE.search(text):
        size = dt.timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return dt.timezone(size if fixed[1] == "+" else -size)
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text)
    for names, zone in _NAMED_ZONES.items():
        if re.search(rf"\b(?:{names})\b", words, re.IGNORECASE):
            return ZoneInfo(zone)
    return None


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
