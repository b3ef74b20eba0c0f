"""The named accounts in which kinds meet: plants book amounts, and all else reads them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from dispatch.arrays import Bools, Floats
from dispatch.system.horizon import Horizon

Amounts = Mapping[str, NDArray[Any]]
"""Named arrays of one kind, with a row for each of its names and a column for each interval."""

SHARED = (
    "net_mw",  # what a plant adds to the scheduled power; every plant books it
    "output_mwh",  # what it delivers, not counting what a store draws
    "traded_mw",  # what it buys, or if negative, sells
    "heat_mw",  # what it gives to its heat network, or if negative, takes from it
    "level_mwh",  # what it holds at the interval's end
    "fuel_mwh",
    "co2_t",
    "starts",
    "room_up_mw",  # the spinning capacity that it leaves unused
    "room_down_mw",
    "spare_up_mw",  # what it could add at a call, with its heat unchanged
    "spare_down_mw",
    "spare_up_mwh",  # the energy that a store has for such a call, throughout the interval
    "spare_down_mwh",
    "size_mw",  # how large it is, if the bounds on its net_mw do not tell
    "marginal_cost",  # of one more MWh, where it has one of its own
    "marginal_saving",  # from one MWh less, where that may differ
    "merit_cost",  # per MWh; charts stack the cheapest plant lowest
)
"""Beside these, each cause of cost has an account `<cause>_cost`. For the check of reserves, a
plant with ramps also books `ramp_up_mw_per_h`, `ramp_down_mw_per_h` and `unused_ramp_mw`."""
DIRECTIONS = ("up", "down")
NOT_DECIDED = ("price", "shadow_price", "water_value", "available_mw", "expected_call_mw")
"""The parts of an operation that a solve finds, and that nobody carries out."""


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

    @property
    def layout(self) -> tuple[Any, ...]:
        """An operation fits other arrays only if they have the same."""
        return self.names

    def table(self, values: NDArray[Any]) -> pd.DataFrame:
        """Time, and then a column for each name."""
        table = pd.DataFrame(values.T, columns=list(self.names))
        table.insert(0, "time", self.horizon.times)
        return table

    def long_table(self, heading: str, columns: Amounts) -> pd.DataFrame:
        """A row for each interval and name."""
        names = pd.Series(self.names * len(self.horizon), dtype="str")
        amounts = {name: values.T.ravel() for name, values in columns.items()}
        times = self.horizon.times.repeat(len(self.names))
        return pd.DataFrame({"time": times, heading: names, **amounts})


class ResultTables(Protocol):
    """The tables of a plan that was issued, from which each kind takes its operation again."""

    def amounts(
        self,
        table: str,
        column: str,
        keys: Mapping[str, Sequence[str]],
        otherwise: ArrayLike = 0.0,
        optional: bool = False,
    ) -> Floats:
        """A row for each name in `keys`, which gives them by the table's columns of names.

        A name that the plan did not have gets `otherwise`, as does an empty `optional` cell.
        """


def recall_plants(plants: Arrays, tables: ResultTables, *columns: str) -> dict[str, Floats]:
    """Columns of the table of plants."""
    return {column: tables.amounts("plants", column, {"name": plants.names}) for column in columns}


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
    def names(self) -> tuple[str, ...]:
        return tuple(name for part, _ in self.booked for name in part.names)

    @cached_property
    def in_use(self) -> list[str]:
        return list(dict.fromkeys(name for _, amounts in self.booked for name in amounts))

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {plant: row for row, plant in enumerate(self.names)}
