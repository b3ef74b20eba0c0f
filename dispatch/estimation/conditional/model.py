"""Location, scale and past misses, put together into a sample for each interval."""

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.estimation.calendar import days_and_slots
from dispatch.estimation.conditional.analogues import SimilarDays
from dispatch.estimation.conditional.known_days import KnownDays, UnfitError, known_days
from dispatch.estimation.conditional.location import HUBER, predict_location
from dispatch.estimation.conditional.scale import predict_scale
from dispatch.estimation.conditional.tables import earlier
from dispatch.estimation.forecast_errors import Errors, PastDays
from dispatch.estimation.known import Known
from dispatch.estimation.runs import SAME_MW
from dispatch.estimation.static import MIN_SAMPLE
from dispatch.system.horizon import Horizon
from dispatch.system.settings import Settings

_WARM_UP_DAYS = 28
"""The first predictions rest on so little that their misses say nothing of today's."""
_LARGEST_EPSILON = 12.0
"""In mean absolute misses, about 10 σ: an unscreened fault cannot carry off the mean."""
_CENTRING_STEPS = 3
_MOST_REPEATS = 0.75
_FEW_MISSES = 120
_SKEW = "Large errors lean one way"


def conditional_errors(
    known: Known, forecast_mw: Floats, horizon: Horizon, settings: Settings
) -> Errors:
    """Raises `UnfitError` if the history is too short or too regular."""
    days, slots = days_and_slots(horizon.starts, horizon.timezone, horizon.step_minutes)
    columns = []
    reasons: dict[str, Floats] = {}
    for seen in known_days(known, forecast_mw, horizon, settings):
        today = days == seen.days[-1]
        sample, parts = _one_day(seen)
        past_days = seen.days[: -seen.gap]
        columns.append(sample[: -seen.gap, slots[today]])
        for reason, part in parts.items():
            reasons.setdefault(reason, np.zeros(len(horizon)))[today] = part[slots[today]]

    past = PastDays.of(past_days, np.hstack(columns))
    samples = past.samples()
    reasons = {reason: part for reason, part in reasons.items() if part.any()}
    reasons[_SKEW] = samples.mean - sum(reasons.values())
    warnings = []
    if (fewest := samples.counts.min()) < _FEW_MISSES:
        warnings.append(
            f"The spread rests on the misses of only {fewest} past days, and is likely too "
            "narrow. Half a year of history or more gives a reliable one."
        )
    if horizon.days > 1:
        warnings.append(
            "The history shows only how day-ahead forecasts err. If the forecast for the later "
            "days is less accurate than those, their real spread is wider than estimated."
        )
    return Errors("conditional", samples, reasons, tuple(warnings), past)


def _one_day(seen: KnownDays) -> tuple[Floats, dict[str, Floats]]:
    """The last day's error if it missed as each past day did, and the reasons for its location."""
    counted = _misses_that_count(seen)
    similar = SimilarDays.of(seen)
    location = predict_location(seen, similar)
    scale = predict_scale(seen, seen.residual - location.values, similar)
    epsilon = np.where(counted, (seen.raw_residual - location.values) / scale, np.nan)

    # Today's fit has learnt from every past miss. What older fits missed on average is stale.
    # Centring by Huber's rule, as the fit does, leaves skewed errors their skew.
    for _ in range(_CENTRING_STEPS):
        epsilon -= np.nanmean(np.clip(epsilon, -HUBER, HUBER), axis=0)
    epsilon = np.clip(epsilon, -_LARGEST_EPSILON, _LARGEST_EPSILON)
    return location.values[-1] + scale[-1] * epsilon, location.reasons


def _misses_that_count(seen: KnownDays) -> Bools:
    present = ~np.isnan(seen.raw_residual)
    counted = present & (earlier(present.cumsum(axis=0, dtype=float), seen.gap) >= _WARM_UP_DAYS)
    if counted.sum(axis=0).min() < MIN_SAMPLE:
        raise UnfitError(
            f"it needs errors from {_WARM_UP_DAYS + seen.gap - 1 + MIN_SAMPLE} days at every "
            f"clock time, and the window has {present.sum(axis=0).min()}"
        )
    changes = np.abs(np.diff(seen.raw_residual, axis=0))
    if (changes <= SAME_MW).sum() > _MOST_REPEATS * (~np.isnan(changes)).sum():
        raise UnfitError("the errors hardly change from day to day, so there is nothing to learn")
    return counted
