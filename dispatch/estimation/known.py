"""The history as known at the cut-off. Estimators see only this, which prevents look-ahead."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.estimation.calendar import DAY
from dispatch.estimation.history_used import HistoryUsed
from dispatch.estimation.screening import Fault, Screening, screen
from dispatch.system.horizon import HOUR, Horizon, describe_instant
from dispatch.system.profiles import History, Profile
from dispatch.system.settings import Settings

STALE_DAYS = 2
"""A history that ends this long before the cut-off draws a warning."""
_SCREENING_DAYS = 60
"""Screening sees at least this much, since a short window cannot show what is usual."""


@dataclass(frozen=True)
class Known:
    """What a planner knew at the cut-off."""

    unscreened: History
    """A copy at the history's own step. After the cut-off it holds forecasts only."""
    cutoff: int
    window_end: int
    """The eve's cut-off, or the end of the last known outcome if that is later."""
    horizon: Horizon
    settings: Settings

    @property
    def eve_cutoff(self) -> int:
        return cutoff_on_the_eve(self.horizon, self.settings)

    @property
    def has_news(self) -> bool:
        """Whether it holds any outcome that was not known on the eve."""
        return self.window_end > self.eve_cutoff

    @property
    def window_start(self) -> int:
        return self.window_end - self.settings.estimator.window_days * DAY

    @cached_property
    def history(self) -> History:
        """The screened window at the plan's step, up to the plan's start or the last outcome."""
        past = self._screening.clean(self.unscreened)
        origin, step = self.horizon.start, self.horizon.step_minutes * 60
        after = max((self.window_end - origin) // step, 0)
        first = min(-((origin - max(self.window_start, past.start)) // step), after)
        starts = origin + step * np.arange(first, after)
        settled = starts + step <= min(self.cutoff, self.window_end)
        return replace(
            past,
            start=origin + first * step,
            step_minutes=self.horizon.step_minutes,
            actual_mw=np.where(settled, _averaged(past, past.actual_mw, starts, step), np.nan),
            forecast_mw=_averaged(past, past.forecast_mw, starts, step),
            residual_mw=np.where(settled, _averaged(past, past.residual_mw, starts, step), np.nan),
        )

    @property
    def screened(self) -> tuple[Fault, ...]:
        """The faults that were left out of the window."""
        return tuple(fault for fault in self._screening.faults if fault.end > self.window_start)

    @property
    def warnings(self) -> tuple[str, ...]:
        found = []
        if faults := self.screened:
            found.append(_screened_warning(faults, self.window_start, self.horizon.timezone))
        if self.unscreened.step_minutes > self.horizon.step_minutes:
            found.append(
                f"The history has a step of {self.unscreened.step_minutes} minutes and the plan "
                f"one of {self.horizon.step_minutes}. Each past error is held over its period, so "
                "the spread within that period is missing from the estimate."
            )
        return tuple(found)

    def measured_against(self, forecast_mw: Floats) -> Known:
        """The same, with the errors within the horizon measured against the plan's forecast.

        The history may hold an older forecast for those hours, or none.
        """
        past, horizon = self.unscreened, self.horizon
        if self.window_end <= horizon.start:
            return self
        forecast = Profile(horizon.starts, horizon.ends, forecast_mw, past.source)
        planned = forecast.average(past.starts, past.starts + past.step_minutes * 60)
        residual = past.actual_mw - planned
        measured = replace(
            past,
            forecast_mw=np.where(np.isnan(planned), past.forecast_mw, planned),
            residual_mw=np.where(np.isnan(residual), past.residual_mw, residual),
        )
        return replace(self, unscreened=measured)

    def used(self, timezone: str) -> HistoryUsed | None:
        """The days that the window really holds, which are often fewer than the settings allow."""
        return HistoryUsed.of(self.history.starts[~np.isnan(self.history.residual_mw)], timezone)

    @cached_property
    def _screening(self) -> Screening:
        demand = self.settings.demand
        if not demand.screen:
            return Screening(np.zeros(len(self.unscreened), dtype=bool), ())
        offsets_from = self.horizon.start - DAY if self.has_news else math.inf
        return screen(self.unscreened, self.horizon.timezone, demand.quantity, offsets_from)


def known_before(
    history: History, horizon: Horizon, settings: Settings, at: int | None = None
) -> Known:
    """Copy out the outcomes that end by the cut-off, and the forecasts that go with them.

    `at` is the instant of a re-plan, or None on the eve. The horizon is the whole plan's either
    way. The window moves on from the eve's only as far as there are new outcomes, so a re-plan
    that knows nothing new gets the eve's estimate.
    """
    cutoff, window_end = cutoff_at(horizon, settings, at), cutoff_on_the_eve(horizon, settings)
    if at is not None:
        window_end = _end_of_outcomes(history, window_end, cutoff)
    since = window_end - max(settings.estimator.window_days, _SCREENING_DAYS) * DAY
    copy = _copy_known(history, since, min(cutoff, window_end), max(horizon.start, window_end))
    return Known(copy, cutoff, window_end, horizon, settings)


def cutoff_on_the_eve(horizon: Horizon, settings: Settings) -> int:
    return horizon.start - round(settings.estimator.lead_hours * HOUR)


def cutoff_at(horizon: Horizon, settings: Settings, at: int | None) -> int:
    """The cut-off of a re-plan at an instant, or else the eve's."""
    if at is None:
        return cutoff_on_the_eve(horizon, settings)
    return at - round(settings.estimator.delay_hours * HOUR)


def _end_of_outcomes(history: History, earliest: int, latest: int) -> int:
    """When the last period with an outcome ends, up to `latest`. It is at least `earliest`."""
    part = history.between(earliest, latest)
    ends = part.starts + part.step_minutes * 60
    present = np.isfinite(part.actual_mw) | np.isfinite(part.residual_mw)
    return int(ends[present & (ends <= latest)].max(initial=earliest))


def _copy_known(history: History, since: int, cutoff: int, until: int) -> History:
    step = history.step_minutes * 60
    first = max((since - history.start) // step, 0)
    outcomes_end = max((cutoff - history.start) // step, first)
    forecasts_end = max(-((history.start - until) // step), first)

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
