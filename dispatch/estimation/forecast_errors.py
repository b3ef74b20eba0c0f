"""What an estimator returns: a sample of the forecast's error for each interval."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from dispatch.arrays import Floats, Ints
from dispatch.distributions import Samples
from dispatch.estimation.known import HistoryUsed


@dataclass(frozen=True)
class PastDays:
    """A sample of errors, arranged by the past day that each value came from.

    Neighbouring intervals err together, so any statement about a whole day needs whole rows.
    """

    dates: NDArray[np.datetime64]
    """Oldest first. In the static model, an hour that the clock repeats has a row of its own."""
    values: Floats
    """`(dates, intervals)` in MW, with NaN where a day gives no value. No column is empty."""

    @classmethod
    def of(cls, days: Ints, values: Floats) -> PastDays:
        """Keep the days that give any value."""
        used = ~np.isnan(values).all(axis=1)
        return cls(days[used].astype("datetime64[D]"), values[used])

    def samples(self) -> Samples:
        """Each interval's values, equally weighted."""
        return Samples.of([column[~np.isnan(column)] for column in self.values.T])


@dataclass(frozen=True)
class Errors:
    """Actual less forecast load in MW, for each interval of a horizon and its look-ahead."""

    model: Literal["static", "conditional"]
    """The model that was used, after any fall-back."""
    samples: Samples
    reasons: dict[str, Floats]
    """The expected error, split by cause. The parts sum to `samples.mean`."""
    warnings: tuple[str, ...]
    _past_days: PastDays = field(repr=False)
    history_used: HistoryUsed | None = None
    """Set by `estimate_errors`, for either model."""

    def by_day(self) -> PastDays:
        """The values of `samples`, by the past day that they came from."""
        return self._past_days

    def part(self, intervals: slice) -> Errors:
        """The same estimate for some intervals only."""
        return replace(
            self,
            samples=self.samples.take(np.arange(len(self.samples))[intervals]),
            reasons={reason: values[intervals] for reason, values in self.reasons.items()},
            _past_days=replace(self._past_days, values=self._past_days.values[:, intervals]),
        )
