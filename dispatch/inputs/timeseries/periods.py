"""Columns of a table as values over sorted, disjoint periods."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.errors import InputError
from dispatch.inputs.timeseries.axis import Axis
from dispatch.inputs.timeseries.joining import without_gaps
from dispatch.inputs.timeseries.steps import infer_lengths, usual_step
from dispatch.inputs.timeseries.timeline import Timeline, read_timeline
from dispatch.inputs.timeseries.vocabulary import Source
from dispatch.system.horizon import HOUR, describe_instant
from dispatch.system.profiles import Profile
from dispatch.tables import Table
from dispatch.tables.files import MOST_REPORTED
from dispatch.tables.spellings import DAY
from dispatch.tables.stamps import UNKNOWN, Stamps
from dispatch.tables.words import counted
from dispatch.tables.zones import read_in_zone


@dataclass(frozen=True)
class Periods:
    starts: Ints
    ends: Ints
    profiles: dict[str, Profile]
    """Each column, without its gaps."""
    zone: dt.tzinfo
    description: str
    warnings: tuple[str, ...]


def read_periods(
    table: Table, axis: Axis, values: Mapping[str, Floats], source: Source, timezone: str | None
) -> Periods:
    """Put columns that are already read as numbers on the table's time axis."""
    matrix = np.array(list(values.values())).reshape(len(values), len(table))
    timeline = read_timeline(table, axis, source, timezone, ~np.isnan(matrix).all(axis=0))
    order = np.argsort(timeline.instants, kind="stable")
    instants, rows = timeline.instants[order], timeline.rows[order]
    matrix, warnings = matrix[:, rows], timeline.warnings
    firsts = np.flatnonzero(np.diff(instants, prepend=UNKNOWN))
    if len(firsts) < len(instants):
        matrix, clashes = _merge_repeats(matrix, firsts)
        if len(clashes):
            warnings += (_report_clashes(table, axis, source, rows, instants, clashes),)
    starts, ends = _bounds(instants[firsts], timeline.lengths[order][firsts], timeline)

    overlaps = np.flatnonzero(ends[:-1] - starts[1:] > HOUR)  # less is a slip at a clock change
    if len(overlaps):
        earlier, later = rows[firsts[overlaps[0] : overlaps[0] + 2]]
        message = f"This period begins before that of row {table.rows[earlier]} ends."
        raise InputError(table.problem(message, "Give each time one value.", index=later))
    ends[:-1] = np.minimum(ends[:-1], starts[1:])
    profiles = {
        name: without_gaps(Profile(starts, ends, column, table.file.label, name, table.file.sheet))
        for name, column in zip(values, matrix, strict=True)
    }
    return Periods(starts, ends, profiles, timeline.zone, timeline.description, warnings)


def _merge_repeats(matrix: Floats, firsts: Ints) -> tuple[Floats, Ints]:
    """The last value given for each time, and the rows that contradict an earlier one."""
    positions = np.arange(matrix.shape[1])
    group = np.repeat(firsts, np.diff(firsts, append=len(positions)))
    latest = np.maximum.accumulate(np.where(np.isnan(matrix), group, positions), axis=1)
    carried = np.take_along_axis(matrix, latest, axis=1)
    changed = ~np.isnan(carried[:, :-1]) & (carried[:, 1:] != carried[:, :-1])
    clashes = np.flatnonzero(changed.any(axis=0) & (group != positions)[1:]) + 1
    return carried[:, np.append(firsts[1:], len(positions)) - 1], clashes


def _report_clashes(
    table: Table, axis: Axis, source: Source, rows: Ints, instants: Ints, clashes: Ints
) -> str:
    """Warn of the few repeated times that a source is known for, and refuse any others."""
    near = np.unique(instants[clashes] // DAY)
    if source.fills_skipped_hour and len(clashes) <= 4 * len(near) and (np.diff(near) > 300).all():
        return (
            f"{counted(len(clashes), 'time')} given twice, the first at "
            f"{describe_instant(int(instants[clashes[0]]), 'UTC')}. The lower row was used."
        )
    remedy = (
        "Keep one row for each time. If the clocks went back, add offsets or set "
        f"{table.file.setting('timezone')}."
    )
    if len(clashes) > 20 * len(np.unique(instants)):
        remedy = "Give each row its time of day, or a plain date and a column 'Settlement period'."
    problems = [
        table.problem(
            f"Row {table.rows[rows[at - 1]]} has the same time, and other values.",
            remedy,
            index=rows[at],
            column=axis.columns[0],
        )
        for at in clashes[:MOST_REPORTED]
    ]
    if len(clashes) > MOST_REPORTED:
        message = f"{len(clashes):,} rows in all repeat a time."
        problems.append(table.problem(message, "If the file holds several areas, split it."))
    raise InputError(*problems)


def _bounds(instants: Ints, stated: Ints, timeline: Timeline) -> tuple[Ints, Ints]:
    if timeline.ending:
        return instants - infer_lengths(-instants[::-1])[::-1], instants.copy()
    if usual_step(instants, HOUR if timeline.has_clock else DAY) >= DAY - HOUR:
        ends = _calendar_ends(instants, timeline.zone)
    else:
        ends = instants + infer_lengths(instants)
    return instants, np.where(stated > 0, instants + stated, ends)


def _calendar_ends(starts: Ints, zone: dt.tzinfo) -> Ints:
    """The ends of days, weeks or months. They follow the local calendar, so lengths vary."""
    epoch = dt.datetime.fromtimestamp(0, dt.UTC)
    local = ((epoch + dt.timedelta(seconds=at)).astimezone(zone) for at in starts.tolist())
    wall = np.array([time.replace(tzinfo=None) for time in local], dtype="datetime64[s]")
    months = wall.astype("datetime64[M]")
    if len(starts) > 1 and (wall == months).all():
        step = usual_step(months.astype(np.int64))
        following = (months + (step if step in (3, 12) else 1)).astype("datetime64[s]")
    else:
        days = usual_step(wall.astype("datetime64[D]").astype(np.int64), 1)
        following = wall + np.timedelta64(7 if days == 7 else 1, "D")
    stamps = Stamps(following.astype(np.int64), np.full(len(starts), UNKNOWN), has_clock=False)
    ends = read_in_zone(stamps, zone).before
    # Rows that keep another zone's days miss each other by an hour when the clock changes.
    ends[:-1] = np.where(abs(starts[1:] - ends[:-1]) <= HOUR, starts[1:], ends[:-1])
    return ends
