"""What an estimator returns: a sample of the forecast's error for each interval."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from dispatch.arrays import Floats, Ints
from dispatch.distributions import Samples
from dispatch.estimation.history_used import HistoryUsed


@dataclass(frozen=True)
class PastDays:
    """A sample of errors, arranged by the past day that each value came from.

    Neighbouring intervals err together, so any statement about a whole day needs whole rows.
    """

    dates: NDArray[np.datetime64]
    """Oldest first. In the static model, an hour that the clock repeats has a row of its own."""
    values: Floats
    """`(dates, intervals)` in MW, with NaN where a day gives no value. No column is empty."""
    weather: dict[str, Floats] = field(default_factory=dict)
    """Each uncertain plant's part of `values`: forecast less actual. The rest is the load's."""

    @classmethod
    def of(cls, days: Ints, values: Floats, weather: dict[str, Floats] | None = None) -> PastDays:
        """Keep the days that give any value."""
        used = ~np.isnan(values).all(axis=1)
        parts = {name: part[used] for name, part in (weather or {}).items()}
        return cls(days[used].astype("datetime64[D]"), values[used], parts)

    @property
    def days(self) -> Ints:
        return self.dates.astype(np.int64)

    def mapped(self, change: Callable[[Floats], Floats]) -> PastDays:
        """Apply one change to the values and to each plant's part of them."""
        weather = {name: change(part) for name, part in self.weather.items()}
        return PastDays.of(self.days, change(self.values), weather)

    def samples(self) -> Samples:
        """Each interval's values, equally weighted."""
        return Samples.of([column[~np.isnan(column)] for column in self.values.T])


@dataclass(frozen=True)
class Errors:
    """Actual less forecast in MW, for each interval of a horizon and its look-ahead."""

    model: Literal["static", "conditional"]
    """The model that was used, after any fall-back."""
    samples: Samples
    reasons: dict[str, Floats]
    """The expected error, split by cause. The parts sum to `samples.mean`."""
    warnings: tuple[str, ...]
    _past_days: PastDays = field(repr=False)
    history_used: HistoryUsed | None = None
    """The load's, or the plants' where the load has no history."""
    predictors: dict[str, float] = field(default_factory=dict)
    """The share by which each lowered the past days' absolute miss, or 0 if it is not used."""

    def by_day(self) -> PastDays:
        """The values of `samples`, by the past day that they came from."""
        return self._past_days

    def part(self, intervals: slice) -> Errors:
        """The same estimate for some intervals only."""
        past = self._past_days
        weather = {name: part[:, intervals] for name, part in past.weather.items()}
        return replace(
            self,
            samples=self.samples.take(np.arange(len(self.samples))[intervals]),
            reasons={reason: values[intervals] for reason, values in self.reasons.items()},
            _past_days=replace(past, values=past.values[:, intervals], weather=weather),
        )

    def scaled(self, factor: Floats) -> Errors:
        """The same estimate, times a positive factor for each interval."""
        return replace(
            self,
            samples=self.samples.transformed(factor, np.zeros_like(factor)),
            reasons={reason: values * factor for reason, values in self.reasons.items()},
            _past_days=self._past_days.mapped(lambda values: values * factor),
        )
