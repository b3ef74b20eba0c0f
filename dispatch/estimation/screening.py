"""Finding history that cannot be real, so that it does not shape the estimate."""

import math
from dataclasses import dataclass, replace
from statistics import median
from typing import Literal

import numpy as np

from dispatch.arrays import Bools, Floats, runs
from dispatch.estimation.outliers import Quantity, outliers
from dispatch.estimation.runs import SAME_MW, stuck_runs
from dispatch.system.horizon import describe_instant
from dispatch.system.profiles import History

FaultKind = Literal["drop-out", "spike", "stuck", "copy"]

_MIN_COPY_H = 3
_MIN_STUCK_H = 6
_MIN_NEAR_COPY_H = 48
_NEAR_COPY_SHARE = 0.002
_DAYS_AROUND = 7
"""A fault is described against the same time of day, this many days before and after."""


@dataclass(frozen=True)
class Fault:
    start: int
    end: int
    kind: FaultKind
    reason: str


@dataclass(frozen=True)
class Screening:
    left_out: Bools
    """Whether each interval of the history is part of a fault."""
    faults: tuple[Fault, ...]
    """In order of time. They do not overlap, and together they cover `left_out`."""

    def clean(self, history: History) -> History:
        """The history that was screened, with gaps in place of its faults."""
        return replace(
            history,
            actual_mw=np.where(self.left_out, np.nan, history.actual_mw),
            forecast_mw=np.where(self.left_out, np.nan, history.forecast_mw),
            residual_mw=np.where(self.left_out, np.nan, history.residual_mw),
        )


def screen(
    history: History, timezone: str, quantity: Quantity, offsets_from: float = math.inf
) -> Screening:
    """Find copied stretches, stuck values, drop-outs and spikes. The zone is for the wording.

    A constant error that begins at `offsets_from` or later is taken as a real offset, not as stuck.
    """
    step = history.step_minutes * 60
    left_out = np.zeros(len(history), dtype=bool)
    faults = []

    def record(first: int, after: int, kind: FaultKind, reason: str) -> None:
        start, end = (history.start + int(index) * step for index in (first, after))
        faults.append(Fault(start, end, kind, reason))
        left_out[first:after] = True

    for first, after, kind, reason in stuck_and_copied(history, offsets_from):
        for begin, end in first + runs(~left_out[first:after]):
            record(begin, end, kind, reason)

    # Copies have no error, and would make every real error look large.
    rest = Screening(left_out, ()).clean(history) if faults else history
    for first, after in runs(outliers(rest, quantity) & ~left_out):
        record(first, after, *_describe_outlier(rest, first, after, timezone))
    return Screening(left_out, tuple(sorted(faults, key=lambda fault: fault.start)))


def stuck_and_copied(
    history: History, offsets_from: float
) -> list[tuple[int, int, FaultKind, str]]:
    """Find runs of one value. Where they overlap, the most specific description comes first."""
    step_h = history.step_minutes / 60
    found: list[tuple[int, int, FaultKind, str]] = []
    for name, values in (("actual", history.actual_mw), ("forecast", history.forecast_mw)):
        for first, after in stuck_runs(values, step_h, _MIN_STUCK_H):
            hours = (after - first) * step_h
            reason = f"The {name} stays at {values[first]:,.0f} MW for {hours:,g} h."
            found.append((first, after, "stuck" if values[first] else "drop-out", reason))

    residual = history.residual_mw
    constant = stuck_runs(residual, step_h, _MIN_COPY_H)
    close = np.abs(residual) <= _NEAR_COPY_SHARE * np.abs(history.forecast_mw) + SAME_MW
    near = stuck_runs(np.where(close, 0.0, residual), step_h, _MIN_NEAR_COPY_H)
    exact = constant[np.abs(residual[constant[:, 0]]) <= SAME_MW]
    for first, after in (*near[close[near[:, 0]]], *exact):
        reason = f"The actual is a copy of the forecast for {(after - first) * step_h:,g} h"
        if (apart := np.abs(residual[first:after]).max()) > SAME_MW:
            reason += f", to within {apart:,.3g} MW"
        found.append((first, after, "copy", f"{reason}."))
    for first, after in constant[history.starts[constant[:, 0]] < offsets_from]:
        if (hours := (after - first) * step_h) >= _MIN_STUCK_H:
            reason = f"The forecast's error stays at {residual[first]:,.0f} MW for {hours:,g} h."
            found.append((first, after, "stuck", reason))
    return found


def _describe_outlier(
    history: History, first: int, after: int, timezone: str
) -> tuple[FaultKind, str]:
    """Describe a fault by the series that deviates most from the surrounding days."""
    series = {"actual": history.actual_mw, "forecast": history.forecast_mw}
    series = {name: mw for name, mw in series.items() if not np.isnan(mw[first:after]).all()}
    is_load = bool(series)
    deviations = {
        name: _largest_deviation(values, first, after, history.step_minutes)
        for name, values in (series or {"forecast's error": history.residual_mw}).items()
    }
    name = max(deviations, key=lambda name: abs(deviations[name][1] - deviations[name][2]))
    index, value, usual = deviations[name]
    falls = value < usual
    when = describe_instant(history.start + index * history.step_minutes * 60, timezone)
    return (
        "drop-out" if falls and is_load else "spike",
        f"The {name} {'falls' if falls else 'leaps'} to {value:,.0f} MW at {when}, where about "
        f"{usual:,.0f} MW is usual.",
    )


def _largest_deviation(
    values: Floats, first: int, after: int, step_minutes: int
) -> tuple[int, float, float]:
    """The position and value that deviate most within a fault, and the usual value then."""
    day = max(24 * 60 // step_minutes, 1)

    def against_usual(index: int) -> tuple[int, float, float]:
        same_time = np.arange(index % day, len(values), day)
        outside = same_time[(same_time < first) | (same_time >= after)]
        outside = outside[~np.isnan(values[outside])]
        nearest = outside[np.argsort(np.abs(outside - index), kind="stable")[: 2 * _DAYS_AROUND]]
        peers = values[nearest] if nearest.size else values[~np.isnan(values)]
        return index, float(values[index]), median(peers.tolist())

    inside = values[first:after]
    extremes = {int(first + pick(inside)) for pick in (np.nanargmin, np.nanargmax)}
    return max(map(against_usual, sorted(extremes)), key=lambda found: abs(found[1] - found[2]))
