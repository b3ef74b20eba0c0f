"""How far the corrected forecast will miss."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional import clues
from dispatch.estimation.conditional.outlook import Outlook
from dispatch.estimation.conditional.ridge import Input, Ridge, walk_forward
from dispatch.estimation.conditional.tables import across_hours, day_mean, earlier, filled
from dispatch.estimation.runs import SAME_MW

_RIDGE = Ridge(half_life_days=500, pull_to_zero=150, pull_to_shared=400, width_h=1.5)
_LARGEST_MISS = 6.0
_FACTORS = (0.5, 3.0)
_REASON = "spread"


def usual_size(outlook: Outlook, miss: Floats) -> tuple[Floats, Floats]:
    """The mean absolute miss: of the months before each day, and of each slot overall."""
    size = across_hours(np.abs(miss), 1)
    overall = day_mean(size.T)[:, 0]
    unit = np.maximum(filled(overall), max(np.nanmean(overall) / 20, SAME_MW))
    return np.maximum(filled(outlook.recent(size, 60), unit), unit / 4), unit


def predict_scale(outlook: Outlook, miss: Floats, unusual: Floats) -> Floats:
    """The absolute miss to expect on each day, from what was known when it was planned."""
    usual, _ = usual_size(outlook, miss)
    size = np.minimum(np.abs(miss), _LARGEST_MISS * usual)
    excess = size / usual - 1
    nearby = across_hours(size, 1.5)
    lately = outlook.recent(nearby, 4)

    def against_usual(table: Floats) -> Floats:
        return np.sqrt(table / (outlook.recent(table, 120) + SAME_MW)).clip(max=3) - 1

    forecast = outlook.forecast
    tables = [
        lately / usual - 1,
        day_mean(lately) / day_mean(usual) - 1,
        outlook.recent(nearby, 365) / usual - 1,
        outlook.recent_alike(across_hours(excess, 2), outlook.day_type, 60, doubt=3),
        (forecast - outlook.recent(forecast, 180)) / usual.mean(),
        against_usual(day_mean(np.abs(unusual - earlier(unusual, 1)))),
        against_usual(day_mean(np.abs(np.diff(unusual, 2, axis=1)))),
    ]
    inputs = [
        *(Input(_REASON, table) for table in tables),
        *clues.calendar_clues(outlook),
        Input(_REASON, np.cos(2 * np.pi * outlook.days[:, None] / 365.2425), size=1),
    ]
    ones = np.ones_like(excess)
    fit = walk_forward(inputs, excess, ones, ones[0], outlook.gap, _RIDGE)
    return usual * np.clip(1 + fit.predicted, *_FACTORS)
