"""What happened on past days whose forecast looked most like a day's own."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.outlook import Outlook
from dispatch.estimation.conditional.tables import day_mean, filled

_NEAREST = 15
_LOOK_BACK_DAYS = 500
_BATCH_DAYS = 64
_LEVEL_SHARE = 0.5
"""How much the level of two days counts, beside their shape."""


def on_similar_days(outlook: Outlook, table: Floats) -> Floats:
    """The mean of `table` over the similar days known by then; near zero where there are few.

    Load's level and shape stand in for the weather and the daylight, which the history lacks.
    """
    means = np.full_like(table, np.nan)
    forecast = filled(outlook.forecast, outlook.recent(outlook.forecast, 7))
    hourly = forecast.reshape(len(forecast), 24, -1).mean(axis=2)
    described = ~np.isnan(hourly).any(axis=1)
    sources = np.flatnonzero(described & ~np.isnan(table).all(axis=1))
    if not described[-1] or not sources.size:
        return means
    points = hourly - hourly[sources].mean(axis=0)
    points = filled(points - (1 - _LEVEL_SHARE) * day_mean(points))
    squares, values = (points**2).sum(axis=1), filled(table)
    age = outlook.gap + (outlook.known_slots < table.shape[1])

    for start in range(0, len(table), _BATCH_DAYS):
        rows = np.arange(start, min(start + _BATCH_DAYS, len(table)))
        past = sources[(sources <= rows[-1] - age) & (sources > start - age - _LOOK_BACK_DAYS)]
        if len(past) <= _NEAREST:
            continue
        distance = squares[rows, None] + squares[past] - 2 * points[rows] @ points[past].T
        distance[past > rows[:, None] - age] = np.inf
        reach = np.partition(distance, _NEAREST, axis=1)[:, _NEAREST, None]
        reach = np.where(np.isfinite(reach), np.maximum(reach, 1e-3), np.nan)
        weights = np.exp(-2 * distance / reach)
        means[rows] = weights @ values[past] / (weights.sum(axis=1, keepdims=True) + 1)
    return np.where(described[:, None], means, np.nan)
