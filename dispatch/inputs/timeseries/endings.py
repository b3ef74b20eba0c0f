"""Stamps that mark the end of an interval, which publishers label in several ways."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispatch.arrays import Ints
from dispatch.inputs.timeseries.steps import usual_step
from dispatch.tables.spellings import DAY, HOUR
from dispatch.tables.stamps import Stamps
from dispatch.tables.zones import Readings, in_sequence, read_in_zone


def read_endings(stamps: Stamps, zone: dt.tzinfo, *, counts_hours: bool) -> Readings:
    """Convert stamps that end their intervals, by the labelling that gives the evenest steps."""
    stamps = replace(stamps, wall=_fix_midnights(stamps.wall))
    return min(_labellings(stamps, zone, counts_hours), key=_irregularity)


def _fix_midnights(wall: Ints) -> Ints:
    """Move a day's last stamp on by a day if it is 00:00 under the same date, in sorted rows."""
    back = -np.diff(wall, prepend=wall[0])
    mended = wall + DAY * ((wall % DAY == 0) & (back >= DAY - HOUR) & (back < DAY))
    return mended if (np.diff(mended) >= -HOUR).all() else wall


def _labellings(stamps: Stamps, zone: dt.tzinfo, counts_hours: bool) -> Iterator[Readings]:
    """The ways in which publishers label the ends of intervals on a day when the clock changes."""
    # By the clock as it stood during the interval.
    during = read_in_zone(replace(stamps, wall=stamps.wall - 1), zone)
    yield Readings(during.before + 1, during.after + 1)
    # By the clock as it stands once the interval is over.
    yield read_in_zone(stamps, zone)
    if counts_hours:
        yield counted_from_midnight(stamps, zone)


def counted_from_midnight(stamps: Stamps, zone: dt.tzinfo) -> Readings:
    """Read times of day as the time since midnight, which runs to 23 or 25 hours on some days."""
    assert stamps.since_midnight is not None
    midnights = replace(stamps, wall=stamps.wall - stamps.since_midnight)
    instants = read_in_zone(midnights, zone).before + stamps.since_midnight
    return Readings(instants, instants)


def _irregularity(readings: Readings) -> int:
    instants = np.sort(in_sequence(readings))
    return int((np.diff(instants) != usual_step(instants)).sum() + readings.skipped.sum())


def stated_lengths(starts: Stamps, ends: Stamps, instants: Ints, zone: dt.tzinfo) -> Ints:
    """Each row's length in seconds. It is 0 where the end is unusable, as at a clock change."""
    wall = ends.wall
    if not ends.has_clock and _include_last_day(starts.wall, wall):
        wall = wall + DAY
    wall = np.where(wall % 300 >= 240, wall + -wall % 300, wall)  # 00:59 and 00:59:59 mean 01:00
    on_clock = wall - starts.wall
    elapsed = read_in_zone(replace(ends, wall=wall), zone).before - instants
    brief = (on_clock > 0) & (on_clock <= HOUR) & (ends.offset == starts.offset)
    return np.where(ends.known, np.maximum(np.where(brief, on_clock, elapsed), 0), 0)


def _include_last_day(starts: Ints, ends: Ints) -> bool:
    """Whether periods run like "1 to 31 January", not like "1 January to 1 February"."""
    return bool(
        (starts == ends).any() or np.isin(ends, starts).sum() < np.isin(ends + DAY, starts).sum()
    )
