"""One historic day: planned by each policy as it would have been, and settled against the facts."""

import datetime as dt
from collections.abc import Collection, Sequence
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
from dispatch.planning.merit_order import MeritOrder, Mismatch
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.plan_inputs import PlanInputs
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
ZONE_VALUES = ("imbalance_cost", "price")
"""The same where it has several zones."""


@dataclass(frozen=True)
class Outcome:
    """One policy's day, in plain values, so that it can be stored as JSON."""

    status: str
    reason: str = ""
    totals: dict[str, float] = field(default_factory=dict)
    intervals: dict[str, list[float]] = field(default_factory=dict)
    """For one zone after the other."""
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
        first = next(iter(prepared.values()))  # no state changes the zones or the weather
        actuals = complete_actuals(study, first.zones)
    except InputError as error:
        return SettledDay(date, dict.fromkeys(states, Outcome(error.status, error.line)))
    zones, outcomes = zip(study.by_zone, first.zones, actuals, strict=True), {}
    estimates = [Estimates(own, zone, actual.foreseen_mw(first)) for own, zone, actual in zones]
    for policy, inputs in prepared.items():
        try:
            plans = _plans(inputs, estimates, policy, every_h)
        except DispatchError as error:
            outcomes[policy] = Outcome(error.status, error.line)
        else:
            outcome = _settle(plans, actuals, with_eve=every_h is not None)
            is_watched = policy == watched_policy(states)
            outcomes[policy] = replace(outcome, hazard=plans.hazard() if is_watched else "")
    return SettledDay(date, outcomes, any(zone.fell_back() for zone in estimates))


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


def _plans(
    inputs: PlanInputs, estimates: Sequence[Estimates], policy: str, every_h: float | None
) -> _Plans:
    """A policy that learns nothing from the day keeps the plan of the eve."""
    planner = plan_regardless if policy == FIXED_SHARE else make_plan  # the share may not fit
    eve = last = planner(inputs, [zone.demand(policy) for zone in estimates])
    rests: list[SolvedPlan] = []
    if every_h and learns(policy):
        standing = StandingPlan.of(eve, inputs.study)
        for first in replan_intervals(eve.horizon, every_h):
            state = standing.state_at(first)
            demands = [zone.demand(policy, state.instant) for zone in estimates]
            last = revised = revise(standing, state, demands)
            standing = revised.standing
            rests.append(revised.rest)
    return _Plans(eve, last, rests)


def _realised(plan: SolvedPlan, actuals: Sequence[Actuals]) -> dict[str, float]:
    step_h, mismatches = plan.horizon.step_h, [zone.mismatch(plan) for zone in actuals]
    cost = sum(zone.imbalance_cost(plan) for zone in actuals)
    return {
        "generation_cost": plan.generation_cost,
        "recourse_cost": cost,
        "realised_cost": plan.generation_cost + cost,
        "shortfall_mwh": float(np.sum([each.shortfall_mw for each in mismatches]) * step_h),
        "surplus_mwh": float(np.sum([each.surplus_mw for each in mismatches]) * step_h),
    }


def _settle(plans: _Plans, actuals: Sequence[Actuals], with_eve: bool) -> Outcome:
    eve, last = plans.eve, plans.last
    totals = _realised(last, actuals) | plan_totals(last)
    totals |= {"expected_cost": eve.expected_cost, "gap": max(eve.gap, last.gap)}
    if with_eve:
        totals[EVE_COST] = _realised(eve, actuals)["realised_cost"]
    zones = [_courses(plans, zone) for zone in actuals]
    intervals = {name: np.ravel([zone[name] for zone in zones]).tolist() for name in zones[0]}
    return Outcome("ok", totals=totals, intervals=intervals, end_state=last.end_state)


def _courses(plans: _Plans, actuals: Actuals) -> dict[str, Floats]:
    """The values of one zone's intervals."""
    last, mismatch = plans.last.by_zone[actuals.zone], actuals.mismatch(plans.last)
    demand_mw, step_h = actuals.demand_mw(plans.last.accounts), last.horizon.step_h
    expected_mw, level, short, over = np.zeros((4, len(last.horizon)))
    for plan in (plans.eve, *plans.rests):  # each interval is judged by the last plan made for it
        zone, own = plan.by_zone[actuals.zone], slice(-len(plan.horizon), None)
        estimate = zone.demand.marginals
        expected_mw[own], level[own] = estimate.mean, estimate.cdf(demand_mw[own])
        short[own], over[own] = zone.stack.chances_left(estimate)
    forecast_mw = last.zone.forecast_mw
    courses = last.scheduled_mw, demand_mw, forecast_mw, expected_mw, level, *actuals.prices
    named = dict(zip(INTERVAL_VALUES, courses, strict=True))
    if plans.last.fleet.bids.names:
        calls = *_calls(last.stack, mismatch, step_h), short, over
        named |= dict(zip(CALL_VALUES, calls, strict=True))
    if len(plans.last.zones) > 1:
        own_values = mismatch.costs(actuals.prices, step_h), last.price
        named |= dict(zip(ZONE_VALUES, own_values, strict=True))
    return named


def _calls(stack: MeritOrder, mismatch: Mismatch, step_h: float) -> list[Floats]:
    is_up, amounts = stack.bids.is_up, (stack.held_mw, mismatch.called_mw)
    by_direction = [mw[rows].sum(axis=0) for mw in amounts for rows in (is_up, ~is_up)]
    cost = mismatch.call_costs(step_h).sum(axis=0)
    return [*by_direction, cost, mismatch.shortfall_mw, mismatch.surplus_mw]
