"""The interface that all distributions share."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from dispatch.arrays import Floats


class Marginals(ABC):
    """The distributions of several numbers, one to a row.

    Each method takes one value for all rows, one a row (`(rows,)`), or several a row
    (`(rows, m)` or `(1, m)`), and answers with `(rows,)` or `(rows, m)`. Subclasses implement
    the two-dimensional form only. Working on all rows at once keeps a day to milliseconds.
    """

    mean: Floats

    def __len__(self) -> int:
        return len(self.mean)

    def cdf(self, x: ArrayLike) -> Floats:
        """P(z ≤ x)."""
        return self._apply(self._cdf, x)

    def cdf_below(self, x: ArrayLike) -> Floats:
        """P(z < x), which differs from `cdf` only at an atom."""
        return self._apply(self._cdf_below, x)

    def chance_above(self, x: Floats) -> Floats:
        """P(z > x), allowing for a solver's x that lies just below an atom by rounding error."""
        return 1 - self.cdf(x + 1e-5 + 1e-7 * np.abs(x))

    def pdf(self, x: ArrayLike) -> Floats:
        """The density; zero for a discrete distribution."""
        return self._apply(self._pdf, x)

    def expected_surplus(self, x: ArrayLike) -> Floats:
        """E (x − z)₊."""
        return self._apply(self._surplus, x)

    def expected_shortfall(self, x: ArrayLike) -> Floats:
        """E (z − x)₊."""
        return self._apply(
            lambda at: np.maximum(self._surplus(at) + self.mean[:, None] - at, 0.0), x
        )

    def quantile(self, level: ArrayLike) -> Floats:
        """The least x with F(x) ≥ level. Levels 0 and 1 give the ends of the support."""
        return self._apply(lambda at: self._quantile(np.clip(at, 0.0, 1.0)), level)

    def central_band(self, share: float) -> tuple[Floats, Floats]:
        """The quantiles between which this share lies."""
        # Rounded, or (1 − 0.9) / 2 could pick another atom than 0.05 does.
        low, high = self.quantile(np.round([[(1 - share) / 2, (1 + share) / 2]], 12)).T
        return low, high

    def rough_quantiles(self, levels: Floats) -> Floats:
        """Fast approximations of the quantiles at `(rows, m)` levels, exact at levels 0 and 1."""
        return self.quantile(levels)

    def grid(self, low: Floats, high: Floats, count: int) -> Floats:
        """`count` points a row from which F can be interpolated between `low` and `high`."""
        return np.linspace(low, high, count, axis=1)

    def _apply(self, function: Callable[[Floats], Floats], values: ArrayLike) -> Floats:
        points = np.asarray(values, dtype=float)
        if points.ndim == 2:
            return function(np.broadcast_to(points, (len(self), points.shape[1])))
        return function(np.broadcast_to(points, len(self))[:, None])[:, 0]

    def _cdf_below(self, x: Floats) -> Floats:
        return self._cdf(x)

    @abstractmethod
    def _cdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _pdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _surplus(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _quantile(self, level: Floats) -> Floats: ...
