"""Sorted, weighted samples of unequal size, padded into one array."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from dispatch.arrays import Floats, Ints


@dataclass(frozen=True)
class Samples:
    values: Floats
    """Sorted along each row. A short row repeats its last value, with no weight."""
    weights: Floats
    """Each row sums to one."""
    counts: Ints

    @classmethod
    def of(cls, rows: Sequence[Floats], weights: Sequence[Floats] | None = None) -> Samples:
        """Gather non-empty samples, equally weighted unless `weights` says otherwise."""
        counts = np.array([len(row) for row in rows], dtype=np.int64)
        values = np.empty((len(rows), counts.max()))
        shares = np.zeros_like(values)
        for index, row in enumerate(rows):
            if weights is None:
                values[index, : len(row)] = np.sort(row)
                shares[index, : len(row)] = 1 / len(row)
            else:
                order = np.argsort(row)
                values[index, : len(row)] = row[order]
                shares[index, : len(row)] = weights[index][order] / weights[index].sum()
            values[index, len(row) :] = values[index, len(row) - 1]
        return cls(values, shares, counts)

    def __len__(self) -> int:
        return len(self.counts)

    def row(self, index: int) -> Floats:
        return self.values[index, : self.counts[index]]

    def take(self, rows: Ints) -> Samples:
        return Samples(self.values[rows], self.weights[rows], self.counts[rows])

    def transformed(self, scale: Floats, shift: Floats) -> Samples:
        """`scale · value + shift`, with a positive scale and a shift for each row."""
        return replace(self, values=self.values * scale[:, None] + shift[:, None])

    @cached_property
    def mean(self) -> Floats:
        lowest = self.values[:, :1]  # measuring from here keeps a constant row's mean exact
        mean: Floats = lowest[:, 0] + (self.weights * (self.values - lowest)).sum(axis=1)
        return mean

    @cached_property
    def effective_size(self) -> Floats:
        """The count, or its equivalent for unequal weights."""
        size: Floats = 1 / (self.weights**2).sum(axis=1)
        return size

    @cached_property
    def std(self) -> Floats:
        """The standard deviation with divisor n − 1; zero for a single value."""
        spread = (self.weights * (self.values - self.mean[:, None]) ** 2).sum(axis=1)
        std: Floats = np.sqrt(spread / np.maximum(1 - 1 / self.effective_size, 1e-12))
        return std

    def rank(self, x: Floats, side: Literal["left", "right"] = "right") -> Ints:
        """How many values of each row lie at or below (`right`) or below (`left`) each x."""
        ranks = [row.searchsorted(at, side) for row, at in zip(self.values, x, strict=True)]
        return np.asarray(np.minimum(ranks, self.counts[:, None]))

    def value_at(self, rank: Ints) -> Floats:
        """The values at positions counted from zero, clipped to each row."""
        return _pick(self.values, np.clip(rank, 0, self.counts[:, None] - 1))

    def mass_before(self, rank: Ints) -> Floats:
        """The weight of the first `rank` values."""
        return _pick(self._mass, rank)

    def surplus_before(self, rank: Ints, x: Floats) -> Floats:
        """Σ weight · (x − value) over the first `rank` values."""
        return self.mass_before(rank) * (x - self.mean[:, None]) - _pick(self._moment, rank)

    def quantile(self, level: Floats) -> Floats:
        """The least value with at least this share of the weight at or below it."""
        ranks = [
            mass[1:].searchsorted(at - 1e-13) for mass, at in zip(self._mass, level, strict=True)
        ]
        return self.value_at(np.array(ranks))

    @cached_property
    def _mass(self) -> Floats:
        mass = _running_sum(self.weights)
        return mass / mass[:, -1:]

    @cached_property
    def _moment(self) -> Floats:
        return _running_sum(self.weights * (self.values - self.mean[:, None]))


def _running_sum(values: Floats) -> Floats:
    sums = np.zeros((len(values), values.shape[1] + 1))
    np.cumsum(values, axis=1, out=sums[:, 1:])
    return sums


def _pick(table: Floats, columns: Ints) -> Floats:
    return table[np.arange(len(table))[:, None], columns]
