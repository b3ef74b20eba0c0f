"""The paper's three kernels, and their integrals in closed form.

A kernel is symmetric, so its left half defines it. That half is kept as a sum of truncated
powers `c · (u − a)₊ⁿ / n!`. Integrating raises `n` by one and convolving adds the terms' powers,
so every formula follows from one table, and none loses digits in the tails.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import factorial, sqrt

import numpy as np

from dispatch.arrays import Floats


@dataclass(frozen=True)
class Kernel:
    radius: float
    terms: tuple[tuple[float, float, int], ...]
    """`(c, a, n)` for each truncated power with its knot `a` at or left of zero."""

    def density(self, u: Floats) -> Floats:
        """k(u)."""
        return np.maximum(self._left_integral(u, 0), 0.0)

    def cdf(self, u: Floats) -> Floats:
        """K₁(u)."""
        tail = self._left_integral(u, 1)
        return np.where(u > 0, 1.0 - tail, tail)

    def surplus(self, u: Floats) -> Floats:
        """E (u − K)₊, the paper's u·K₁(u) − K₂(u)."""
        return np.maximum(u, 0.0) + self._left_integral(u, 2)

    def convolved(self) -> Kernel:
        """The distribution of the sum of two independent draws."""
        terms = tuple((c * d, a + b, n + m + 1) for c, a, n in self.terms for d, b, m in self.terms)
        return Kernel(2 * self.radius, terms)

    def _left_integral(self, u: Floats, times: int) -> Floats:
        """The density, integrated `times` times from the left, at −|u|."""
        left = -np.abs(u)
        total = np.zeros_like(left)
        for coefficient, knot, power in self.terms:
            if knot < 0:
                reach = np.maximum(left - knot, 0.0)
                total += coefficient / factorial(power + times) * reach ** (power + times)
        return total


_ROOT5 = sqrt(5)

KERNELS = {
    "triangular": Kernel(1.0, ((1.0, -1.0, 1), (-2.0, 0.0, 1))),
    "biweight": Kernel(1.0, ((7.5, -1.0, 2), (-22.5, -1.0, 3), (22.5, -1.0, 4))),
    "epanechnikov": Kernel(_ROOT5, ((0.3, -_ROOT5, 1), (-0.3 / _ROOT5, -_ROOT5, 2))),
}
