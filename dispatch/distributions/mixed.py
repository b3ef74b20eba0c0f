"""Rows of different kinds of distribution, as one batch."""

from collections.abc import Callable, Sequence

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.distributions.base import Marginals


class Mixed(Marginals):
    """Each part is a batch and the rows that it fills; together they fill every row once."""

    def __init__(self, parts: Sequence[tuple[Ints, Marginals]]) -> None:
        self._parts = parts
        self._order = np.argsort(np.concatenate([rows for rows, _ in parts]))
        self.mean = self._gather(lambda part, _: part.mean)

    def rough_quantiles(self, levels: Floats) -> Floats:
        return self._gather(lambda part, rows: part.rough_quantiles(levels[rows]))

    def grid(self, low: Floats, high: Floats, count: int) -> Floats:
        return self._gather(lambda part, rows: part.grid(low[rows], high[rows], count))

    def _cdf(self, x: Floats) -> Floats:
        return self._gather(lambda part, rows: part.cdf(x[rows]))

    def _cdf_below(self, x: Floats) -> Floats:
        return self._gather(lambda part, rows: part.cdf_below(x[rows]))

    def _pdf(self, x: Floats) -> Floats:
        return self._gather(lambda part, rows: part.pdf(x[rows]))

    def _surplus(self, x: Floats) -> Floats:
        return self._gather(lambda part, rows: part.expected_surplus(x[rows]))

    def _quantile(self, level: Floats) -> Floats:
        return self._gather(lambda part, rows: part.quantile(level[rows]))

    def _gather(self, ask: Callable[[Marginals, Ints], Floats]) -> Floats:
        return np.concatenate([ask(part, rows) for rows, part in self._parts])[self._order]
