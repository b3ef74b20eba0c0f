"""The instants at which the rows of a table begin, or end, in the order of the file."""

import datetime as dt
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from dispatch.arrays import Bools, Ints
from dispatch.errors import InputError
from dispatch.inputs.timeseries.axis import Axis
from dispatch.inputs.timeseries.clocks import read_stamps
from dispatch.inputs.timeseries.endings import counted_from_midnight, read_endings, stated_lengths
from dispatch.inputs.timeseries.vocabulary import Source
from dispatch.inputs.timeseries.zone_names import stated_zone, unknown_zones
from dispatch.tables import Table
from dispatch.tables.cells import filled
from dispatch.tables.spellings import DAY
from dispatch.tables.stamps import UNKNOWN, Stamps
from dispatch.tables.values import STAMP_REMEDY
from dispatch.tables.words import counted, quoted
from dispatch.tables.zones import in_sequence, read_in_zone

_YEAR_2200 = 7_258_118_400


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
    """Find the instant of each row. Only the `valued` rows, with a value, need a valid time."""
    stamps, ends = read_stamps(table, axis)
    known = (stamps.wall >= DAY) & (stamps.wall < _YEAR_2200)
    _refuse_unreadable(table, axis, ~known & (valued | ~known.any()))
    rows = np.flatnonzero(known)
    stamps, ends = stamps.select(rows), ends and ends.select(rows)
    local = bool((stamps.offset == UNKNOWN).any())
    zone = _zone(table, axis, source, timezone, needed=local)

    starts_known = ends or axis.counts_periods
    ending, warnings = (False, []) if starts_known else _marks_ends(table, axis, source, stamps)
    warnings += unknown_zones(table, axis, zone) if local else []
    readings = read_in_zone(stamps, zone)
    if axis.counts_periods:
        readings = counted_from_midnight(stamps, zone)
        warnings.append(
            f"Period 1 was taken to begin at midnight in {zone}. If the zone is another, set "
            f"{table.file.setting('timezone')}. If the day begins at another hour, give times."
        )
    elif ending and stamps.has_clock:
        readings = read_endings(stamps, zone, counts_hours=axis.counts_hours)
    skipped = readings.skipped & stamps.has_clock
    warnings += _skipped_rows(table, axis, source, zone, rows[skipped & valued[rows]])
    instants = in_sequence(readings)
    if readings.repeated.any() and abs(np.sign(np.diff(instants)).mean()) < 0.5:
        warnings.append(
            "The rows are unsorted and have no offsets. Of an hour that the clocks repeat, "
            "the upper row was taken as the earlier."
        )
    lengths = stated_lengths(stamps, ends, instants, zone) if ends else np.zeros_like(instants)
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


def _marks_ends(table: Table, axis: Axis, source: Source, stamps: Stamps) -> tuple[bool, list[str]]:
    if table.file.settings.hour_ending is not None:
        return table.file.settings.hour_ending, []
    if source.hour_ending or axis.marks_ends:
        return True, []
    if not stamps.counts_to_24:
        if axis.counts_hours and (stamps.wall % DAY).all():
            raise table.file.error(
                "The hours could count from 0 or from 1, since neither 0 nor 24 is among them.",
                f"Set {table.file.setting('hour_ending', True, False)}.",
            )
        return False, []
    return True, [
        "The hours run to 24, so each stamp was taken as the end of its interval. "
        f"To confirm or change that, set {table.file.setting('hour_ending', True, False)}."
    ]


def _skipped_rows(
    table: Table, axis: Axis, source: Source, zone: dt.tzinfo, rows: Ints
) -> list[str]:
    """Refuse values in an hour that the clocks skip, or warn if the source always fills it."""
    if not len(rows):
        return []
    if source.fills_skipped_hour:
        return [f"Left out {counted(len(rows), 'row')} in the hour that the clocks skip."]
    message = f"The clocks of {zone} skip {{}}, yet the row has values."
    remedy = f"Set the file's true zone, such as {table.file.setting('timezone', 'UTC')}."
    marked = np.isin(np.arange(len(table)), rows)
    raise InputError(*table.column(axis.clock or axis.columns[0]).faults(marked, message, remedy))


def _refuse_unreadable(table: Table, axis: Axis, bad: Bools) -> None:
    if not bad.any():
        return
    column = table.column(axis.columns[0])
    empty = ~filled(column.texts)
    message = "{} is not a date or a time between 1970 and 2200."
    if axis.clock or axis.month_and_day:
        others = ", ".join(map(quoted, axis.columns[1:]))
        message = f"{{}} and the row's {others} do not make a date and a time."
    raise InputError(
        *column.faults(bad & empty, "The row has no time.", STAMP_REMEDY),
        *column.faults(bad & ~empty, message, STAMP_REMEDY),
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
