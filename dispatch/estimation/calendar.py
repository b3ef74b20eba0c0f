"""Local days, clock times and day types, for whole arrays of instants at once.

A day is a number: local days since 1970-01-01. A slot is a local clock time, counted in steps
from midnight.
"""

import datetime as dt
from bisect import bisect_left
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from dispatch.arrays import Bools, Ints
from dispatch.system.horizon import HOUR

DAY = 24 * HOUR
WORKING_DAY, SATURDAY, SUNDAY_OR_HOLIDAY = range(3)
DAY_TYPE_NAMES = ("working days", "Saturdays", "Sundays and holidays")

_EPOCH = dt.date(1970, 1, 1)
_BLOCK = 512 * DAY
"""A zone's clock changes are looked up, and cached, in blocks of this many seconds."""


def days_and_slots(instants: Ints, timezone: str, step_minutes: int) -> tuple[Ints, Ints]:
    """The local day and clock time of each of some sorted instants."""
    blocks = range(int(instants[0]) // _BLOCK, int(instants[-1]) // _BLOCK + 1)
    since, offsets = np.array([pair for block in blocks for pair in _offsets(timezone, block)]).T
    local = instants + offsets.repeat(np.diff(instants.searchsorted(since), append=len(instants)))
    days = local // DAY
    return days, (local - days * DAY) // (step_minutes * 60)


def weekdays(days: Ints) -> Ints:
    """Monday is 0."""
    return (days + _EPOCH.weekday()) % 7


def are_holidays(days: Ints, calendar: str | None) -> Bools:
    if calendar is None:
        return np.zeros(len(days), dtype=bool)
    first, last = (_EPOCH + dt.timedelta(int(day)) for day in (days.min(), days.max()))
    years = range(first.year, last.year + 1)
    return np.isin(days, [day for year in years for day in _holidays(calendar, year)])


def day_types(days: Ints, calendar: str | None) -> Ints:
    weekday = weekdays(days)
    types = np.where(weekday == 5, SATURDAY, WORKING_DAY)
    return np.where((weekday == 6) | are_holidays(days, calendar), SUNDAY_OR_HOLIDAY, types)


@cache
def _holidays(calendar: str, year: int) -> tuple[int, ...]:
    import holidays  # slow to import, and many studies need none

    country, _, region = calendar.partition("-")
    dates = holidays.country_holidays(country, subdiv=region or None, years=year)
    return tuple((date - _EPOCH).days for date in dates)


@cache
def _offsets(timezone: str, block: int) -> tuple[tuple[int, int], ...]:
    """Each offset from UTC within a block, after the instant from which it holds."""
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
