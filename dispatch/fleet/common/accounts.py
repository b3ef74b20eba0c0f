"""The named accounts in which kinds meet: plants book amounts, and all else reads them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dispatch.arrays import Bools, Floats
from dispatch.system.horizon import Horizon

Amounts = Mapping[str, NDArray[Any]]
"""Named arrays of one kind, with a row for each of its names and a column for each interval."""

SHARED = (
    "net_mw",  # what a plant adds to the scheduled power; every plant books it
    "output_mwh",  # what it delivers, not counting what a store draws
    "traded_mw",  # what it buys, or if negative, sells
    "level_mwh",  # what it holds at the interval's end
    "fuel_mwh",
    "co2_t",
    "starts",
    "room_up_mw",  # the spinning capacity that it leaves unused
    "room_down_mw",
    "size_mw",  # how large it is, if the bounds on its net_mw do not tell
    "marginal_cost",  # of one more MWh, where it has one of its own
    "merit_cost",  # per MWh; charts stack the cheapest plant lowest
)
"""Beside these, each cause of cost has an account `<cause>_cost`."""


@dataclass(frozen=True)
class Arrays:
    """One kind over one horizon, with series, outages and the starting state applied.

    A kind adds its arrays, with a row for each name and, if they vary, a column for each interval.
    """

    names: tuple[str, ...]
    horizon: Horizon

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.names), len(self.horizon)

    def table(self, values: NDArray[Any]) -> pd.DataFrame:
        """Time, and then a column for each name."""
        table = pd.DataFrame(values.T, columns=list(self.names))
        table.insert(0, "time", self.horizon.times)
        return table


@dataclass(frozen=True)
class Accounts:
    """The amounts of all kinds of plant, one below the other."""

    booked: Sequence[tuple[Arrays, Amounts]]

    def __getitem__(self, account: str) -> Floats:
        """Zero for the plants that book nothing there."""
        if account not in SHARED and account not in self.in_use:
            raise KeyError(account)
        return self.filled(account, 0.0)

    def filled(self, account: str, missing: float) -> Floats:
        parts = [np.full(of.shape, amounts.get(account, missing)) for of, amounts in self.booked]
        return np.concatenate(parts, dtype=float)

    def has(self, account: str) -> Bools:
        """Which plants book it."""
        counts = [len(part.names) for part, _ in self.booked]
        return np.repeat([account in amounts for _, amounts in self.booked], counts)

    def rows_of(self, plants: Sequence[str]) -> list[int]:
        return [self._rows[plant] for plant in plants]

    @cached_property
    def in_use(self) -> list[str]:
        return list(dict.fromkeys(name for _, amounts in self.booked for name in amounts))

    @cached_property
    def _rows(self) -> dict[str, int]:
        plants = (name for part, _ in self.booked for name in part.names)
        return {plant: row for row, plant in enumerate(plants)}
