"""The past days whose forecast looked most like each day's own.

The level and shape of load stand in for the weather and the daylight, which a history lacks.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.estimation.conditional.known_days import KnownDays
from dispatch.estimation.conditional.tables import day_mean, filled

_NEAREST = 15
_LEVEL_SHARE = 0.3
"""How much a difference in level counts, beside a difference in shape."""
_LOOK_BACK_DAYS = 400
_BATCH_DAYS = 64


@dataclass(frozen=True)
class SimilarDays:
    """A banded matrix of weights, kept in batches so that its size is linear in the window."""

    batches: list[tuple[Ints, Ints, Floats]]
    """Some days, the past days that they draw on, and the weights between the two."""

    @classmethod
    def of(cls, seen: KnownDays) -> SimilarDays:
        forecast = filled(seen.forecast, seen.recent(seen.forecast, 7))
        hourly = forecast.reshape(len(forecast), 24, -1).mean(axis=2)
        described = np.flatnonzero(~np.isnan(hourly).any(axis=1))
        sources = described[~np.isnan(seen.residual[described]).all(axis=1)]
        points = hourly - (1 - _LEVEL_SHARE) * day_mean(hourly)
        squares = (points**2).sum(axis=1)
        age = seen.gap + (seen.known_slots < forecast.shape[1])

        batches = []
        for start in range(0, len(described), _BATCH_DAYS):
            rows = described[start : start + _BATCH_DAYS]
            past = sources[(sources > rows[0] - _LOOK_BACK_DAYS) & (sources <= rows[-1] - age)]
            rows = rows[past.searchsorted(rows - age, "right") > _NEAREST]
            if not rows.size:
                continue
            distance = squares[rows, None] + squares[past] - 2 * points[rows] @ points[past].T
            distance[past > rows[:, None] - age] = np.inf
            reach = np.partition(distance, _NEAREST, axis=1)[:, _NEAREST, None]
            # The floor is above the rounding error of `distance`: identical days weigh the same.
            weights = np.exp(-2 * distance / (np.abs(reach) + 1e-9 * squares[rows, None] + 1e-9))
            batches.append((rows, past, weights / (weights.sum(axis=1, keepdims=True) + 1)))
        return cls(batches)

    def mean(self, table: Floats) -> Floats:
        """Over each day's similar days; drawn towards zero where only a few are close."""
        means, values = np.full_like(table, np.nan), filled(table)
        for rows, past, weights in self.batches:
            means[rows] = weights @ values[past]
        return means
