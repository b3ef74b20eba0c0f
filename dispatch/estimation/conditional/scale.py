"""How far the corrected forecast will miss."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.analogues import SimilarDays
from dispatch.estimation.conditional.clues import calendar_flags, seasons
from dispatch.estimation.conditional.known_days import KnownDays
from dispatch.estimation.conditional.ridge import Input, Ridge, walk_forward
from dispatch.estimation.conditional.tables import across_hours, day_mean, earlier, filled
from dispatch.estimation.runs import SAME_MW

_RIDGE = Ridge(half_life_days=500, pull_to_zero=150, pull_to_shared=400, width_h=1.5, fits=6)
_LARGEST_MISS = 6.0
_FACTOR_RANGE = (0.5, 3.0)
"""Both are multiples of the usual size."""


def usual_size(seen: KnownDays, miss: Floats) -> tuple[Floats, Floats]:
    """The mean absolute miss: over the months before each day, and for each slot overall.

    The floors keep a spell without errors, such as an unscreened copy, from implying certainty.
    """
    size = across_hours(np.abs(miss), 1)
    overall = day_mean(size.T)[:, 0]
    unit = np.maximum(filled(overall), max(np.nanmean(overall) / 20, SAME_MW))
    return np.maximum(filled(seen.recent(size, 60), unit), unit / 4), unit


def predict_scale(seen: KnownDays, miss: Floats, similar: SimilarDays) -> Floats:
    """The absolute miss to expect on each day, from what was known when it was planned."""
    usual, _ = usual_size(seen, miss)
    size = np.minimum(np.abs(miss), _LARGEST_MISS * usual)
    nearby = across_hours(size, 1.5)
    lately = seen.recent(nearby, 4)
    # A forecast that swings from one day to the next tells of changing weather.
    swing = day_mean(np.abs(seen.unusual_forecast - earlier(seen.unusual_forecast, 1)))
    tables = [
        lately / usual - 1,
        day_mean(lately) / day_mean(usual) - 1,
        seen.recent(nearby, 365) / usual - 1,
        similar.mean(nearby / usual - 1),
        seen.forecast_height / usual.mean(),
        np.sqrt((swing + SAME_MW) / (seen.recent(swing, 120) + SAME_MW)).clip(max=3) - 1,
    ]
    inputs = [
        *(Input(table) for table in tables),
        *(Input(flag, size=0.5) for flag in calendar_flags(seen)),
        Input(seasons(seen)[0], size=1),
    ]
    ones = np.ones_like(size)
    excess, _ = walk_forward(inputs, size / usual - 1, ones, ones[0], seen.gap, _RIDGE)
    return usual * np.clip(1 + excess.values, *_FACTOR_RANGE)
