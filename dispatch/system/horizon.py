"""The intervals that a plan covers."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dispatch.arrays import Bools, Floats, Ints, runs
from dispatch.wording import listing

HOUR = 3600
"""Instants are whole seconds since 1970 UTC wherever they are kept in arrays."""


def midnight(date: dt.date, timezone: str) -> int:
    """The instant at which a local day begins, also where the clock skips or repeats 00:00."""
    return int(dt.datetime.combine(date, dt.time(), ZoneInfo(timezone)).timestamp())


def to_times(seconds: Ints, timezone: str) -> pd.DatetimeIndex:
    times = pd.DatetimeIndex(np.asarray(seconds).astype("datetime64[s]"), tz="UTC", name="time")
    return times.tz_convert(timezone)


def local_date(instant: int, timezone: str) -> dt.date:
    return dt.datetime.fromtimestamp(instant, ZoneInfo(timezone)).date()


def describe_instant(seconds: int, timezone: str) -> str:
    return dt.datetime.fromtimestamp(seconds, ZoneInfo(timezone)).isoformat(" ", "minutes")


@dataclass(frozen=True)
class Horizon:
    """Local days of 23, 24 or 25 hours, and then any look-ahead."""

    date: dt.date
    timezone: str
    step_minutes: int
    days: int = 1
    look_ahead_hours: int = 0
    elapsed: int = 0
    """How many intervals of the first day are past, and so left out."""

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def step_h(self) -> float:
        return self.step_minutes / 60

    @cached_property
    def start(self) -> int:
        return midnight(self.date, self.timezone) + self.elapsed * self.step_minutes * 60

    @cached_property
    def end(self) -> int:
        """The end of the planned days, before any look-ahead."""
        return midnight(self.date + dt.timedelta(self.days), self.timezone)

    @cached_property
    def starts(self) -> Ints:
        return np.arange(
            self.start, self.end + self.look_ahead_hours * HOUR, self.step_minutes * 60
        )

    @property
    def ends(self) -> Ints:
        return self.starts + self.step_minutes * 60

    @property
    def planned(self) -> int:
        """How many intervals belong to the planned days."""
        return int(self.starts.searchsorted(self.end))

    @cached_property
    def times(self) -> pd.DatetimeIndex:
        """The local start of each interval."""
        return to_times(self.starts, self.timezone)

    @cached_property
    def midnights(self) -> Ints:
        """The start of each day that the horizon touches, and the end of the last."""
        instants = [midnight(self.date, self.timezone)]
        while instants[-1] <= self.starts[-1]:
            instants.append(midnight(self.date + dt.timedelta(len(instants)), self.timezone))
        return np.array(instants, dtype=np.int64)

    @cached_property
    def day_of(self) -> Ints:
        """The day of each interval, counted from zero."""
        return self.midnights.searchsorted(self.starts, "right") - 1

    @property
    def day_starts(self) -> Ints:
        """The first interval of each day."""
        return self.starts.searchsorted(self.midnights[:-1])

    def from_interval(self, first: int) -> "Horizon":
        """What is left of it from one of its planned intervals on."""
        day = int(self.day_of[first])
        elapsed = int(self.starts[first] - self.midnights[day]) // (60 * self.step_minutes)
        return replace(self, date=self.date_of(day), days=self.days - day, elapsed=elapsed)

    def intervals(self, hours: ArrayLike) -> Floats:
        """How many intervals it takes for so many hours to pass."""
        return np.ceil(np.divide(hours, self.step_h) - 1e-9)

    def blocks(self, hours: float, from_h: float = 0.0) -> Ints:
        """The block of each interval, for blocks of so many hours by the local clock.

        One begins at `from_h`, and none crosses midnight. The hour that a clock change repeats
        lengthens its block, unless it holds whole blocks.
        """
        if not hours > self.step_h:
            return np.arange(len(self))
        clock_h = (self.times.hour + self.times.minute / 60).to_numpy()
        number = np.floor((clock_h - from_h) / hours + 1e-9)
        begins = (np.diff(number) != 0) | (np.diff(self.day_of) != 0)
        begins |= (np.diff(clock_h) <= 0) & (hours <= 1)
        return np.append(0, begins.cumsum())

    def daily_sums(self, values: Floats) -> Floats:
        """Sums over the last axis, which holds the intervals."""
        sums: Floats = np.add.reduceat(values, self.day_starts, axis=-1)
        return sums

    def date_of(self, day: int) -> dt.date:
        return self.date + dt.timedelta(day)

    def describe(self, intervals: Bools, most: int = 4, dated: bool = True) -> str:
        """Marked intervals as local periods: "07:00–09:00 and 17:00–18:00 on 2019-11-13".

        Unless `dated`, the date is left out where the horizon has only one.
        """
        edges = runs(intervals)
        one_day = len(self.midnights) == 2
        periods = [self._period(first, after, one_day) for first, after in edges[: most + 1]]
        if len(edges) > most + 1:
            periods[-1] = f"{len(edges) - most} more periods"
        text = listing(periods, most)
        return f"{text} on {self.date}" if one_day and dated else text

    def _period(self, first: int, after: int, one_day: bool) -> str:
        begin, end = to_times(np.array([self.starts[first], self.ends[after - 1]]), self.timezone)
        if self.day_of[first] != self.day_of[after - 1]:
            return f"{begin:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}"
        clock = f"{begin:%H:%M}–{end:%H:%M}".replace("–00:00", "–24:00")
        return clock if one_day else f"{clock} on {begin:%Y-%m-%d}"
