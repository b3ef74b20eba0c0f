"""The expected error: a ridge regression on the features, and a second one on its misses."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.analogues import SimilarDays
from dispatch.estimation.conditional.features import BIAS, LATEST, SIMILAR, location_features
from dispatch.estimation.conditional.known_days import KnownDays
from dispatch.estimation.conditional.ridge import Feature, Prediction, Ridge, walk_forward
from dispatch.estimation.conditional.scale import mean_abs_miss
from dispatch.estimation.conditional.tables import day_mean

_FIRST = Ridge(half_life_days=3000, shared_penalty=15, hourly_penalty=15, width_h=0.7, fits=24)
_SECOND = Ridge(half_life_days=240, shared_penalty=60, hourly_penalty=300, width_h=1.5, fits=8)
HUBER = 2.0
"""Huber's threshold, in mean absolute misses. A larger miss counts only by its sign."""
_MISS_FEATURE_LIMIT = 1.5
"""As features, misses are clipped to this, so that a lasting shift outweighs one outlier."""


@dataclass(frozen=True)
class Location:
    values: Floats
    """The prediction for every day, from what was known when that day was planned."""
    reasons: dict[str, Floats]
    """The last day's value, split by cause."""


Locate = Callable[[dict[str, list[Feature]]], Location]
"""Predicts a source's location from its own features and some more, which are keyed by reason."""


def location_model(known: KnownDays, similar: SimilarDays) -> Locate:
    """The load's own features are made once, however often it is then fitted."""
    bias = known.recent(known.residual, 21)
    own = location_features(known, bias, similar)
    return lambda outside: _predict(known, similar, bias, own | outside)


def sums_by_reason(by_reason: dict[str, list[Feature]], parts: Floats) -> dict[str, Floats]:
    """Add up the parts of each reason's features."""
    groups = np.split(parts, np.cumsum([len(group) for group in by_reason.values()])[:-1])
    return {reason: group.sum(axis=0) for reason, group in zip(by_reason, groups, strict=True)}


def _predict(
    known: KnownDays, similar: SimilarDays, bias: Floats, by_reason: dict[str, list[Feature]]
) -> Location:
    long_run, debiased = known.recent(known.residual, 365), known.residual - bias
    features = [feature for group in by_reason.values() for feature in group]
    own, shared = robust_fit(known, features, debiased, _FIRST)

    # The second fit rescales the first one's shared and hourly parts by how well they predicted.
    # Where errors are pure noise, this shrinks the prediction to the long-run average.
    miss = debiased - own.values
    common, hourly = bias - long_run + shared.values, own.values - shared.values
    limit = _MISS_FEATURE_LIMIT * mean_abs_miss(known, miss)[0]
    clipped = np.clip(miss, -limit, limit)
    recent = known.recent(clipped, 3)
    tables = [common, hourly, recent, day_mean(recent), similar.mean(clipped)]
    second, _ = robust_fit(known, [Feature(table) for table in tables], miss, _SECOND)

    # The rescaling is spread over the reasons in proportion, so that none is overstated.
    more_common = _ratio(second.parts[0], common[-1])
    more_hourly = _ratio(second.parts[1], hourly[-1])
    parts = own.parts + more_common * shared.parts + more_hourly * (own.parts - shared.parts)
    reasons = sums_by_reason(by_reason, parts)
    reasons[BIAS] += bias[-1] + more_common * (bias - long_run)[-1]
    reasons[LATEST] += second.parts[2] + second.parts[3]
    reasons[SIMILAR] += second.parts[4]
    return Location(bias + own.values + second.values, reasons)


def robust_fit(
    known: KnownDays, features: list[Feature], target: Floats, ridge: Ridge
) -> tuple[Prediction, Prediction]:
    """Fit with Huber's weights, reduced further in periods when the misses are large."""
    size, unit = mean_abs_miss(known, target)
    weights = np.sqrt(unit / size) / np.maximum(np.abs(target) / (HUBER * size), 1)
    weights[known.bridge | known.year_end] /= 2  # these days are unlike most others
    return walk_forward(features, target, weights, unit, known.gap, ridge)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.zeros_like(part), where=whole != 0))
