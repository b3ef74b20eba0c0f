"""The span of history that an estimate really rests on."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Ints
from dispatch.estimation.calendar import days_and_slots


@dataclass(frozen=True)
class HistoryUsed:
    """The local days that gave an estimate any forecast error to learn from."""

    first: dt.date
    last: dt.date
    days: int
    """How many there are. Days in a gap, or screened out in full, do not count."""

    @classmethod
    def of(cls, starts: Ints, timezone: str) -> HistoryUsed | None:
        """From the starts of the intervals that have an error."""
        if not len(starts):
            return None
        days = np.unique(days_and_slots(starts, timezone, 60)[0])
        first, last = days[[0, -1]].astype("datetime64[D]").tolist()
        return cls(first, last, len(days))

    @staticmethod
    def shortest(zones: Iterable[HistoryUsed | None]) -> HistoryUsed | None:
        return min(filter(None, zones), key=lambda used: used.days, default=None)
