"""The normal and the uniform distribution."""

import numpy as np
from scipy.special import ndtr, ndtri

from dispatch.arrays import Floats
from dispatch.distributions.base import Marginals

_MAX_Z_SCORE = 8.5
"""Beyond this many standard deviations the tail is below floating-point resolution."""


class Normal(Marginals):
    def __init__(self, mean: Floats, std: Floats) -> None:
        self.mean = mean
        self.std = std

    def _z_score(self, x: Floats) -> Floats:
        return (x - self.mean[:, None]) / self.std[:, None]

    def _cdf(self, x: Floats) -> Floats:
        return np.asarray(ndtr(self._z_score(x)))

    def _pdf(self, x: Floats) -> Floats:
        standard: Floats = np.exp(-(self._z_score(x) ** 2) / 2) / np.sqrt(2 * np.pi)
        return standard / self.std[:, None]

    def _surplus(self, x: Floats) -> Floats:
        return (x - self.mean[:, None]) * self._cdf(x) + self.std[:, None] ** 2 * self._pdf(x)

    def _quantile(self, level: Floats) -> Floats:
        score: Floats = np.clip(ndtri(level), -_MAX_Z_SCORE, _MAX_Z_SCORE)
        return self.mean[:, None] + self.std[:, None] * score


class Uniform(Marginals):
    def __init__(self, low: Floats, high: Floats) -> None:
        self.mean = (low + high) / 2
        self._low = low[:, None]
        self._width = (high - low)[:, None]

    def _cdf(self, x: Floats) -> Floats:
        return np.clip((x - self._low) / self._width, 0.0, 1.0)

    def _pdf(self, x: Floats) -> Floats:
        return ((x >= self._low) & (x <= self._low + self._width)) / self._width

    def _surplus(self, x: Floats) -> Floats:
        return self._width * self._cdf(x) ** 2 / 2 + np.maximum(x - self._low - self._width, 0.0)

    def _quantile(self, level: Floats) -> Floats:
        return self._low + self._width * level
