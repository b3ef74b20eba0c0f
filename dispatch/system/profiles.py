"""Values that vary in time, and the history of load."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from dispatch.arrays import Floats, Ints
from dispatch.errors import Problem, file_and_sheet
from dispatch.system.horizon import Horizon, describe_instant, to_times


class _FromTable:
    """Values that know the table that they were read from, so that messages can name it."""

    source: str
    """The files, as messages should name them."""
    sheet: str | None
    """The sheets, if the files are workbooks."""
    column: str | None = None

    @property
    def place(self) -> str:
        return file_and_sheet(self.source, self.sheet)

    def problem(self, message: str, remedy: str) -> Problem:
        return Problem(message, remedy, self.source, column=self.column, sheet=self.sheet)


def joint_sheet(sheets: Iterable[str | None]) -> str | None:
    """The sheets of values that are joined from several files, each named once."""
    return ", ".join(dict.fromkeys(filter(None, sheets))) or None


@dataclass(frozen=True)
class Profile(_FromTable):
    """A value for each of some sorted, disjoint periods. Between them lie gaps."""

    starts: Ints
    ends: Ints
    values: Floats
    source: str
    column: str | None = None
    sheet: str | None = None

    def over(self, horizon: Horizon) -> Floats:
        return self.average(horizon.starts, horizon.ends)

    def average(self, starts: Ints, ends: Ints) -> Floats:
        """The time-weighted mean over each period, or NaN unless all of it is covered."""
        first = int(self.starts.searchsorted(starts[0])) if len(starts) else 0
        own = slice(first, first + len(starts))
        if np.array_equal(self.starts[own], starts) and np.array_equal(self.ends[own], ends):
            return self.values[own].astype(float)  # most series have the plan's own step
        means, covered = self._parts(starts, ends)
        return np.where(covered == ends - starts, means, np.nan)

    def _parts(self, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
        """What the values add to each period's mean, and how many of its seconds they cover."""
        first = self.ends.searchsorted(starts, "right")
        counts = np.maximum(self.starts.searchsorted(ends) - first, 0)
        owner = np.repeat(np.arange(len(starts)), counts)
        piece = np.arange(len(owner)) + (first - counts.cumsum() + counts)[owner]
        seconds = np.minimum(self.ends[piece], ends[owner])
        seconds -= np.maximum(self.starts[piece], starts[owner])
        lengths = ends - starts
        means = np.bincount(owner, self.values[piece] * (seconds / lengths[owner]), len(starts))
        return means.astype(float), np.bincount(owner, seconds, len(starts)).astype(float)

    def describe_span(self, timezone: str) -> str:
        if not len(self.starts):
            return "it holds no values"
        first, last = (describe_instant(at, timezone) for at in (self.starts[0], self.ends[-1]))
        return f"its values run from {first} to {last}"

    def before(self, instant: int) -> Profile:
        """The periods that start before an instant."""
        kept = slice(self.starts.searchsorted(instant))
        return replace(
            self, starts=self.starts[kept], ends=self.ends[kept], values=self.values[kept]
        )


ALWAYS_ZERO = Profile(np.array([-(2**40)]), np.array([2**40]), np.zeros(1), "")
"""The forecast where all the load is that of buses, or where a zone has none."""


@dataclass(frozen=True)
class DailyProfile(_FromTable):
    """A value for each local clock hour, 0 to 23, the same every day."""

    values: Floats
    source: str
    column: str | None = None
    sheet: str | None = None

    def over(self, horizon: Horizon) -> Floats:
        return self.at(horizon.times)

    def at(self, times: pd.DatetimeIndex) -> Floats:
        hours: Ints = np.asarray(times.hour)
        return self.values[hours]


@dataclass(frozen=True)
class LayeredProfile(Profile):
    """Dated values, over a daily profile that fills their gaps on any horizon."""

    daily: DailyProfile = field(kw_only=True)

    def over(self, horizon: Horizon) -> Floats:
        means, covered = self._parts(horizon.starts, horizon.ends)
        rest = 1 - covered / (horizon.ends - horizon.starts)
        return np.asarray(means + rest * np.where(rest > 0, self.daily.over(horizon), 0))


def average_of(profile: Profile | DailyProfile, timezone: str, starts: Ints, ends: Ints) -> Floats:
    """For periods of up to an hour that need not make up a horizon. A gap is NaN."""
    if isinstance(profile, DailyProfile):
        return profile.at(to_times(starts, timezone))
    means = profile.average(starts, ends)
    if isinstance(profile, LayeredProfile):
        return np.where(np.isnan(means), average_of(profile.daily, timezone, starts, ends), means)
    return means


@dataclass(frozen=True)
class History(_FromTable):
    """Past load in MW on an even grid, unscreened, with NaN in the gaps."""

    start: int
    step_minutes: int
    actual_mw: Floats
    forecast_mw: Floats
    residual_mw: Floats
    """Actual less forecast. A residual-only history has nothing else."""
    source: str
    sheet: str | None = None

    def __len__(self) -> int:
        return len(self.residual_mw)

    @property
    def starts(self) -> Ints:
        return self.start + np.arange(len(self), dtype=np.int64) * self.step_minutes * 60

    def between(self, start: int, end: int) -> History:
        """The periods that overlap a span of time."""
        step = self.step_minutes * 60
        first = max((start - self.start) // step, 0)
        part = slice(first, max(-((self.start - end) // step), first))
        columns = self.actual_mw[part], self.forecast_mw[part], self.residual_mw[part]
        return History(
            self.start + first * step, self.step_minutes, *columns, self.source, self.sheet
        )

    def profile(self, values: Floats) -> Profile:
        """One of the three columns, without its gaps."""
        known = ~np.isnan(values)
        starts = self.starts[known]
        ends = starts + self.step_minutes * 60
        return Profile(starts, ends, values[known], self.source, sheet=self.sheet)

    def to_frame(self, timezone: str) -> pd.DataFrame:
        columns = {
            "actual_mw": self.actual_mw,
            "forecast_mw": self.forecast_mw,
            "residual_mw": self.residual_mw,
        }
        return pd.DataFrame(columns, index=to_times(self.starts, timezone))

    def to_table(self, timezone: str) -> pd.DataFrame:
        """As a history file has it: with residuals only where they say something more."""
        table = self.to_frame(timezone).reset_index()
        derived = np.isnan(self.residual_mw) | ~np.isnan(self.actual_mw + self.forecast_mw)
        return table.drop(columns="residual_mw") if derived.all() else table
