"""Distributions made from samples: as they stand, or smoothed by a kernel."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.distributions.base import Marginals
from dispatch.distributions.kernels import Kernel
from dispatch.distributions.samples import Samples

_MAX_WORKING_CELLS = 2_000_000
_MAX_NEWTON_STEPS = 80


class Discrete(Marginals):
    """Finitely many values: an empirical distribution, a table of probabilities, or a point."""

    def __init__(self, samples: Samples) -> None:
        self.samples = samples
        self.mean = samples.mean

    @classmethod
    def certain(cls, values: Floats) -> Discrete:
        """A single value in each row."""
        count = len(values)
        return cls(Samples(values[:, None], np.ones((count, 1)), np.ones(count, dtype=np.int64)))

    def grid(self, low: Floats, high: Floats, count: int) -> Floats:
        """Atoms from the one below `low` to the one above `high`, since F is flat between atoms."""
        first = self.samples.rank(low[:, None], "left")[:, 0] - 1
        last = self.samples.rank(high[:, None])[:, 0]
        ranks = np.linspace(first, last, count, axis=1).round().astype(np.int64)
        return self.samples.value_at(ranks)

    def _cdf(self, x: Floats) -> Floats:
        return self.samples.mass_before(self.samples.rank(x))

    def _cdf_below(self, x: Floats) -> Floats:
        return self.samples.mass_before(self.samples.rank(x, "left"))

    def _pdf(self, x: Floats) -> Floats:
        return np.zeros_like(x)

    def _surplus(self, x: Floats) -> Floats:
        return np.maximum(self.samples.surplus_before(self.samples.rank(x), x), 0.0)

    def _quantile(self, level: Floats) -> Floats:
        return self.samples.quantile(level)


class Smoothed(Marginals):
    """The kernel estimate (4.2), with a positive bandwidth for each row.

    Values left of the kernel's support enter through running sums, and those right of it not at
    all, so only the few within it are evaluated.
    """

    def __init__(self, samples: Samples, kernel: Kernel, bandwidth: Floats) -> None:
        self.samples = samples
        self.kernel = kernel
        self.bandwidth = bandwidth
        self.mean = samples.mean
        self._radius = kernel.radius * bandwidth[:, None]

    def rough_quantiles(self, levels: Floats) -> Floats:
        return self.samples.quantile(levels) + self._radius * (2 * levels - 1)

    def _cdf(self, x: Floats) -> Floats:
        passed, (near,) = self._sum_nearby(x, self.kernel.cdf)
        return np.minimum(self.samples.mass_before(passed) + near, 1.0)

    def _pdf(self, x: Floats) -> Floats:
        _, (near,) = self._sum_nearby(x, self.kernel.density)
        return near / self.bandwidth[:, None]

    def _surplus(self, x: Floats) -> Floats:
        passed, (near,) = self._sum_nearby(x, self.kernel.surplus)
        return self.samples.surplus_before(passed, x) + self.bandwidth[:, None] * near

    def _quantile(self, level: Floats) -> Floats:
        """Newton's method, kept within the kernel's radius of the sample's own quantile."""
        x = self.samples.quantile(level)
        low, high = x - self._radius, x + self._radius
        x = np.where(level <= 0, low, np.where(level >= 1, high, x))
        for _ in range(_MAX_NEWTON_STEPS):
            passed, (mass, density) = self._sum_nearby(x, self.kernel.cdf, self.kernel.density)
            excess = self.samples.mass_before(passed) + mass - level
            converged = (np.abs(excess) < 1e-12) | (high - low <= 4 * np.spacing(np.abs(x)))
            if converged.all():
                break
            low, high = np.where(excess < 0, x, low), np.where(excess < 0, high, x)
            step = x - excess * self.bandwidth[:, None] / np.maximum(density, 1e-100)
            step = np.where((low < step) & (step < high), step, (low + high) / 2)
            x = np.where(converged, x, step)
        return x

    def _sum_nearby(
        self, x: Floats, *functions: Callable[[Floats], Floats]
    ) -> tuple[Ints, list[Floats]]:
        """Count the values left of the kernel, and sum weight · f((x − value) / b) within it."""
        ranks = self.samples.rank(np.hstack([x - self._radius, x + self._radius]))
        first, last = ranks[:, : x.shape[1]], ranks[:, x.shape[1] :]
        sizes = (last - first).ravel()
        rows = np.repeat(np.arange(len(x)), x.shape[1])
        starts = first.ravel() + rows * self.samples.values.shape[1]
        points, widths = x.ravel(), self.bandwidth[rows]
        sums = np.zeros((len(functions), x.size))
        batch = max(1, _MAX_WORKING_CELLS // max(1, int(sizes.max(initial=0))))
        for begin in range(0, x.size, batch):
            part = slice(begin, begin + batch)
            size = sizes[part]
            owner = np.repeat(np.arange(len(size)), size)
            cells = np.arange(len(owner)) + (starts[part] - size.cumsum() + size)[owner]
            u = (points[part][owner] - self.samples.values.take(cells)) / widths[part][owner]
            weights = self.samples.weights.take(cells)
            for total, function in zip(sums, functions, strict=True):
                total[part] = np.bincount(owner, weights * function(u), len(size))
        return first, [total.reshape(x.shape) for total in sums]
