"""Location, scale and past misses, put together into a sample for each interval."""

from collections.abc import Sequence

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.distributions import Samples
from dispatch.estimation.conditional.analogues import SimilarDays
from dispatch.estimation.conditional.by_interval import DayEstimate, by_interval
from dispatch.estimation.conditional.intraday import LatestMisses, updated
from dispatch.estimation.conditional.known_days import KnownDays, UnfitError, known_days
from dispatch.estimation.conditional.location import HUBER, location_model
from dispatch.estimation.conditional.predictors import Predictor, with_predictors
from dispatch.estimation.conditional.scale import predict_scale
from dispatch.estimation.conditional.tables import lagged
from dispatch.estimation.forecast_errors import Errors, PastDays
from dispatch.estimation.known import Known
from dispatch.estimation.runs import SAME_MW
from dispatch.estimation.static import MIN_SAMPLE
from dispatch.system.horizon import Horizon
from dispatch.system.settings import Settings

_WARM_UP_DAYS = 28
"""The first predictions rest on too little data, so their misses are left out of the sample."""
_LARGEST_EPSILON = 12.0
"""The limit on ε, in mean absolute misses (about 10 σ), so that a fault cannot skew the mean."""
_CENTRING_STEPS = 3
_MAX_REPEAT_SHARE = 0.75
_FEW_MISSES = 120
_MIN_UPDATED_SAMPLE = 20
_LAST_HOURS = "Errors of the last hours"
SKEW = "Large errors lean one way"


def conditional_errors(
    known: Known,
    forecast_mw: Floats,
    horizon: Horizon,
    settings: Settings,
    predictors: Sequence[Predictor],
) -> Errors:
    """Estimate the errors. Raises `UnfitError` if the history is too short or too regular."""
    planned_days = known_days(known, forecast_mw, horizon, settings)
    estimates = [_predict_day(one_day, predictors) for one_day in planned_days]
    days, values, reasons, gains = by_interval(estimates, horizon)
    past = PastDays.of(days, values)
    samples = past.samples()
    reasons = {reason: part for reason, part in reasons.items() if part.any()}
    reasons[SKEW] = samples.mean - sum(reasons.values())
    warnings = tuple(spread_warnings(samples, horizon))
    return Errors("conditional", samples, reasons, warnings, past, predictors=gains)


def spread_warnings(samples: Samples, horizon: Horizon) -> list[str]:
    """Say where the real spread is likely wider than the sample's."""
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
    return warnings


def _predict_day(known: KnownDays, predictors: Sequence[Predictor]) -> DayEstimate:
    usable = _usable_misses(known)
    similar = SimilarDays.of(known)
    informed = with_predictors(known, predictors, location_model(known, similar))
    predicted = informed.location
    location, reasons = predicted.values, predicted.reasons
    scale = predict_scale(known, known.residual - location, similar, informed.scale_features)
    if known.news:
        latest = LatestMisses(known.news, location, scale)
        if _can_update(latest, usable):
            location, scale = updated(known, latest)
            reasons = {**reasons, _LAST_HOURS: location[-1] - predicted.values[-1]}
    epsilon = np.where(usable, (known.raw_residual - location) / scale, np.nan)

    # Centre the misses, because today's fit has already corrected the bias of older fits.
    # Huber's rule, which the fit uses too, preserves the skew of the errors.
    for _ in range(_CENTRING_STEPS):
        epsilon -= np.nanmean(np.clip(epsilon, -HUBER, HUBER), axis=0)
    epsilon = np.clip(epsilon, -_LARGEST_EPSILON, _LARGEST_EPSILON)
    return DayEstimate(known.days, location[-1] + scale[-1] * epsilon, reasons, informed.gains)


def _can_update(latest: LatestMisses, usable: Bools) -> bool:
    """Whether any slot is ahead, and enough past days show what a re-plan would have missed."""
    counts = (usable & ~np.isnan(latest.last))[:, latest.ahead].sum(axis=0)
    return bool(counts.size and counts.min() >= _MIN_UPDATED_SAMPLE)


def _usable_misses(known: KnownDays) -> Bools:
    present = ~np.isnan(known.raw_residual)
    usable = present & (lagged(present.cumsum(axis=0, dtype=float), known.gap) >= _WARM_UP_DAYS)
    if usable.sum(axis=0).min() < MIN_SAMPLE:
        raise UnfitError(
            f"it needs errors from {_WARM_UP_DAYS + known.gap - 1 + MIN_SAMPLE} days at every "
            f"clock time, and the window has {present.sum(axis=0).min()}"
        )
    changes = np.abs(np.diff(known.raw_residual, axis=0))
    if (changes <= SAME_MW).sum() > _MAX_REPEAT_SHARE * (~np.isnan(changes)).sum():
        raise UnfitError("the errors hardly change from day to day, so there is nothing to learn")
    return usable
