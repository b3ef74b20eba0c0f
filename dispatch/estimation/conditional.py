"""The conditional estimate: error = location + scale · ε."""

import numpy as np
from scipy.signal import lfilter

from dispatch.arrays import Floats
from dispatch.estimation.calendar import days_and_slots
from dispatch.estimation.forecast_errors import Errors, PastDays
from dispatch.estimation.known import Known
from dispatch.system.horizon import Horizon
from dispatch.system.settings import Settings


class UnfitError(Exception):
    """The history cannot carry the conditional model. The text says why."""


def conditional_errors(
    known: Known, forecast_mw: Floats, horizon: Horizon, settings: Settings
) -> Errors:
    past_days, past_slots = days_and_slots(
        known.history.starts, horizon.timezone, horizon.step_minutes
    )
    days, slots = days_and_slots(horizon.starts, horizon.timezone, horizon.step_minutes)
    table = np.full((days[0] - past_days[0], 24 * 60 // horizon.step_minutes), np.nan)
    table[past_days - past_days[0], past_slots] = known.history.residual_mw
    seen = ~np.isnan(table)
    weight = lfilter([1], [1, -0.9], seen, axis=0)
    level = lfilter([1], [1, -0.9], np.nan_to_num(table), axis=0) / (weight + 1e-9)
    misses = table[2:] - level[:-2]
    if (~np.isnan(misses)).sum(axis=0).min() < 60:
        raise UnfitError("it needs 60 days of errors")
    past = PastDays.of(past_days[0] + 2 + np.arange(len(misses)), (level[-1] + misses)[:, slots])
    samples = past.samples()
    return Errors("conditional", samples, {"Recent errors": samples.mean}, (), past)
