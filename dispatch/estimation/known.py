"""The history as known at the cut-off. Estimators see only this, which prevents look-ahead."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.estimation.calendar import DAY, days_and_slots
from dispatch.estimation.screening import Fault, screen
from dispatch.system.horizon import HOUR, Horizon, describe_instant
from dispatch.system.profiles import History
from dispatch.system.settings import Settings

_SCREENING_DAYS = 60
"""Screening sees at least this much, since a short window cannot show what is usual."""


@dataclass(frozen=True)
class HistoryUsed:
    """The local days that gave an estimate any forecast error to learn from."""

    first: dt.date
    last: dt.date
    days: int
    """How many there are. Days in a gap, or screened out in full, do not count."""


@dataclass(frozen=True)
class Known:
    """What a planner knew at the cut-off."""

    history: History
    """A screened copy at the plan's step, from the window's start up to the plan's.

    After the cut-off it holds forecasts only.
    """
    cutoff: int
    screened: tuple[Fault, ...]
    """The faults that were left out of the window."""
    warnings: tuple[str, ...]

    def used(self, timezone: str) -> HistoryUsed | None:
        """The days that the window really holds, which are often fewer than the settings allow."""
        starts = self.history.starts[~np.isnan(self.history.residual_mw)]
        if not len(starts):
            return None
        days = np.unique(days_and_slots(starts, timezone, self.history.step_minutes)[0])
        first, last = days[[0, -1]].astype("datetime64[D]").tolist()
        return HistoryUsed(first, last, len(days))


def known_before(history: History, horizon: Horizon, settings: Settings) -> Known:
    """Copy out the outcomes that end by the cut-off, and the forecasts up to the plan's start."""
    cutoff = horizon.start - round(settings.estimator.lead_hours * HOUR)
    window_start = cutoff - settings.estimator.window_days * DAY
    since = min(window_start, cutoff - _SCREENING_DAYS * DAY)
    past = _copy_known(history, since, cutoff, horizon.start)

    faults: tuple[Fault, ...] = ()
    if settings.demand.screen:
        screening = screen(past, horizon.timezone, settings.demand.quantity)
        past = screening.clean(past)
        faults = tuple(fault for fault in screening.faults if fault.end > window_start)

    warnings = [_screened_warning(faults, window_start, horizon.timezone)] if faults else []
    if history.step_minutes > horizon.step_minutes:
        warnings.append(
            f"The history has a step of {history.step_minutes} minutes and the plan one of "
            f"{horizon.step_minutes}. Each past error is held over its period, so the spread "
            "within that period is missing from the estimate."
        )

    step = horizon.step_minutes * 60
    count = max(horizon.start - max(window_start, history.start), 0) // step
    starts = horizon.start + step * np.arange(-count, 0)
    settled = starts + step <= cutoff
    at_step = History(
        start=horizon.start - count * step,
        step_minutes=horizon.step_minutes,
        actual_mw=np.where(settled, _averaged(past, past.actual_mw, starts, step), np.nan),
        forecast_mw=_averaged(past, past.forecast_mw, starts, step),
        residual_mw=np.where(settled, _averaged(past, past.residual_mw, starts, step), np.nan),
        source=history.source,
        sheet=history.sheet,
    )
    return Known(at_step, cutoff, faults, tuple(warnings))


def _copy_known(history: History, since: int, cutoff: int, plan_start: int) -> History:
    step = history.step_minutes * 60
    first = max((since - history.start) // step, 0)
    outcomes_end = max((cutoff - history.start) // step, first)
    forecasts_end = max(-((history.start - plan_start) // step), first)

    def copy(values: Floats, end: int) -> Floats:
        kept, copied = values[first:end], np.full(forecasts_end - first, np.nan)
        copied[: len(kept)] = np.where(np.isfinite(kept), kept, np.nan)
        return copied

    return replace(
        history,
        start=history.start + first * step,
        actual_mw=copy(history.actual_mw, outcomes_end),
        forecast_mw=copy(history.forecast_mw, forecasts_end),
        residual_mw=copy(history.residual_mw, outcomes_end),
    )


def _averaged(history: History, values: Floats, starts: Ints, step: int) -> Floats:
    """The mean over each interval, or NaN unless all of it is covered."""
    if not len(starts):
        return np.empty(0)
    own_step = history.step_minutes * 60
    first, misaligned = divmod(int(starts[0]) - history.start, own_step)
    if misaligned or step % own_step:
        return history.profile(values).average(starts, starts + step)
    parts = step // own_step
    means: Floats = values[first : first + len(starts) * parts].reshape(-1, parts).mean(axis=1)
    return means


def _screened_warning(faults: tuple[Fault, ...], window_start: int, timezone: str) -> str:
    hours = sum(fault.end - max(fault.start, window_start) for fault in faults) / HOUR
    count = "1 fault" if len(faults) == 1 else f"{len(faults)} faults"
    return (
        f"Screening left {hours:,g} h of history out of the estimate ({count}, the latest from "
        f"{describe_instant(faults[-1].start, timezone)}). `dispatch check` lists the faults."
    )
