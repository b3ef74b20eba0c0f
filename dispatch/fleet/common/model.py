"""The program that each kind adds its variables and rows to."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dispatch.arrays import Bools, Floats, Ints
from dispatch.fleet.common.accounts import Amounts, Arrays
from dispatch.fleet.common.duties import Duty
from dispatch.recourse.builder import Builder, Term

LEVELS = "reservoir levels"
"""The group of the rules on the energy in stores of power."""


class Spare(NamedTuple):
    """A sum of variables and a constant, for each plant and interval."""

    terms: Sequence[Term]
    constant: ArrayLike = 0.0
    where: ArrayLike = True


@dataclass(frozen=True)
class Offer:
    """The reserve that one kind's plants can hold. The mappings are by "up" and "down"."""

    plants: Arrays
    most_mw: Floats
    """The most of any one product."""
    mw: Mapping[str, Sequence[Spare]]
    """All holdings together must fit each of these."""
    mwh: Mapping[str, Sequence[Spare]] = field(default_factory=dict)
    """The energy that they would take must fit each of these."""
    ramp_mw_per_h: Mapping[str, Floats] = field(default_factory=dict)
    ramp_rows: Sequence[Ints] = ()
    """The rows in which a holding that shares the ramp counts like output."""
    online: Ints | None = None
    """The 0/1 variables without which they hold nothing."""


def range_offer(plants: Arrays, output: Ints, least_mw: Floats, most_mw: Floats) -> Offer:
    """For plants that can go to any output in their range, at once and for as long as is needed."""
    mw = {"up": [Spare([(-1, output)], most_mw)], "down": [Spare([(1, output)], -least_mw)]}
    return Offer(plants, most_mw - least_mw, mw)


class Model(Builder):
    """A program, with the shared accounts as sums of its variables."""

    def __init__(
        self, plants: Sequence[str], ceiling_mw: float, allowances: Mapping[Duty, float]
    ) -> None:
        super().__init__()
        self.allowances = allowances
        self.allowance_rows = {duty: self.rows(upper=[most]) for duty, most in allowances.items()}
        """For each duty that may be missed, the row that sums by how much."""
        self.ceiling_mw = ceiling_mw
        """A power that no sensible plan reaches. It replaces the 1e9 that means "no limit"."""
        self.holding_ceiling_mw = ceiling_mw / 25
        """The same for what a rule holds. It is lower, since a holding that costs nothing lies
        well within its bounds, and the certificate multiplies any rounding error by those."""
        self.offers: list[Offer] = []
        self.bids: Ints = np.empty((0, 0), dtype=np.int64)
        """The variables of what is held for calls, by bid and interval."""
        self.drawn: Ints | None = None
        """The variables of what each zone draws from the grid, if there is one."""
        self._plant_rows = {name: row for row, name in enumerate(plants)}
        self._booked: dict[str, list[tuple[Ints, Term, bool]]] = defaultdict(list)

    def misses(self, duty: Duty, where: ArrayLike, weight: float = 1.0) -> Ints:
        """Variables for the amounts by which a duty is missed. They are absent unless it may be."""
        most = self.allowances.get(duty, 0.0)
        missed = self.variables(0, most / weight, np.logical_and(where, most > 0))
        if most:
            self.add(self.allowance_rows[duty], (weight, missed))
        return missed

    def rows_of(self, plants: Arrays) -> Ints:
        """Their places in the fleet."""
        return np.array([self._plant_rows[name] for name in plants.names], dtype=np.int64)

    def book(
        self,
        plants: Arrays,
        account: str,
        *terms: Term,
        squared: bool = False,
        owners: Ints | slice = slice(None),
    ) -> None:
        """If the terms do not have one row for each plant, `owners` gives the plant of each."""
        rows = self.rows_of(plants)[owners]
        self._booked[account] += [(rows, term, squared) for term in terms]

    def add_account(self, rows: Ints, account: str, members: Bools | None = None) -> None:
        """Add what the plants have booked, or only the `members`, to the row of each interval.

        Given rows for each plant and interval, each plant adds to its own, as at a bus.
        """
        targets = np.broadcast_to(rows, (len(self._plant_rows), rows.shape[-1]))
        for plants, (factors, variables), squared in self._booked[account]:
            chosen = slice(None) if members is None else members[plants]
            term = np.broadcast_to(factors, variables.shape)[chosen], variables[chosen]
            (self.add_squares if squared else self.add)(targets[plants[chosen]], term)


@dataclass(frozen=True)
class Rule:
    """Rows that a planner could relax, labelled so that a conflict can be told in words."""

    group: str
    """Rules of one group are relaxed together."""
    names: tuple[str, ...]
    rows: Ints
    """For each name, the row of each interval (or of each day)."""
    above: str
    """What would help if a row must go above its limit, with {name}, {amount} and {when}."""
    below: str = ""
    scale: float = 1.0
    """From the rows' unit to that of the advice."""
    daily: bool = False
    interval_mw: float | None = None
    """Set if the rows count intervals. Each weighs like so many MW, and the amount is in hours."""
    duty: Duty | None = None
    """Where a re-plan may miss it."""


class Opposed(NamedTuple):
    """Two flows, of which only one may run at a time wherever `banned` is marked."""

    inward: Ints
    outward: Ints
    inward_mw: Floats
    outward_mw: Floats
    banned: Bools


@dataclass(frozen=True)
class Block:
    """What a kind has added to the model."""

    read: Callable[[Floats, Floats], Amounts] = lambda values, savings: {}
    """Its operation, from the variables' values and the saving from raising each row's limits."""
    rules: Sequence[Rule] = ()
    opposed: Opposed | None = None
    ban: str = ""
    """What holds while the opposed flows are kept apart, in the words of a conflict."""
