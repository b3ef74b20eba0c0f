"""The plan that is in force, on the study as it is now."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from dispatch.arrays import Floats
from dispatch.fleet.common.accounts import Accounts, Amounts
from dispatch.fleet.common.kind import Kind
from dispatch.fleet.kinds import PLANTS, RULES
from dispatch.planning.fleet import Operation, part_of
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.plan_inputs import PlanInputs
from dispatch.planning.zone_plan import DemandTables
from dispatch.system.horizon import Horizon
from dispatch.system.state import State
from dispatch.system.study import Study


@dataclass(frozen=True)
class StandingPlan:
    """A schedule, with any re-plans of it joined on."""

    stages: tuple[PlanInputs, ...]
    """Of the schedule and of each re-plan. Each runs to the end, from a state of its own, which
    meter readings may have set apart from what the stage before it did."""
    operation: Operation
    demand_tables: DemandTables
    """Each interval's row is from the last plan that was made for it."""
    leeway: float
    """What a re-plan could save with nothing new known, as far as the study's gap allows it."""
    source: str

    @classmethod
    def of(cls, plan: SolvedPlan, study: Study) -> StandingPlan:
        """The plan's own study may have given up its look-ahead."""
        inputs = PlanInputs(study, plan.after, plan.zones, plan.fleet)
        leeway = leeway_of(study, plan.expected_cost, plan.gap)
        return cls((inputs,), plan.operation, plan.demand_tables, leeway, "the earlier plan")

    @property
    def study(self) -> Study:
        return self.stages[0].study

    @property
    def horizon(self) -> Horizon:
        return self.stages[0].horizon

    @property
    def firsts(self) -> list[int]:
        """The first interval of each stage."""
        return [len(self.horizon) - len(stage.horizon) for stage in self.stages]

    @cached_property
    def accounts(self) -> Accounts:
        whole = self.stages[0].fleet
        return Accounts([(whole[kind], self._joined_accounts(kind)) for kind in PLANTS])

    @property
    def scheduled_mw(self) -> Floats:
        """For each zone."""
        return self.stages[0].fleet.scheduled_mw(self.operation, self.accounts)

    def state_at(self, count: int) -> State:
        """All that the first `count` intervals, and the trades and notices, bind the rest to."""
        index = int(np.searchsorted(self.firsts, count, "right")) - 1
        stage, first = self.stages[index], self.firsts[index]
        operation = part_of(self.operation, slice(first, None))
        kept = {
            kind.key: dict(_leading_amounts(arrays.names, kind.keeps(arrays, run, count - first)))
            for kind, arrays, run in stage.fleet.each(operation)
            if kind.keeps
        }
        instant = int(self.horizon.start + 60 * self.horizon.step_minutes * count)
        if count == first:
            carried = dict(stage.after.carried) if stage.after else {}
        else:
            carried = stage.fleet.carried(operation, self.accounts, count - first, PLANTS)
        if count:  # a rule counts from the plan's start, whatever the stages
            carried |= self.stages[0].fleet.carried(self.operation, self.accounts, count, RULES)
        guess = stage.fleet.guess(self.operation, count)
        return State(instant, carried, self.source, kept, is_partial=True, guess=guess)

    def followed_by(self, rest: SolvedPlan) -> StandingPlan:
        """Its own past, and then another plan of the hours that are left."""
        own, first = StandingPlan.of(rest, self.study), len(self.horizon) - len(rest.horizon)
        operation = {
            key: {name: np.hstack([run[name][:, :first], own.operation[key][name]]) for name in run}
            for key, run in self.operation.items()
        }
        stages = self.stages[: int(np.searchsorted(self.firsts, first))]
        tables = self.demand_tables.followed_by(own.demand_tables)
        return replace(
            own, stages=(*stages, *own.stages), operation=operation, demand_tables=tables
        )

    def _joined_accounts(self, kind: Kind[Any]) -> Amounts:
        parts: dict[str, list[Floats]] = {}
        for stage, first, after in zip(
            self.stages, self.firsts, [*self.firsts[1:], len(self.horizon)], strict=True
        ):
            arrays = stage.fleet[kind]
            run = {name: values[:, first:] for name, values in self.operation[kind.key].items()}
            for account, amounts in kind.accounts(arrays, run).items():
                own = np.broadcast_to(amounts, arrays.shape)[:, : after - first]
                parts.setdefault(account, []).append(own)
        return {account: np.hstack(amounts) for account, amounts in parts.items()}


def leeway_of(study: Study, cost: float, gap: float) -> float:
    return abs(cost) * min(gap, study.settings.commitment.gap)


def _leading_amounts(names: tuple[str, ...], kept: Floats) -> Iterator[tuple[str, list[float]]]:
    for name, amounts in zip(names, kept, strict=True):
        if known := amounts[~np.isnan(amounts)].tolist():
            yield name, known
