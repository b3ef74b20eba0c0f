"""How far the corrected forecast will miss."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.analogues import SimilarDays
from dispatch.estimation.conditional.features import calendar_flags, seasons
from dispatch.estimation.conditional.known_days import KnownDays
from dispatch.estimation.conditional.ridge import Feature, Ridge, walk_forward
from dispatch.estimation.conditional.tables import day_mean, filled, lagged, smooth_hours
from dispatch.estimation.runs import SAME_MW

_RIDGE = Ridge(half_life_days=500, shared_penalty=150, hourly_penalty=400, width_h=1.5, fits=6)
_LARGEST_MISS = 6.0
_FACTOR_RANGE = (0.5, 3.0)
"""This and `_LARGEST_MISS` are multiples of the recent mean absolute miss."""


def mean_abs_miss(known: KnownDays, miss: Floats) -> tuple[Floats, Floats]:
    """The mean absolute miss: over the months before each day, and for each slot overall.

    The floors keep a spell without errors, such as an unscreened copy, from implying certainty.
    """
    size = smooth_hours(np.abs(miss), 1)
    overall = day_mean(size.T)[:, 0]
    unit = np.maximum(filled(overall), max(np.nanmean(overall) / 20, SAME_MW))
    return np.maximum(filled(known.recent(size, 60), unit), unit / 4), unit


def predict_scale(
    known: KnownDays, miss: Floats, similar: SimilarDays, outside: list[Feature]
) -> Floats:
    """The absolute miss to expect on each day, from what was known when it was planned."""
    usual, _ = mean_abs_miss(known, miss)
    size = np.minimum(np.abs(miss), _LARGEST_MISS * usual)
    nearby = smooth_hours(size, 1.5)
    recent = known.recent(nearby, 4)
    # A forecast that swings from one day to the next indicates changing weather.
    swing = day_mean(np.abs(known.weekday_anomaly - lagged(known.weekday_anomaly, 1)))
    tables = [
        recent / usual - 1,
        day_mean(recent) / day_mean(usual) - 1,
        known.recent(nearby, 365) / usual - 1,
        similar.mean(nearby / usual - 1),
        known.level_anomaly / usual.mean(),
        np.sqrt((swing + SAME_MW) / (known.recent(swing, 120) + SAME_MW)).clip(max=3) - 1,
    ]
    features = [
        *(Feature(table) for table in tables),
        *(Feature(flag, scale=0.5) for flag in calendar_flags(known)),
        Feature(seasons(known)[0], scale=1),
        *outside,
    ]
    ones = np.ones_like(size)
    excess, _ = walk_forward(features, size / usual - 1, ones, ones[0], known.gap, _RIDGE)
    return usual * np.clip(1 + excess.values, *_FACTOR_RANGE)
