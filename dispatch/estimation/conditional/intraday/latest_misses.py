"""The misses of the last known hours, today and at the same clock time on each past day."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.known_days import News
from dispatch.estimation.conditional.tables import day_mean, lagged

_LARGEST_MISS = 12.0
"""In predicted scales. A lasting shift beyond this is followed in `shift`, not by regression."""
_LARGEST_LEAP = 6.0
"""The last hour's change is capped at this many usual ones, as nothing confirms it yet."""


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
        return np.clip(self.miss, -_LARGEST_MISS * self.scale, _LARGEST_MISS * self.scale)

    @property
    def ahead(self) -> slice:
        """The slots of the predicted day that follow the origin."""
        return slice(0 if self.news.days_ago else self.news.slot + 1, None)

    @property
    def lead_h(self) -> Floats:
        """The hours from the origin to each slot that is `ahead`."""
        slots = self.scale.shape[1]
        steps = np.arange(slots)[self.ahead] + self.news.days_ago * slots - self.news.slot
        return steps * 24 / slots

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
        """`last_hours` of the capped misses, less the last hour's `unconfirmed` part."""
        hourly = self.last_hours(self.capped_miss)
        hourly[:, :1] -= self.unconfirmed
        return hourly

    @cached_property
    def last(self) -> Floats:
        """The capped miss at the origin, less its `unconfirmed` part."""
        return self.at_origin(self.capped_miss) - self.unconfirmed

    @cached_property
    def unconfirmed(self) -> Floats:
        """How far the last hour leaps out of line. It may be a meter reading that is not final."""
        hourly = self.last_hours(self.capped_miss)
        earlier = 1 + np.flatnonzero(~np.isnan(hourly[-1, 1:]))
        leap = hourly[:, :1] - (hourly[:, earlier[:1]] if earlier.size else 0.0)
        limit = _LARGEST_LEAP * day_mean(np.abs(leap).T)
        return np.nan_to_num(leap - np.clip(leap, -limit, limit))
