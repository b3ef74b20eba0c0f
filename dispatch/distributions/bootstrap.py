"""The circular block bootstrap, for autocorrelated daily series."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from dispatch.arrays import Floats, Ints

CONFIDENCE = 0.95
FEWEST_DAYS = 12
"""With fewer days their variance cannot be estimated, and no interval is given."""


@dataclass(frozen=True)
class Blocks:
    count: int
    """The number of days in the series."""
    length: int

    @classmethod
    def for_series(cls, series: Floats) -> Blocks:
        """Choose blocks long enough for the series' autocorrelation, but at least four of them.

        The length is the one that suits a first-order autoregression, or n^(1/3) if that is more.
        """
        centred = series - series.mean()
        rho = np.clip(centred[1:] @ centred[:-1] / max(centred @ centred, 1e-300), 0, 0.98)
        factor = max(1.0, 6 * (rho / (1 - rho**2)) ** 2)
        length = round(1.5 * (factor * len(series)) ** (1 / 3))
        return cls(len(series), max(1, min(length, len(series) // 4)))

    def draw(self, rng: np.random.Generator, resamples: int) -> Ints:
        """The days of each resample."""
        firsts = rng.integers(self.count, size=(resamples, -(-self.count // self.length), 1))
        days = (firsts + np.arange(self.length)) % self.count
        return days.reshape(resamples, -1)[:, : self.count]

    def interval(self, estimate: float, resampled: Floats) -> tuple[float, float]:
        """A confidence interval from the resamples' spread, using Student's t for few blocks."""
        blocks = self.count / self.length
        if self.count < FEWEST_DAYS:
            return np.nan, np.nan
        factor = stdtrit(blocks - 1, (1 + CONFIDENCE) / 2) * np.sqrt(blocks / (blocks - 1))
        half_width = float(factor * resampled.std(ddof=1))
        return estimate - half_width, estimate + half_width


def interval_of_sum(series: Floats) -> tuple[float, float]:
    """A confidence interval for a daily series' total. A fixed seed makes it repeatable."""
    blocks = Blocks.for_series(series)
    days = blocks.draw(np.random.default_rng(0), 2000)
    return blocks.interval(float(series.sum()), series[days].sum(axis=1))
