"""Local days, clock times and day types, for whole arrays of instants at once.

A day is a number: local days since 1970-01-01. A slot is a local clock time, counted in steps
from midnight.
"""

from __future__ import annotations

import datetime as dt
from bisect import bisect_left
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.system.horizon import HOUR, Horizon

if TYPE_CHECKING:
    from holidays import HolidayBase

DAY = 24 * HOUR
WORKING_DAY, OTHER_WEEKEND_DAY, REST_DAY_OR_HOLIDAY = range(3)
FIRST_WORKDAY, LAST_WORKDAY, OTHER_DAY_OFF, REST_DAY = 0, 4, 5, 6
"""Positions in a country's own week. In most, they are Monday, Friday, Saturday and Sunday."""

_WEEKDAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_FRIDAY, _SUNDAY = 4, 6
_EPOCH = dt.date(1970, 1, 1)
_BLOCK = 512 * DAY
"""A zone's clock changes are looked up, and cached, in blocks of this many seconds."""


@dataclass(frozen=True)
class DayGrid:
    """Where each of some consecutive intervals lies in a table of `(days, slots)`."""

    starts: Ints
    first_day: int
    rows: Ints
    slots: Ints
    slots_a_day: int

    @classmethod
    def of(cls, starts: Ints, horizon: Horizon) -> DayGrid:
        days, slots = days_and_slots(starts, horizon.timezone, horizon.step_minutes)
        first = int(days.min())
        return cls(starts, first, days - first, slots, 24 * 60 // horizon.step_minutes)

    def table(self, values: Floats) -> Floats:
        """Arrange values by day and slot. Of a repeated clock time, the later value is kept."""
        cells = np.full((self.rows.max() + 1, self.slots_a_day), np.nan)
        given = np.flatnonzero(~np.isnan(values))
        cells[self.rows[given], self.slots[given]] = values[given]
        return cells


def days_and_slots(instants: Ints, timezone: str, step_minutes: int) -> tuple[Ints, Ints]:
    """The local day and clock time of each of some sorted instants."""
    blocks = range(int(instants[0]) // _BLOCK, int(instants[-1]) // _BLOCK + 1)
    since, offsets = np.array([pair for block in blocks for pair in _offsets(timezone, block)]).T
    local = instants + offsets.repeat(np.diff(instants.searchsorted(since), append=len(instants)))
    days = local // DAY
    return days, (local - days * DAY) // (step_minutes * 60)


def weekdays(days: Ints, calendar: str | None) -> Ints:
    """Each day's position in the country's own week, as that was at the time."""
    weeks, since_monday = np.divmod(days + _EPOCH.weekday(), 7)
    spanned = range(weeks.min(), weeks.max() + 1)
    positions = np.array([_positions(calendar, week) for week in spanned])
    found: Ints = positions[weeks - weeks.min(), since_monday]
    return found


def are_holidays(days: Ints, calendar: str | None) -> Bools:
    if calendar is None:
        return np.zeros(len(days), dtype=bool)
    first, last = (_EPOCH + dt.timedelta(int(day)) for day in (days.min(), days.max()))
    years = range(first.year, last.year + 1)
    return np.isin(days, [day for year in years for day in _holidays(calendar, year)])


def day_types(days: Ints, calendar: str | None) -> Ints:
    weekday = weekdays(days, calendar)
    types = np.where(weekday == OTHER_DAY_OFF, OTHER_WEEKEND_DAY, WORKING_DAY)
    resting = (weekday == REST_DAY) | are_holidays(days, calendar)
    return np.where(resting, REST_DAY_OR_HOLIDAY, types)


def day_type_names(day: int, calendar: str | None) -> tuple[str, str, str]:
    """What the day types are called in the week of this day."""
    positions = _positions(calendar, (day + _EPOCH.weekday()) // 7)
    other, rest = (_WEEKDAY_NAMES[positions.index(off)] for off in (OTHER_DAY_OFF, REST_DAY))
    return "working days", f"{other}s", f"{rest}s and holidays"


@cache
def _positions(calendar: str | None, week: int) -> tuple[int, ...]:
    """The position of each day from Monday to Sunday, in a week that is counted from the epoch.

    The day of rest is Friday where that is free, except in Israel, and else the weekend's last
    day. A weekend of one day counts with the day before it, which is seldom a full working day.
    """
    if calendar is None:
        return tuple(range(7))
    monday, country = _EPOCH + dt.timedelta(7 * week - _EPOCH.weekday()), _country(calendar)
    weekend = [day for day in range(7) if country.is_weekend(monday + dt.timedelta(day))]
    rests_on_friday = _FRIDAY in weekend and country.country != "IL"
    rest = _FRIDAY if rests_on_friday else max(weekend, default=_SUNDAY)
    weekend = weekend if len(weekend) > 1 else [rest - 1, rest]
    workdays = sorted({*range(7)} - {*weekend}, key=lambda day: (day - weekend[-1]) % 7)
    positions = {day: position for position, day in enumerate(workdays)} | {rest: REST_DAY}
    return tuple(positions.get(day, OTHER_DAY_OFF) for day in range(7))


@cache
def _holidays(calendar: str, year: int) -> tuple[int, ...]:
    return tuple((date - _EPOCH).days for date in _country(calendar, year))


@cache
def _country(calendar: str, year: int | None = None) -> HolidayBase:
    import holidays  # slow to import, and many studies need none

    country, _, region = calendar.partition("-")
    return holidays.country_holidays(country, subdiv=region or None, years=year, expand=False)


@cache
def _offsets(timezone: str, block: int) -> tuple[tuple[int, int], ...]:
    """Pairs of an instant and the UTC offset that holds from then on, within one block."""
    zone = ZoneInfo(timezone)

    def offset_at(instant: int) -> int:
        moment = dt.datetime(1970, 1, 1, tzinfo=dt.UTC) + dt.timedelta(seconds=instant)
        return int((moment.astimezone(zone).utcoffset() or dt.timedelta()).total_seconds())

    found = [(block * _BLOCK, offset_at(block * _BLOCK))]
    for start in range(block * _BLOCK, (block + 1) * _BLOCK, DAY):
        if (offset := offset_at(start + DAY)) != found[-1][1]:
            seconds = range(start, start + DAY + 1)
            changed = bisect_left(seconds, True, key=lambda at: offset_at(at) == offset)
            found.append((seconds[changed], offset))
    return tuple(found)
