"""A network's snapshots as intervals of whole days."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dispatch.arrays import Floats
from dispatch.errors import InputError
from dispatch.inputs.importers.imported import YEARS
from dispatch.inputs.importers.pypsa_network.sizes import FEWER_SNAPSHOTS
from dispatch.inputs.importers.source import Source
from dispatch.system.settings import MAX_DAYS, STEP_MINUTES

_DAY_MINUTES = 24 * 60


@dataclass(frozen=True)
class Timeline:
    date: dt.date
    is_dated: bool
    step_minutes: int
    before: int
    """The intervals between midnight and the first snapshot."""
    weights: dict[str, Floats]
    """PyPSA's three weightings of each snapshot, as multiples of its length."""

    @property
    def snapshots(self) -> int:
        return len(self.weights["objective"])

    @property
    def step_h(self) -> float:
        return self.step_minutes / 60

    @property
    def after(self) -> int:
        """The intervals between the last snapshot and midnight."""
        return -(self.before + self.snapshots) % (_DAY_MINUTES // self.step_minutes)

    @property
    def intervals(self) -> int:
        return self.before + self.snapshots + self.after

    @property
    def days(self) -> int:
        return self.intervals * self.step_minutes // _DAY_MINUTES

    def even_weight(self, key: str) -> float | None:
        """A weighting, if it is the same for all snapshots, and not 0."""
        first = float(self.weights[key][0])
        return first if first and (self.weights[key] == first).all() else None


def read_timeline(weightings: pd.DataFrame, date: dt.date, source: Source) -> Timeline:
    """Snapshots that are no times start on `date`, and last as long as they are weighted."""
    given = weightings.reindex(columns=["objective", "stores", "generators"], fill_value=1)
    hours = {key: pd.to_numeric(given[key], errors="coerce").to_numpy(float) for key in given}
    if not len(weightings) or not all(
        ((each >= 0) & (each < 1e9)).all() for each in hours.values()
    ):
        raise _error(source, "A weighting is missing or out of range.", "Use a number of hours.")
    times, before = _times(weightings.index), 0
    step = _weighted_step(hours["stores"])
    if times is not None:
        step = _even_step(times, source) if len(times) > 1 else step
        date, before = times[0].date(), _intervals_since_midnight(times[0], step, source)
    weights = {key: each * 60 / step for key, each in hours.items()}
    timeline = Timeline(date, times is not None, step, before, weights)
    if timeline.days > MAX_DAYS:
        message = f"They cover {timeline.days} days, and a plan covers {MAX_DAYS} at most."
        raise _error(source, message, FEWER_SNAPSHOTS)
    if date.year not in YEARS:
        remedy = f"Move them to the years {YEARS[0]} to {YEARS[-1]}."
        raise _error(source, f"A study cannot start on {date}.", remedy)
    return timeline


def _times(snapshots: pd.Index) -> pd.DatetimeIndex | None:
    """In UTC. Older versions of PyPSA wrote times that it now reads as texts."""
    is_time = snapshots.astype(str).str.match(r"\d{4}-\d\d-\d\d")
    if not is_time.any():
        return None
    return pd.to_datetime(snapshots.where(is_time), format="ISO8601", utc=True, errors="coerce")


def _weighted_step(hours: Floats) -> int:
    return next((step for step in STEP_MINUTES.values() if (hours * 60 == step).all()), 60)


def _even_step(times: pd.DatetimeIndex, source: Source) -> int:
    gaps = np.array((times[1:] - times[:-1]) / pd.Timedelta(minutes=1))
    is_faulty = (gaps != gaps[0]) | ~np.isin(gaps, list(STEP_MINUTES.values()))
    if is_faulty.any():
        at = int(is_faulty.argmax())
        message = (
            f"A study needs even steps of 15, 30 or 60 minutes, but snapshot {at + 2}, "
            f"{times[at + 1]}, follows {times[at]}."
        )
        raise _error(source, message, "Resample the network to one of those steps.")
    return int(gaps[0])


def _intervals_since_midnight(first: pd.Timestamp, step: int, source: Source) -> int:
    intervals = (
        np.nan if pd.isna(first) else (first - first.normalize()).total_seconds() / 60 / step
    )
    if not float(intervals).is_integer():
        message = f"The first, {first}, is not a whole number of steps after midnight."
        raise _error(source, message, "Label each snapshot with the start of its interval.")
    return int(intervals)


def _error(source: Source, message: str, remedy: str) -> InputError:
    return InputError(source.problem(("snapshots",), message, remedy))
