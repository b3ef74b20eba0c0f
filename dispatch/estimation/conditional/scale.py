"""How far the corrected forecast will miss."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.clues import calendar_flags, seasons
from dispatch.estimation.conditional.outlook import Outlook
from dispatch.estimation.conditional.ridge import Input, Ridge, walk_forward
from dispatch.estimation.conditional.tables import across_hours, day_mean, earlier, filled
from dispatch.estimation.runs import SAME_MW

_RIDGE = Ridge(half_life_days=500, pull_to_zero=150, pull_to_shared=400, width_h=1.5, fits=6)
_LARGEST_MISS = 6.0
_FACTOR_RANGE = (0.5, 3.0)
"""Both are multiples of the usual size."""


def usual_size(outlook: Outlook, miss: Floats) -> tuple[Floats, Floats]:
    """The mean absolute miss: over the months before each day, and for each slot overall.

    The floors keep a spell without errors, such as an unscreened copy, from implying certainty.
    """
    size = across_hours(np.abs(miss), 1)
    overall = day_mean(size.T)[:, 0]
    unit = np.maximum(filled(overall), max(np.nanmean(overall) / 20, SAME_MW))
    return np.maximum(filled(outlook.recent(size, 60), unit), unit / 4), unit


def predict_scale(outlook: Outlook, miss: Floats) -> Floats:
    """The absolute miss to expect on each day, from what was known when it was planned."""
    usual, _ = usual_size(outlook, miss)
    size = np.minimum(np.abs(miss), _LARGEST_MISS * usual)
    nearby = across_hours(size, 1.5)
    lately = outlook.recent(nearby, 4)
    # A forecast that swings from one day to the next tells of changing weather.
    swing = day_mean(np.abs(outlook.unusual_forecast - earlier(outlook.unusual_forecast, 1)))
    tables = [
        lately / usual - 1,
        day_mean(lately) / day_mean(usual) - 1,
        outlook.recent(nearby, 365) / usual - 1,
        (outlook.forecast - outlook.recent(outlook.forecast, 180)) / usual.mean(),
        np.sqrt((swing + SAME_MW) / (outlook.recent(swing, 120) + SAME_MW)).clip(max=3) - 1,
    ]
    inputs = [
        *(Input(table) for table in tables),
        *(Input(flag, size=0.5) for flag in calendar_flags(outlook)),
        Input(seasons(outlook)[0], size=1),
    ]
    ones = np.ones_like(size)
    excess, _ = walk_forward(inputs, size / usual - 1, ones, ones[0], outlook.gap, _RIDGE)
    return usual * np.clip(1 + excess.values, *_FACTOR_RANGE)
