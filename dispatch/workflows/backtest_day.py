"""One historic day: planned by each policy as it would have been, and settled against the facts."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from dispatch.analysis.hazards import plan_hazards
from dispatch.analysis.policies import (
    FIXED_SHARE,
    Estimates,
    as_on_the_eve,
    learns,
    replan_intervals,
)
from dispatch.analysis.totals import plan_totals
from dispatch.arrays import Floats
from dispatch.errors import DispatchError, InputError
from dispatch.planning.actuals import Actuals, complete_actuals
from dispatch.planning.concessions import plan_regardless
from dispatch.planning.plan import PlanInputs, SolvedPlan
from dispatch.planning.planner import make_plan, prepare
from dispatch.planning.revise import revise
from dispatch.planning.standing import StandingPlan
from dispatch.system.state import State
from dispatch.system.study import Study

DAY_TOTALS = (
    "generation_cost",
    "recourse_cost",
    "realised_cost",
    "expected_cost",
    "shortfall_mwh",
    "surplus_mwh",
    "gap",
)
EVE_COST = "eve_realised_cost"
"""With re-planning: what the plan of the eve would have cost, had it been carried out."""
INTERVAL_VALUES = (
    "scheduled_mw",
    "actual_mw",
    "forecast_mw",
    "expected_demand_mw",
    "actual_level",
    "shortfall_cost",
    "surplus_cost",
)
CALL_VALUES = (
    *("held_up_mw", "held_down_mw", "called_up_mw", "called_down_mw", "call_cost"),
    *("shortfall_mw", "surplus_mw", "shortfall_probability", "surplus_probability"),
)
"""More values of each interval, where the study calls reserves."""


@dataclass(frozen=True)
class Outcome:
    """One policy's day, in plain values, so that it can be stored as JSON."""

    status: str
    reason: str = ""
    totals: dict[str, float] = field(default_factory=dict)
    intervals: dict[str, list[float]] = field(default_factory=dict)
    end_state: State | None = None
    hazard: str = ""
    """The gravest warning of the plan, for the one policy that is watched."""


@dataclass(frozen=True)
class SettledDay:
    date: dt.date
    outcomes: dict[str, Outcome]
    fell_back: bool = False

    @property
    def states(self) -> dict[str, State | None]:
        """Where each policy stands. One that has no plan for the day starts afresh."""
        return {policy: outcome.end_state for policy, outcome in self.outcomes.items()}


def settle_day(
    shared: tuple[Study, float | None, float], task: tuple[dt.date, dict[str, State | None]]
) -> SettledDay:
    """`shared` is the study, any hours between re-plans, and the share of `fixed_share`."""
    (study, every_h, share), (date, states) = shared, task
    try:
        study, horizon = as_on_the_eve(study, date)
        studies = {FIXED_SHARE: replace(study, fixed_reserve_share=share)}
        prepared = {
            policy: prepare(studies.get(policy, study), horizon, state)
            for policy, state in states.items()
        }
        first = next(iter(prepared.values()))  # no state changes the zone or the weather
        actuals = complete_actuals(study, first.zone)
    except InputError as error:
        return SettledDay(date, dict.fromkeys(states, Outcome(error.status, error.line)))
    estimates, outcomes = Estimates(study, first.zone, actuals.foreseen_mw(first)), {}
    for policy, inputs in prepared.items():
        try:
            plans = _plans(inputs, estimates, policy, every_h)
        except DispatchError as error:
            outcomes[policy] = Outcome(error.status, error.line)
        else:
            outcome = _settle(plans, actuals, with_eve=every_h is not None)
            is_watched = policy == watched_policy(states)
            outcomes[policy] = replace(outcome, hazard=plans.hazard() if is_watched else "")
    return SettledDay(date, outcomes, estimates.fell_back())


def watched_policy(policies: Collection[str]) -> str:
    """The one whose plans are searched for dangers. Most would be the same in the others."""
    return "conditional" if "conditional" in policies else next(iter(policies))


@dataclass(frozen=True)
class _Plans:
    eve: SolvedPlan
    last: SolvedPlan
    """The whole day, as it was carried out."""
    rests: list[SolvedPlan]
    """Each re-plan's own hours."""

    def hazard(self) -> str:
        found = (text for p in (self.eve, *self.rests) for text in (*p.misses, *plan_hazards(p)))
        return next(found, "")


def _plans(inputs: PlanInputs, estimates: Estimates, policy: str, every_h: float | None) -> _Plans:
    """A policy that learns nothing from the day keeps the plan of the eve."""
    planner = plan_regardless if policy == FIXED_SHARE else make_plan  # the share may not fit
    eve = last = planner(inputs, estimates.demand(policy))
    rests: list[SolvedPlan] = []
    if every_h and learns(policy):
        standing = StandingPlan.of(eve, inputs.study)
        for first in replan_intervals(eve.horizon, every_h):
            state = standing.state_at(first)
            last = revised = revise(standing, state, estimates.demand(policy, state.instant))
            standing = revised.standing
            rests.append(revised.rest)
    return _Plans(eve, last, rests)


def _realised(plan: SolvedPlan, actuals: Actuals) -> dict[str, float]:
    step_h, mismatch = plan.horizon.step_h, actuals.mismatch(plan)
    cost = actuals.imbalance_cost(plan)
    return {
        "generation_cost": plan.generation_cost,
        "recourse_cost": cost,
        "realised_cost": plan.generation_cost + cost,
        "shortfall_mwh": float(mismatch.shortfall_mw.sum() * step_h),
        "surplus_mwh": float(mismatch.surplus_mw.sum() * step_h),
    }


def _settle(plans: _Plans, actuals: Actuals, with_eve: bool) -> Outcome:
    eve, last = plans.eve, plans.last
    totals = _realised(last, actuals) | plan_totals(last)
    totals |= {"expected_cost": eve.expected_cost, "gap": max(eve.gap, last.gap)}
    if with_eve:
        totals[EVE_COST] = _realised(eve, actuals)["realised_cost"]
    demand_mw, forecast_mw = actuals.demand_mw(last.accounts), eve.zone.forecast_mw
    expected_mw, level, short, over = np.zeros((4, len(eve.horizon)))
    for plan in (eve, *plans.rests):  # each interval is judged by the last plan made for it
        own, estimate = slice(-len(plan.horizon), None), plan.demand.marginals
        expected_mw[own], level[own] = estimate.mean, estimate.cdf(demand_mw[own])
        short[own], over[own] = plan.stack.chances_left(estimate)
    courses = last.scheduled_mw, demand_mw, forecast_mw, expected_mw, level, *actuals.prices
    named = dict(zip(INTERVAL_VALUES, courses, strict=True))
    if last.fleet.bids.names:
        named |= dict(zip(CALL_VALUES, (*_calls(last, actuals), short, over), strict=True))
    intervals = {name: course.tolist() for name, course in named.items()}
    return Outcome("ok", totals=totals, intervals=intervals, end_state=last.end_state)


def _calls(plan: SolvedPlan, actuals: Actuals) -> list[Floats]:
    mismatch, is_up = actuals.mismatch(plan), plan.fleet.bids.is_up
    amounts = plan.stack.held_mw, mismatch.called_mw
    by_direction = [mw[rows].sum(axis=0) for mw in amounts for rows in (is_up, ~is_up)]
    cost = mismatch.call_costs(plan.horizon.step_h).sum(axis=0)
    return [*by_direction, cost, mismatch.shortfall_mw, mismatch.surplus_mw]
