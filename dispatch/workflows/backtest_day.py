"""One historic day: planned by each policy as it would have been, and settled against the facts."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from dispatch.analysis.hazards import plan_hazards
from dispatch.analysis.policies import Estimates, as_on_the_eve, learns, replan_intervals
from dispatch.analysis.totals import plan_totals
from dispatch.errors import DispatchError, InputError
from dispatch.planning.actuals import Actuals, complete_actuals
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
    shared: tuple[Study, float | None], task: tuple[dt.date, dict[str, State | None]]
) -> SettledDay:
    """`shared` is the study, and the hours between re-plans, if there are any."""
    date, states = task
    try:
        study, horizon, _ = as_on_the_eve(shared[0], date)
        prepared = {policy: prepare(study, horizon, state) for policy, state in states.items()}
        first = next(iter(prepared.values()))  # no state changes the zone or the weather
        actuals = complete_actuals(study, first.zone)
    except InputError as error:
        return SettledDay(date, dict.fromkeys(states, Outcome(error.status, error.line)))
    estimates, outcomes = Estimates(study, first.zone, actuals.foreseen_mw(first)), {}
    for policy, inputs in prepared.items():
        try:
            plans = _plans(inputs, estimates, policy, shared[1])
        except DispatchError as error:
            outcomes[policy] = Outcome(error.status, error.line)
        else:
            outcome = _settle(plans, actuals, with_eve=shared[1] is not None)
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
    eve = last = make_plan(inputs, estimates.demand(policy))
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
    step_h, imbalance_mw = plan.horizon.step_h, actuals.imbalance_mw(plan)
    cost = actuals.imbalance_cost(plan)
    return {
        "generation_cost": plan.generation_cost,
        "recourse_cost": cost,
        "realised_cost": plan.generation_cost + cost,
        "shortfall_mwh": float(imbalance_mw.clip(0.0).sum() * step_h),
        "surplus_mwh": float((-imbalance_mw).clip(0.0).sum() * step_h),
    }


def _settle(plans: _Plans, actuals: Actuals, with_eve: bool) -> Outcome:
    eve, last = plans.eve, plans.last
    totals = _realised(last, actuals) | plan_totals(last)
    totals |= {"expected_cost": eve.expected_cost, "gap": max(eve.gap, last.gap)}
    if with_eve:
        totals[EVE_COST] = _realised(eve, actuals)["realised_cost"]
    expected_mw, level = np.zeros((2, len(eve.horizon)))
    for plan in (eve, *plans.rests):  # each interval is judged by the last plan made for it
        own, estimate = slice(-len(plan.horizon), None), plan.demand.marginals
        expected_mw[own], level[own] = estimate.mean, estimate.cdf(actuals.load_mw[own])
    demand_mw, forecast_mw = actuals.demand_mw(last.accounts), eve.zone.forecast_mw
    courses = last.scheduled_mw, demand_mw, forecast_mw, expected_mw, level, *actuals.prices
    intervals = dict(zip(INTERVAL_VALUES, (course.tolist() for course in courses), strict=True))
    return Outcome("ok", totals=totals, intervals=intervals, end_state=last.end_state)
