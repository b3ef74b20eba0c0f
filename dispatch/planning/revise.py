"""Plan the rest of a day again, and join it to the past. Every job's re-plans are made here."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dispatch.arrays import Floats
from dispatch.errors import DispatchError
from dispatch.estimation import Demand
from dispatch.fleet.common.accounts import NOT_DECIDED
from dispatch.planning.actuals import imbalance_costs, read_actuals
from dispatch.planning.check import check_schedule
from dispatch.planning.concessions import plan_regardless
from dispatch.planning.fleet import Operation, part_of
from dispatch.planning.plan import PlanInputs, SolvedPlan
from dispatch.planning.planner import plan_as_asked, prepare
from dispatch.planning.standing import StandingPlan
from dispatch.recourse.program import gap_basis
from dispatch.system.horizon import HOUR
from dispatch.system.state import State

_CHANGE_MW = 1e-3
"""A smaller difference between two plans is the solver's noise."""


@dataclass(frozen=True, kw_only=True)
class RevisedPlan(SolvedPlan):
    """The whole of the planned days: the past as the earlier plan has it, and then the rest."""

    earlier: StandingPlan
    rest: SolvedPlan
    standing: StandingPlan
    """Itself, as a further re-plan takes it."""
    cutoff: int
    """Actuals count up to this instant."""
    settled_mw: Floats
    """The actual demand where it counts, and else NaN."""

    @property
    def first(self) -> int:
        """The first interval that was planned again."""
        return len(self.horizon) - len(self.rest.horizon)

    @property
    def end_state(self) -> State:
        return self.rest.end_state

    @cached_property
    def system(self) -> pd.DataFrame:
        return self.standing.system

    @cached_property
    def change_mw(self) -> Floats:
        """For each plant and interval, against the earlier plan."""
        change = self.accounts["net_mw"] - self.earlier.accounts["net_mw"]
        return np.where(np.abs(change) > _CHANGE_MW, change, 0.0)

    @cached_property
    def changes(self) -> pd.DataFrame:
        times, rows = np.nonzero(self.change_mw.T)
        columns = {
            "time": self.horizon.times[times],
            "name": pd.Series([self.fleet.names[row] for row in rows], dtype="str"),
            "before_mw": self.earlier.accounts["net_mw"][rows, times],
            "after_mw": self.accounts["net_mw"][rows, times],
        }
        return pd.DataFrame(columns)


def revise(earlier: StandingPlan, state: State, demand: Demand) -> RevisedPlan:
    """Plan again from a state. `demand` is for all of the plan's intervals and its look-ahead."""
    study, horizon = earlier.study, earlier.horizon
    first = int(horizon.starts.searchsorted(state.instant))
    ahead = replace(horizon.from_interval(first), look_ahead_hours=study.settings.look_ahead_hours)
    rest = plan_regardless(prepare(study, ahead, state), demand.part(slice(first, None)))
    rest = _unless_as_good(rest, earlier, first)
    standing, whole = _joined(earlier, rest, first), earlier.stages[0]

    demand, actuals = demand.first(len(horizon)), read_actuals(study, whole.zone)
    cutoff = state.instant - round(study.settings.estimator.delay_hours * HOUR)
    settled_mw = np.where(horizon.ends <= cutoff, actuals.demand_mw(standing.accounts), np.nan)
    settled = imbalance_costs(settled_mw - standing.scheduled_mw, actuals.prices, horizon.step_h)
    expected = whole.zone.recourse_costs(demand, standing.scheduled_mw)
    plan = RevisedPlan(
        study,
        standing.stages[0].after,
        whole.zone,
        whole.fleet.ending_as(standing.operation),
        demand,
        standing.operation,
        standing.accounts,
        standing.system["price"].to_numpy(),
        np.where(np.isnan(settled_mw), expected, settled),
        warnings=rest.warnings,
        misses=rest.misses,
        earlier=earlier,
        rest=rest,
        standing=standing,
        cutoff=cutoff,
        settled_mw=settled_mw,
    )
    return replace(plan, **_certificate(plan, rest.expected_cost - rest.lower_bound))


def _certificate(plan: SolvedPlan, absolute_gap: float) -> dict[str, Any]:
    gap = abs(absolute_gap) / gap_basis(plan.expected_cost, plan.turnover)
    return {"gap": gap, "lower_bound": plan.expected_cost - absolute_gap}


def _joined(earlier: StandingPlan, rest: SolvedPlan, first: int) -> StandingPlan:
    own = StandingPlan.of(rest)
    operation = {
        key: {name: np.hstack([run[name][:, :first], rest.operation[key][name]]) for name in run}
        for key, run in earlier.operation.items()
    }
    stages = earlier.stages[: int(np.searchsorted(earlier.firsts, first))]
    system = pd.concat([earlier.system.iloc[:first], own.system], ignore_index=True)
    return replace(own, stages=(*stages, *own.stages), operation=operation, system=system)


def _unless_as_good(rest: SolvedPlan, earlier: StandingPlan, first: int) -> SolvedPlan:
    """The earlier plan stands, if it keeps every rule and a new one saves only what its gap left.

    Otherwise a control room would be sent from one of several equally good plans to another.
    """
    operation = part_of(earlier.operation, slice(first, None))
    verdict = check_schedule(rest, operation, rest.zone.exact_mw(rest.demand))
    if verdict.violations or verdict.misses:
        return rest
    kept = _operated_as(rest, operation)
    if (band := rest.zone.band(rest.demand)) is not None:
        outside = [
            band.mwh_outside(plan.scheduled_mw, rest.horizon.step_h) for plan in (kept, rest)
        ]
        if outside[0] > outside[1] + _CHANGE_MW:
            return rest
    noise, leeway = 1e-3 + 1e-8 * rest.turnover, earlier.leeway
    if not rest.lower_bound - noise <= kept.expected_cost <= rest.expected_cost + leeway + noise:
        return rest
    moved = np.abs(kept.accounts["net_mw"] - rest.accounts["net_mw"]) > 10 * _CHANGE_MW
    if rest.study.settings.look_ahead_hours:
        if moved[:, -1].any():  # the costs are not comparable, since the ends differ
            return rest
    elif moved.any() and rest.fleet.optimise_commitment:
        with suppress(
            DispatchError
        ):  # prices hold only for the commitment that they were found with
            inputs = PlanInputs(
                rest.study, rest.after, rest.zone, rest.fleet.committed_as(operation)
            )
            priced = plan_as_asked(inputs, rest.demand)
            kept = _operated_as(
                replace(rest, operation=priced.operation, price=priced.price), operation
            )
    return replace(
        kept, misses=(), **_certificate(kept, max(kept.expected_cost - rest.lower_bound, 0.0))
    )


def _operated_as(plan: SolvedPlan, operation: Operation) -> SolvedPlan:
    """With another operation's decisions, and its own prices."""
    operation = {
        key: {
            name: own if name in NOT_DECIDED else operation[key][name] for name, own in run.items()
        }
        for key, run in plan.operation.items()
    }
    accounts = plan.fleet.accounts(operation)
    costs = plan.zone.recourse_costs(plan.demand, accounts["net_mw"].sum(axis=0))
    return replace(plan, operation=operation, accounts=accounts, recourse_costs=costs)
