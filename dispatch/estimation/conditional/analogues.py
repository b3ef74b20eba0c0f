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
    """Each batch holds some days, their candidate past days, and the weights between the two."""

    @classmethod
    def of(cls, known: KnownDays) -> SimilarDays:
        forecast = filled(known.forecast, known.recent(known.forecast, 7))
        hourly = forecast.reshape(len(forecast), 24, -1).mean(axis=2)
        complete = np.flatnonzero(~np.isnan(hourly).any(axis=1))
        sources = complete[~np.isnan(known.residual[complete]).all(axis=1)]
        points = hourly - (1 - _LEVEL_SHARE) * day_mean(hourly)
        squares = (points**2).sum(axis=1)
        age = known.gap + (known.known_slots < forecast.shape[1])

        batches = []
        for start in range(0, len(complete), _BATCH_DAYS):
            rows = complete[start : start + _BATCH_DAYS]
            past = sources[(sources > rows[0] - _LOOK_BACK_DAYS) & (sources <= rows[-1] - age)]
            rows = rows[past.searchsorted(rows - age, "right") > _NEAREST]
            if not rows.size:
                continue
            distance = squares[rows, None] + squares[past] - 2 * points[rows] @ points[past].T
            distance[past > rows[:, None] - age] = np.inf
            width = np.partition(distance, _NEAREST, axis=1)[:, _NEAREST, None]
            # The floor is above the rounding error of `distance`: identical days weigh the same.
            weights = np.exp(-2 * distance / (np.abs(width) + 1e-9 * squares[rows, None] + 1e-9))
            batches.append((rows, past, weights / (weights.sum(axis=1, keepdims=True) + 1)))
        return cls(batches)

    def mean(self, table: Floats) -> Floats:
        """The weighted mean over each day's similar days, shrunk to zero where few are close."""
        means, values = np.full_like(table, np.nan), filled(table)
        for rows, past, weights in self.batches:
            means[rows] = weights @ values[past]
        return means
