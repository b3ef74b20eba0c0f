"""The paper's estimate: past errors at the same clock time, on days of the same type."""

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.estimation.calendar import day_type_names, day_types, days_and_slots
from dispatch.estimation.forecast_errors import Errors, PastDays
from dispatch.system.horizon import Horizon
from dispatch.system.settings import Settings

AVERAGE = "Average past error"
MIN_SAMPLE = 30
"""With fewer errors than this from days of one type, all types are pooled."""


def at_clock_times(
    starts: Ints, residual_mw: Floats, horizon: Horizon, whose: str = "The history"
) -> tuple[PastDays, list[str]]:
    """Each interval's past errors at the same clock time, and any warning. There must be one."""
    past_days, residuals = _by_clock_time(starts, residual_mw, horizon)
    _, slots = days_and_slots(horizon.starts, horizon.timezone, horizon.step_minutes)
    sources, warnings = _nearest_with_data(slots, residuals), []
    if (borrowed := sources != slots).any():
        warnings.append(
            f"{whose} has no error at the clock times of {horizon.describe(borrowed)}. "
            "The nearest clock time that has any stands in."
        )
    return PastDays.of(past_days, residuals[:, sources]), warnings


def static_errors(past: PastDays, horizon: Horizon, settings: Settings) -> Errors:
    """Sample the errors of past days, of the same type where there are enough."""
    days, _ = days_and_slots(horizon.starts, horizon.timezone, horizon.step_minutes)
    warnings = []
    if settings.estimator.day_types:
        types = day_types(days, settings.holidays)
        alike = day_types(past.days, settings.holidays)[:, None] == types
        pooled = (alike & ~np.isnan(past.values)).sum(axis=0) < MIN_SAMPLE
        past = past.mapped(lambda values: np.where(alike | pooled, values, np.nan))
        if pooled.any():
            called = day_type_names(int(days[0]), settings.holidays)
            names = " and for ".join(called[kind] for kind in np.unique(types[pooled]))
            warnings.append(
                f"The history has fewer than {MIN_SAMPLE} errors at a clock time for {names}, "
                "so the day types are pooled there."
            )

    samples = past.samples()
    if (fewest := samples.counts.min()) < MIN_SAMPLE:
        warnings.append(
            f"The estimate rests on as few as {fewest} past {'error' if fewest == 1 else 'errors'} "
            "an interval, too few to show the real spread. Add history."
        )
    return Errors("static", samples, {AVERAGE: samples.mean}, tuple(warnings), past)


def _by_clock_time(starts: Ints, residual_mw: Floats, horizon: Horizon) -> tuple[Ints, Floats]:
    """Residuals as `(rows, slots)`, and each row's day. A repeated clock time gets a second row."""
    days, slots = days_and_slots(starts, horizon.timezone, horizon.step_minutes)
    slots_a_day = 24 * 60 // horizon.step_minutes
    clock = days * slots_a_day + slots
    repeated = np.append(False, clock[1:] <= np.maximum.accumulate(clock)[:-1])
    keys = 2 * (days - days.min()) + repeated
    used = np.bincount(keys) > 0
    table = np.full((used.sum(), slots_a_day), np.nan)
    table[used.cumsum()[keys] - 1, slots] = residual_mw
    return days.min() + np.flatnonzero(used) // 2, table


def _nearest_with_data(slots: Ints, residuals: Floats) -> Ints:
    candidates = np.flatnonzero(~np.isnan(residuals).all(axis=0))
    apart = np.abs(slots[:, None] - candidates)
    nearest: Ints = candidates[np.minimum(apart, residuals.shape[1] - apart).argmin(axis=1)]
    return nearest
