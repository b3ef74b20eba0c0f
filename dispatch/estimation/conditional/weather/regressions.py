"""What a plant's recent errors and the course of its forecast add to the level alone."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.features import seasons
from dispatch.estimation.conditional.known_days import KnownDays
from dispatch.estimation.conditional.location import Location, robust_fit, sums_by_reason
from dispatch.estimation.conditional.ridge import Feature, Ridge, walk_forward
from dispatch.estimation.conditional.tables import day_mean, filled, lagged, slope, smooth_hours

_LOCATION = Ridge(half_life_days=500, shared_penalty=30, hourly_penalty=150, width_h=1.5, fits=12)
_SCALE = Ridge(half_life_days=500, shared_penalty=100, hourly_penalty=300, width_h=1.5, fits=6)
_LARGEST_MISS = 4.0
_FACTOR_RANGE = (0.4, 3.0)
"""This and `_LARGEST_MISS` are multiples of the usual miss at that level."""


def predict_location(
    known: KnownDays, usual: Floats, size: Floats, outside: dict[str, list[Feature]]
) -> Location:
    """Correct the `usual` error at each level, where misses have this `size`.

    The reasons are those of the `outside` features only.
    """
    miss, forecast = known.residual - usual, known.forecast
    relative = np.clip(miss / size, -_LARGEST_MISS, _LARGEST_MISS)
    # A pattern of errors carries over in proportion to the size that the level allows.
    patterns = [
        known.recent(relative, 7),
        known.recent(relative, 30),
        day_mean(known.latest(relative)),
        *seasons(known)[:2],
    ]
    tables = [
        *(size * one for one in patterns),
        slope(forecast),
        forecast - known.recent(forecast, 21),
    ]
    by_reason = {"": [Feature(table) for table in tables], **outside}
    features = [feature for group in by_reason.values() for feature in group]
    fit, _ = robust_fit(known, features, miss, _LOCATION)
    reasons = sums_by_reason(by_reason, fit.parts)
    return Location(usual + fit.values, {reason: reasons[reason] for reason in outside})


def predict_scale(known: KnownDays, miss: Floats, size: Floats, outside: list[Feature]) -> Floats:
    """Correct the usual `size` of the misses. Ramps and changing weather are harder to forecast."""
    excess = np.minimum(np.abs(miss) / size, 1.5 * _LARGEST_MISS) - 1
    nearby, forecast = smooth_hours(excess, 1.5), known.forecast

    def against_recent(table: Floats) -> Floats:
        ratio = (table / size + 0.01) / (known.recent(table / size, 60) + 0.01)
        return np.asarray(np.sqrt(ratio).clip(max=3) - 1)

    tables = [
        known.recent(nearby, 30),
        day_mean(known.recent(nearby, 4)),
        against_recent(smooth_hours(np.abs(slope(forecast)), 1.5)),
        against_recent(day_mean(np.abs(forecast - lagged(forecast, 1)))),
    ]
    features = [
        *(Feature(table) for table in tables),
        *(Feature(wave, scale=1) for wave in seasons(known)[:2]),
        *outside,
    ]
    ones = np.ones_like(excess)
    factor, _ = walk_forward(features, excess, ones, ones[0], known.gap, _SCALE)
    return size * np.clip(1 + filled(factor.values), *_FACTOR_RANGE)
