"""The misses of the last known hours, today and at the same clock time on each past day."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.known_days import News
from dispatch.estimation.conditional.tables import day_mean, filled, lagged

_LARGEST_MISS = 12.0
"""In predicted scales. A lasting shift beyond this is followed by `Shift`, not by regression."""
_LARGEST_LEAP = 5.0
"""In mean absolute changes at that clock time. For normal errors it is 4 σ."""


@dataclass(frozen=True)
class LatestMisses:
    """What a re-plan at one clock time knows of the misses, for each day of the window.

    The *origin* is the last known interval. Each row has its own, at the same distance.
    """

    news: News
    location: Floats
    scale: Floats
    """This and `location` are each day's prediction before the update."""

    @cached_property
    def miss(self) -> Floats:
        return self.news.residual - self.location

    @cached_property
    def capped_miss(self) -> Floats:
        return self.capped(self.miss)

    def capped(self, miss: Floats) -> Floats:
        """Limit misses, so that no fault in the history dominates a fit."""
        return np.clip(miss, -_LARGEST_MISS * self.scale, _LARGEST_MISS * self.scale)

    @property
    def ahead(self) -> slice:
        """The slots of the predicted day that follow the origin."""
        return slice(0 if self.news.days_ago else self.news.slot + 1, None)

    @property
    def lead_h(self) -> Floats:
        """The hours from the origin to each slot that is `ahead`."""
        slots = self.scale.shape[1]
        hours: Floats = (np.arange(slots)[self.ahead] - self.news.slot) * 24 / slots
        return hours + 24 * self.news.days_ago

    def at_origin(self, table: Floats) -> Floats:
        """Each day's value at its origin, as one column."""
        return lagged(table[:, [self.news.slot]], self.news.days_ago)

    def since_origin(self, table: Floats) -> Floats:
        """How much the values change from the origin to each slot that is `ahead`."""
        return table[:, self.ahead] - self.at_origin(table)

    def last_hours(self, table: Floats) -> Floats:
        """The means of the 24 hours up to each day's origin, latest first.

        Today's gaps are made gaps on every day, so that no past day is easier to predict.
        """
        days, slots = table.shape
        origins = (np.arange(days) - self.news.days_ago) * slots + self.news.slot
        cells = origins[:, None] - np.arange(slots)
        values = np.where(cells >= 0, table.ravel()[np.maximum(cells, 0)], np.nan)
        values[:, np.isnan(values[-1])] = np.nan
        return day_mean(values.reshape(days * 24, -1)).reshape(days, 24)

    @cached_property
    def hourly(self) -> Floats:
        """`last_hours` of the capped misses, with any leap into the last hour damped."""
        hourly = self.last_hours(self.capped_miss)
        earlier = 1 + np.flatnonzero(~np.isnan(hourly[-1, 1:]))
        before = filled(hourly[:, earlier[:1]]) if earlier.size else 0.0
        hourly[:, :1] = before + _damped(hourly[:, :1] - before)
        return hourly

    @cached_property
    def last(self) -> Floats:
        """The capped miss at the origin, with any leap into or within the last hour damped."""
        within = self.at_origin(self.capped_miss) - self.last_hours(self.capped_miss)[:, :1]
        return self.hourly[:, :1] + _damped(within)


def _damped(leaps: Floats) -> Floats:
    """Cap a column of leaps. Until a later value confirms one, it may be a faulty reading."""
    limit = _LARGEST_LEAP * day_mean(np.abs(leaps).T)
    return np.clip(leaps, -limit, limit)
