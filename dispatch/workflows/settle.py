"""One historic day: planned by each policy as on its eve, and settled against what happened."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from dispatch.analysis.hazards import plan_hazards
from dispatch.analysis.policies import Estimates, as_on_the_eve
from dispatch.analysis.totals import plan_totals
from dispatch.arrays import Floats
from dispatch.errors import DispatchError, InputError, Problem
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.planner import make_plan, prepare
from dispatch.planning.zone import BalancingZone, mismatch
from dispatch.system.state import State
from dispatch.system.study import Study
from dispatch.system.values import Values

SETTLEMENT = ("imbalance_price", "shortfall_cost", "surplus_cost")
DAY_TOTALS = (
    "generation_cost",
    "recourse_cost",
    "realised_cost",
    "expected_cost",
    "shortfall_mwh",
    "surplus_mwh",
    "gap",
)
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


def settle_day(study: Study, task: tuple[dt.date, dict[str, State | None]]) -> SettledDay:
    date, states = task
    try:
        study, horizon, actual = as_on_the_eve(study, date)
        prepared = {policy: prepare(study, horizon, state) for policy, state in states.items()}
        zone = next(iter(prepared.values())).zone  # no state changes it
        prices = _settlement_prices(study, zone.planned_part(), actual)
    except InputError as error:
        return SettledDay(date, dict.fromkeys(states, Outcome(error.status, error.line)))
    estimates, outcomes = Estimates(study, zone, actual), {}
    for policy, inputs in prepared.items():
        try:
            plan = make_plan(inputs, estimates.demand(policy))
        except DispatchError as error:
            outcomes[policy] = Outcome(error.status, error.line)
        else:
            hazards = plan_hazards(plan) if policy == watched_policy(states) else []
            outcomes[policy] = replace(_settle(plan, actual, prices), hazard="".join(hazards[:1]))
    return SettledDay(date, outcomes, estimates.fell_back())


def watched_policy(policies: Collection[str]) -> str:
    """The one whose plans are searched for dangers. Most would be the same in the others."""
    return "conditional" if "conditional" in policies else next(iter(policies))


def _settle(plan: SolvedPlan, actual_mw: Floats, prices: tuple[Floats, Floats]) -> Outcome:
    scheduled, demand = plan.scheduled_mw, plan.zone.to_serve(actual_mw)
    shortfall, surplus, cost = mismatch(scheduled, demand, prices, plan.horizon.step_h)
    costs = plan.generation_cost, cost, plan.generation_cost + cost, plan.expected_cost
    totals = (float(total) for total in (*costs, shortfall, surplus, plan.gap))
    estimate = plan.demand.marginals
    courses = (
        scheduled,
        demand,
        plan.zone.forecast_mw,
        estimate.mean,
        estimate.cdf(demand),
        *prices,
    )
    return Outcome(
        "ok",
        totals=dict(zip(DAY_TOTALS, totals, strict=True)) | plan_totals(plan),
        intervals=dict(zip(INTERVAL_VALUES, (course.tolist() for course in courses), strict=True)),
        end_state=plan.end_state,
    )


def settles_at_real_prices(study: Study) -> bool:
    return any(_key(name) in study.series for name in SETTLEMENT)


def require_prices(study: Study) -> None:
    single, short, over = (_key(name) in study.series for name in SETTLEMENT)
    if study.settings.recourse is None and not (single or (short and over)):
        message = "A backtest needs prices for shortfall and surplus, and the study has none."
        remedy = "Add a [recourse] table, or a series settlement.imbalance_price."
        raise InputError(Problem(message, remedy, study.source, key="recourse"))


def _key(name: str) -> tuple[str, str, str]:
    return "settings", "", f"settlement.{name}"


def _settlement_prices(
    study: Study, zone: BalancingZone, actual_mw: Floats
) -> tuple[Floats, Floats]:
    """A series for one side, or else the one imbalance price, or else the study's own costs."""
    values = Values(study, zone.horizon)
    if np.isnan(actual_mw).any() and study.history:
        message = f"There is no actual for {zone.horizon.describe(np.isnan(actual_mw))}."
        values.problems.add(study.history.problem(message, "Add it to settle this day."))
    single, short, over = (
        values.complete(study.series[_key(name)]) if _key(name) in study.series else None
        for name in SETTLEMENT
    )
    values.problems.raise_if_any()
    usual = zone.recourse_prices if single is None else (single, -single)
    if short is not None and over is not None:
        return short, over
    assert usual is not None
    return usual[0] if short is None else short, usual[1] if over is None else over
