"""The terms in which a kind explains a plan: limits that bind, and room that is left unused."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from dispatch.arrays import Bools, Floats, rows_with
from dispatch.fleet.common.accounts import Amounts

SHORT, OVER = 1, -1
"""The two sides of the demand, by the direction in which supply would have to move."""
NOISE_MW = 0.005
TOUCHING = 0.01
"""Within this many MW or MWh of a limit counts as on it."""
Motive = Literal["hedge", "price", "limit"]

_NO_LIMIT_MW = 1e9


@dataclass(frozen=True)
class Limit:
    name: str
    limit: str
    binds: Bools
    """The intervals that are spent at the limit."""
    touches: Bools
    """The intervals at whose end a level reaches it, only to leave it again."""
    weight: int = 0
    """Weightier limits are listed first."""


def limits_where(
    names: tuple[str, ...], limit: str, binds: Bools, weight: int = 0
) -> Iterator[Limit]:
    never = np.zeros(binds.shape[1], dtype=bool)
    return (Limit(names[row], limit, binds[row], never, weight) for row in rows_with(binds))


def reaches(value: Floats, limit: Floats) -> Bools:
    return value >= limit - TOUCHING


def at_capacity(value: Floats, limit: Floats) -> Bools:
    """Like `reaches`, but a limit of zero is nothing to report."""
    return reaches(value, np.where(limit == 0, np.inf, limit))


@dataclass(frozen=True)
class Reason:
    """Why room is unused. The texts may hold {names}, {mw}, {cost}, {shortfall} and {surplus}."""

    motive: Motive
    short: str
    """What a warning says where the plan is short of the demand."""
    over: str = ""
    is_spare: bool = False
    """Whether the room could have served the demand for less than a shortfall costs."""


HEDGE = Reason(
    "hedge",
    "more from {names} at {cost} is not worth the risk of a surplus, while {shortfall} and "
    "{surplus}",
    is_spare=True,
)
COST = Reason(
    "price",
    "a shortfall costs no more than supply: more from {names} would cost {cost}, while {shortfall}",
    "a surplus loses no money: power from {names} costs {cost}, while {surplus}",
)


@dataclass(frozen=True)
class Room:
    """The MW by which some plants could have moved towards the demand."""

    reason: Reason
    names: tuple[str, ...]
    """Of the plants, or of the rule that holds them back."""
    mw: Floats
    cost: Floats | None = None
    """Per MWh, where that is the reason."""
    to_start: Amounts = field(default_factory=dict)
    """If the plants are off, the least that they would book in an interval online."""

    @classmethod
    def of(
        cls, reason: Reason, names: tuple[str, ...], mw: Floats, cost: Floats | None = None
    ) -> Self:
        return cls(reason, names, np.where(mw > NOISE_MW, np.minimum(mw, _NO_LIMIT_MW), 0.0), cost)

    def where(self, cells: Bools, reason: Reason | None = None) -> Self:
        return replace(self, mw=np.where(cells, self.mw, 0.0), reason=reason or self.reason)


@dataclass(frozen=True)
class Margin:
    """What the next MW towards the demand is worth in each interval, on one side of it."""

    side: int
    forced: Bools
    """Where the plan lies outside a band that it must keep, so that prices have no say."""
    price: Floats
    shortfall_cost: Floats
    surplus_cost: Floats
    chance_of_shortfall: Floats
    held_by_rules: Callable[[Room], tuple[list[Room], Room]]
    """Splits room into the parts that rules take, and the rest."""
