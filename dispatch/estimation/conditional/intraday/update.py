"""The location and the scale of the hours after the last known one."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.intraday.features import location_features, scale_features
from dispatch.estimation.conditional.intraday.latest_misses import LatestMisses
from dispatch.estimation.conditional.intraday.ridge import walk_forward_by_slot
from dispatch.estimation.conditional.intraday.shift import Shift
from dispatch.estimation.conditional.known_days import KnownDays
from dispatch.estimation.conditional.tables import day_mean, filled, smooth_hours
from dispatch.estimation.runs import SAME_MW

_HUBER = 1.5
"""Huber's threshold, in mean absolute misses."""
_LAST_MISS_PENALTY = 1.0
"""The last miss is hardly shrunk, as it tells the most."""
_PENALTY = 15.0
_DOUBLING_LEAD_H = 4.5
"""The further ahead, the less the features tell, so the more they are shrunk."""
_WIDTH_H = 1.5
_HALF_LIFE_DAYS = 30
"""The recent size of the misses is averaged over these hours around a slot, and these days."""
_SCALE_PENALTY = 60.0
_LARGEST_MISS = 6.0
_FACTOR_RANGE = (0.5, 3.0)
"""This and `_LARGEST_MISS` are multiples of the recent mean absolute miss."""


def updated(known: KnownDays, latest: LatestMisses) -> tuple[Floats, Floats]:
    """The location and the scale of every day, as a re-plan at this clock time would have had them.

    Up to the origin they stay as they were. After it, a day that lacks its origin has no location.
    """
    location, doubt = updated_location(known, latest, location_features(known, latest))
    miss, scale = latest.capped(known.raw_residual - location), latest.scale.copy()
    scale[:, latest.ahead] = np.hypot(updated_scale(known, latest, miss), doubt)
    return location, scale


def updated_location(
    known: KnownDays, latest: LatestMisses, features: list[Floats]
) -> tuple[Floats, Floats]:
    """The location, and what following a shift adds to the scale of the slots ahead."""
    ahead, shift, location = latest.ahead, Shift.of(latest), latest.location.copy()
    location[:, ahead] += _expected_miss(known, latest, features)
    location[:, ahead] += shift.weight * (shift.location - location[:, ahead])
    location[np.isnan(latest.last[:, 0]), ahead] = np.nan
    return location, shift.scale


def _expected_miss(known: KnownDays, latest: LatestMisses, others: list[Floats]) -> Floats:
    """Regress on all the features, with Huber's weights from a fit to the last miss alone."""
    miss = np.where(np.isnan(latest.last), np.nan, latest.capped_miss[:, latest.ahead])
    weights = 1 / latest.scale[:, latest.ahead]
    rough = walk_forward_by_slot([latest.last], miss, weights, known.gap, _LAST_MISS_PENALTY)
    size = np.abs(miss - rough) * weights
    weights /= np.fmax(size / (_HUBER * _overall(size)), 1)

    features = [latest.last, *others]
    by_lead = _PENALTY * (1 + (latest.lead_h / _DOUBLING_LEAD_H) ** 2)
    penalty = np.outer(by_lead, np.ones(len(features)))
    penalty[:, 0] = _LAST_MISS_PENALTY
    return walk_forward_by_slot(features, miss, weights, known.gap, penalty)


def updated_scale(known: KnownDays, latest: LatestMisses, miss: Floats) -> Floats:
    """The absolute miss to expect: that of recent weeks at each lead, times a predicted factor."""
    size, ahead = np.abs(miss), latest.ahead
    overall = _overall(size)
    relative = smooth_hours(np.minimum(size / overall, _LARGEST_MISS), _WIDTH_H)
    recent = filled(known.recent(relative, _HALF_LIFE_DAYS), 1.0)
    usual = (overall * np.maximum(recent, 1 / 4))[:, ahead]
    excess = np.minimum(size[:, ahead] / usual, _LARGEST_MISS) - 1
    features, ones = scale_features(latest), np.ones_like(usual)
    factor = 1 + walk_forward_by_slot(features, excess, ones, known.gap, _SCALE_PENALTY)
    return usual * np.clip(factor, *_FACTOR_RANGE)


def _overall(size: Floats) -> Floats:
    """Each slot's mean over the window, kept above zero."""
    return np.fmax(day_mean(size.T)[:, 0], SAME_MW)
