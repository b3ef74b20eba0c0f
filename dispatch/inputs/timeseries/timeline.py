"""The instants at which the rows of a table begin, or end, in the order of the file."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np

from dispatch.arrays import Bools, Ints
from dispatch.errors import InputError
from dispatch.inputs.tables import Table
from dispatch.inputs.tables.cells import filled
from dispatch.inputs.tables.spellings import DAY
from dispatch.inputs.tables.stamps import UNKNOWN, Stamps
from dispatch.inputs.tables.values import STAMP_REMEDY
from dispatch.inputs.tables.words import counted
from dispatch.inputs.tables.zones import Readings, in_sequence, read_in_zone
from dispatch.inputs.timeseries.axis import Axis
from dispatch.inputs.timeseries.clocks import read_stamps, stated_zone
from dispatch.inputs.timeseries.sources import Source
from dispatch.inputs.timeseries.steps import usual_step
from dispatch.system.horizon import HOUR


@dataclass(frozen=True)
class Timeline:
    rows: Ints
    """Positions of the rows that have a time."""
    instants: Ints
    lengths: Ints
    """Seconds, where the file says. Otherwise zero."""
    ending: bool
    """Whether the instants are the ends of their intervals."""
    has_clock: bool
    zone: dt.tzinfo
    description: str
    warnings: tuple[str, ...]


def read_timeline(
    table: Table, axis: Axis, source: Source, timezone: str | None, valued: Bools
) -> Timeline:
    """`valued` marks the rows that hold a value. Only those must have a time that exists."""
    stamps, ends = read_stamps(table, axis)
    _refuse_unreadable(table, axis, ~stamps.known & valued)
    rows = np.flatnonzero(stamps.known)
    stamps, ends = stamps.select(rows), ends and ends.select(rows)
    local = bool((stamps.offset == UNKNOWN).any())
    zone = _zone(table, axis, source, timezone, needed=local)

    warnings = []
    ending = False if ends else table.file.settings.hour_ending
    if ending is None:
        ending = source.hour_ending or axis.marks_ends
        if not ending and stamps.has_hour_24:
            ending = True
            warnings.append(
                "The hours run to 24, so each stamp was taken as the end of its interval. "
                f"To confirm or change that, set {table.file.setting('hour_ending', True, False)}."
            )
    readings = read_in_zone(stamps, zone)
    if ending and local and stamps.has_clock:
        readings = min(_ending_readings(stamps, zone, axis), key=_irregularity)

    skipped = readings.skipped & stamps.has_clock
    lost = np.zeros(len(table), dtype=np.bool_)
    lost[rows[skipped]] = valued[rows[skipped]]
    if lost.any():
        if not source.fills_skipped_hour:
            remedy = f"Set the file's true zone, such as {table.file.setting('timezone', 'UTC')}."
            message = f"The clocks of {zone} skip {{}}, yet the row has values."
            raise InputError(*table.faults(lost, axis.clock or axis.columns[0], message, remedy))
        count = counted(int(lost.sum()), "row")
        warnings.append(f"Left out {count} in the hour that the clocks skip.")
    instants = in_sequence(readings)
    if readings.repeated.any() and abs(np.sign(np.diff(instants)).mean()) < 0.5:
        warnings.append(
            "The rows are unsorted and have no offsets. Of an hour that the clocks repeat, "
            "the upper row was taken as the earlier."
        )
    lengths = _lengths(stamps, ends, instants, zone) if ends else np.zeros_like(instants)
    description = f"times in {zone}" if local else "times with offsets"
    return Timeline(
        rows[~skipped],
        instants[~skipped],
        lengths[~skipped],
        ending and stamps.has_clock,
        stamps.has_clock,
        zone,
        description + (" that end their intervals" if ending else ""),
        tuple(warnings),
    )


def _refuse_unreadable(table: Table, axis: Axis, bad: Bools) -> None:
    if not bad.any():
        return
    column = axis.columns[0]
    empty = ~filled(table.column(column).texts)
    message = "{} is not a date or a time."
    if axis.clock:
        message = f"{{}} and the row's '{axis.clock}' do not make a date and a time."
    raise InputError(
        *table.faults(bad & empty, column, "The row has values but no time.", STAMP_REMEDY),
        *table.faults(bad & ~empty, column, message, STAMP_REMEDY),
    )


def _zone(
    table: Table, axis: Axis, source: Source, timezone: str | None, *, needed: bool
) -> dt.tzinfo:
    if needed and (stated := stated_zone(table, axis)):
        return stated
    if name := source.timezone or timezone:
        return ZoneInfo(name)
    if needed:
        raise table.file.error(
            "The times have no offset from UTC, and the file does not name its time zone.",
            f"Give --timezone, or set {table.file.setting('timezone', 'Europe/Berlin')}.",
        )
    return dt.UTC


def _ending_readings(stamps: Stamps, zone: dt.tzinfo, axis: Axis) -> Iterator[Readings]:
    """The ways in which publishers label the ends of intervals on a day when the clock changes."""
    # By the clock as it stood during the interval.
    during = read_in_zone(replace(stamps, wall=stamps.wall - 1), zone)
    yield Readings(during.before + 1, during.after + 1)
    # By the clock as it stands once the interval is over.
    yield read_in_zone(stamps, zone)
    if axis.counts_hours:
        # By counting from midnight, to 23 or 25. Hour 25 has spilled into the next day.
        midnights = (stamps.wall - 1) // DAY * DAY
        spilled = np.diff(stamps.wall, append=stamps.wall[-1]) == 0
        midnights -= DAY * (spilled & (stamps.wall - midnights == HOUR))
        instants = read_in_zone(replace(stamps, wall=midnights), zone).before
        instants += stamps.wall - midnights
        yield Readings(instants, instants)


def _irregularity(readings: Readings) -> int:
    instants = np.sort(in_sequence(readings))
    return int((np.diff(instants) != usual_step(instants)).sum() + readings.skipped.sum())


def _lengths(starts: Stamps, ends: Stamps, instants: Ints, zone: dt.tzinfo) -> Ints:
    """Zero where an end is unusable, as operators' often are next to a change of the clock."""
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
