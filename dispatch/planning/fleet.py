"""The whole fleet over one horizon: the arrays of every kind."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, cast

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.fleet.common.accounts import Accounts, Amounts, Arrays
from dispatch.fleet.common.bids import Bids, Held
from dispatch.fleet.common.conflicts import Capability
from dispatch.fleet.common.duties import Duty
from dispatch.fleet.common.kind import A, Balancing, GridSteps, Kind
from dispatch.fleet.common.network import Network
from dispatch.fleet.kinds import BALANCING, GRID, KINDS, PLANTS, RULES
from dispatch.system.horizon import Horizon
from dispatch.system.state import Guess
from dispatch.system.values import Values

Operation = Mapping[str, Amounts]
"""What each kind does in each interval, by its key."""
_BALANCING = cast(Balancing[Any], BALANCING.balancing)
_GRID = cast(GridSteps[Any], GRID.grid)


def costs_by_cause(accounts: Accounts) -> dict[str, Floats]:
    """For each plant and interval."""
    causes = dict.fromkeys(cause for kind in PLANTS for cause in kind.causes)
    return {cause: accounts[f"{cause}_cost"] for cause in causes}


def part_of(operation: Operation, intervals: slice) -> Operation:
    return {
        key: {name: values[:, intervals] for name, values in run.items()}
        for key, run in operation.items()
    }


@dataclass(frozen=True)
class Fleet:
    horizon: Horizon
    arrays: Mapping[str, Arrays]
    optimise_commitment: bool
    allowances: Mapping[Duty, float] = field(default_factory=dict)
    """By how much each duty may be missed in all, where a re-plan cannot keep it."""
    held_to: Amounts = field(default_factory=dict)
    """Accounts that each plant must book in the first intervals, to within rounding."""

    def __getitem__(self, kind: Kind[A]) -> A:
        return cast(A, self.arrays[kind.key])

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Of all plants, in the order of the accounts' rows."""
        return tuple(name for kind in PLANTS for name in self[kind].names)

    @cached_property
    def capability(self) -> Capability:
        bounds = [(self[kind], kind.capability(self[kind])) for kind in PLANTS]
        return Capability(*(Accounts([(of, both[i]) for of, both in bounds]) for i in (0, 1)))

    @property
    def reserved_mw(self) -> dict[str, Floats]:
        """By the rule's noun: a row for upward, and a row for downward."""
        return {kind.noun: kind.reserved(self[kind]) for kind in RULES if kind.reserved}

    @property
    def network(self) -> Network:
        return cast(Network, self[GRID])

    def scheduled_mw(self, operation: Operation, accounts: Accounts) -> Floats:
        """For each zone."""
        return self.network.scheduled_mw(operation[GRID.key], accounts["net_mw"])

    def carrying(self, operation: Operation) -> Operation:
        """With the flows that it causes on this grid, which may not be the one it was made for."""
        net_mw = self.accounts(operation)["net_mw"]
        return {**operation, GRID.key: self.network.carrying(operation[GRID.key], net_mw)}

    def grid_conflicts(self, exact_mw: Floats) -> list[str]:
        return list(_GRID.conflicts(self[GRID], self.capability, exact_mw))

    def bottlenecks(self, operation: Operation, zone: int, hours: Bools) -> list[str]:
        return list(_GRID.bottlenecks(self[GRID], operation[GRID.key], zone, hours))

    @cached_property
    def bids(self) -> Bids:
        return _BALANCING.bids(self[BALANCING])

    def held_for_calls(self, operation: Operation) -> Held:
        return _BALANCING.held(self[BALANCING], operation[BALANCING.key])

    def expected_calls_mw(self, operation: Operation) -> Floats:
        """For each bid and interval, as the last plan that was made for it had them."""
        rows = np.isin(self[BALANCING].names, self.bids.names)
        return np.asarray(operation[BALANCING.key]["expected_call_mw"][rows])

    def with_calls(self, operation: Operation, expected_mw: Floats, most_mw: Floats) -> Operation:
        """Enter each bid's expected calls, and let go of what its largest ones do not need."""
        run = _BALANCING.with_calls(self[BALANCING], operation[BALANCING.key], expected_mw, most_mw)
        return {**operation, BALANCING.key: run}

    def each(
        self, operation: Operation, kinds: Iterable[Kind[Any]] = KINDS
    ) -> list[tuple[Kind[Any], Any, Amounts]]:
        """Each kind with its arrays and its part of an operation."""
        return [(kind, self[kind], operation[kind.key]) for kind in kinds]

    def accounts(self, operation: Operation) -> Accounts:
        plants = self.each(operation, PLANTS)
        return Accounts([(arrays, kind.accounts(arrays, run)) for kind, arrays, run in plants])

    def rule_costs(self, operation: Operation) -> dict[str, Floats]:
        """By cause, for each interval: what belongs to no plant, such as a reserve's earnings."""
        costs: dict[str, Floats] = {}
        for kind, arrays, run in self.each(operation, RULES):
            booked = kind.accounts(arrays, run)
            costs |= {cause: booked[f"{cause}_cost"].sum(axis=0) for cause in kind.causes}
        return costs

    def carried(
        self, operation: Operation, accounts: Accounts, count: int, kinds: Iterable[Kind[Any]]
    ) -> dict[str, Mapping[str, Any]]:
        """What these kinds hand on after `count` intervals."""
        entries = {
            kind.carried.key: kind.carried.after(arrays, run, accounts, count)
            for kind, arrays, run in self.each(operation, kinds)
            if kind.carried
        }
        return {key: by_name for key, by_name in entries.items() if by_name is not None}

    def guess(self, operation: Operation, count: int) -> Guess | None:
        """Its commitment after `count` intervals, and then from its start again."""
        if not self.optimise_commitment:
            return None
        online = {
            name: "".join(np.where(np.roll(row, -count), "1", "0"))
            for _, arrays, run in self.each(operation, PLANTS)
            if "online" in run
            for name, row in zip(arrays.names, run["online"], strict=True)
        }
        return Guess(self.horizon.step_minutes, online)

    def without_handover(self) -> Self | None:
        """None if the time after the horizon asks nothing."""
        free = {kind.key: kind.without_handover(self[kind]) for kind in KINDS}
        is_same = all(free[key] is arrays for key, arrays in self.arrays.items())
        return None if is_same else replace(self, arrays=free)

    def ending_as(self, operation: Operation) -> Self:
        ended = {
            kind.key: kind.ending_as(arrays, run) for kind, arrays, run in self.each(operation)
        }
        return replace(self, arrays=ended)

    def committed_as(self, operation: Operation) -> Self:
        fixed = {
            kind.key: kind.committed_as(arrays, run) for kind, arrays, run in self.each(operation)
        }
        return replace(self, arrays=fixed, optimise_commitment=False)


def resolve_fleet(values: Values) -> Fleet:
    """Apply series, outages, the commitment table and any state. Faults go to `values.problems`."""
    arrays = {}
    for kind in KINDS:
        for low, high in kind.ordered:
            values.require_order(kind.key, low, high)
        arrays[kind.key] = kind.resolve(values)
    is_decided = values.study.settings.commitment.mode == "optimise"
    return Fleet(values.horizon, arrays, is_decided)
