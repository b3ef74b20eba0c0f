"""From an estimate for each planned day, by clock time, to one for the horizon's intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.estimation.calendar import days_and_slots
from dispatch.system.horizon import Horizon


@dataclass(frozen=True)
class DayEstimate:
    days: Ints
    """The past days, and then the planned one."""
    sample: Floats
    """`(days, slots)`: the planned day's error, as each past day suggests it."""
    reasons: dict[str, Floats]
    gains: dict[str, float]
    """As `Errors.predictors`, for the predictors that it uses."""


def by_interval(
    estimates: Sequence[DayEstimate], horizon: Horizon
) -> tuple[Ints, Floats, dict[str, Floats], dict[str, float]]:
    """The days before the horizon, their values and the reasons by interval, and the gains.

    A predictor's gain is that of the first day that uses it.
    """
    days, slots = days_and_slots(horizon.starts, horizon.timezone, horizon.step_minutes)
    past_days = estimates[0].days[:-1]
    columns = []
    reasons: dict[str, Floats] = {}
    gains: dict[str, float] = {}
    for estimate in estimates:
        today = days == estimate.days[-1]
        columns.append(estimate.sample[: len(past_days), slots[today]])
        for reason, part in estimate.reasons.items():
            reasons.setdefault(reason, np.zeros(len(horizon)))[today] = part[slots[today]]
        gains = estimate.gains | gains
    return past_days, np.hstack(columns), reasons, gains
