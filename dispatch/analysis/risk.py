"""What a finished plan costs when things turn out otherwise."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.fleet.kinds import KINDS
from dispatch.planning.actuals import imbalance_costs
from dispatch.planning.check import check_schedule
from dispatch.planning.fleet import Operation
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.planner import prepare
from dispatch.system.horizon import Horizon
from dispatch.system.state import State

TAIL = 0.05


def whole_days(plan: SolvedPlan, intervals: Ints) -> Floats:
    """Courses that demand could take in these intervals, one for each past day without a gap.

    Neighbouring hours err together, so a day's cost spreads far more than hourly samples suggest.
    """
    errors, zone = plan.demand.errors, plan.zone
    past = errors.by_day().values if errors else np.zeros((1, len(zone.horizon)))
    courses = zone.to_serve(zone.raw_forecast_mw + past)[:, intervals]
    complete: Floats = courses[~np.isnan(courses).any(axis=1)]
    return complete


def daily_cost_spread(plan: SolvedPlan) -> Iterator[tuple[float, float, float]]:
    """For each day: the mean cost, the 95% value at risk, and the mean of the worst 5% (CVaR)."""
    horizon, prices = plan.horizon, plan.zone.recourse_prices
    fixed = horizon.daily_sums(plan.generation_costs)
    for day, generation_cost in enumerate(fixed):
        today = np.flatnonzero(horizon.day_of == day)
        courses = whole_days(plan, today)
        if not len(courses) or (prices is None and plan.demand.errors):
            yield np.nan, np.nan, np.nan
            continue
        costs = np.full(len(courses), generation_cost)
        if prices is not None:
            priced = prices[0][today], prices[1][today]
            imbalance_mw = courses - plan.scheduled_mw[today]
            costs += imbalance_costs(imbalance_mw, priced, horizon.step_h).sum(axis=1)
        at_risk = float(np.quantile(costs, 1 - TAIL, method="inverted_cdf"))
        yield costs.mean(), at_risk, at_risk + np.maximum(costs - at_risk, 0.0).mean() / TAIL


@dataclass(frozen=True)
class KeptPlan:
    """As much of a plan as it takes to carry it out in another scenario."""

    horizon: Horizon
    layouts: tuple[object, ...]
    after: State | None
    operation: Operation

    @classmethod
    def of(cls, plan: SolvedPlan) -> KeptPlan:
        return cls(plan.horizon, _layouts(plan), plan.after, plan.operation)


def cost_of_keeping(kept: KeptPlan, plan: SolvedPlan) -> float | str:
    """The expected cost of `kept` in the world of `plan`, or why it cannot be carried out there."""
    if (kept.horizon, kept.layouts) != (plan.horizon, _layouts(plan)):
        return "The scenario has other plants, networks, reserves or intervals."
    inputs = prepare(plan.study, kept.horizon, kept.after)
    if plan.study.settings.look_ahead_hours:  # then no level is due at the day's end
        inputs = replace(inputs, fleet=inputs.fleet.ending_as(kept.operation))
    verdict = check_schedule(inputs, kept.operation, plan.zone.exact_mw(plan.demand))
    if verdict.violations:
        return verdict.violations[0]
    scheduled_mw = verdict.accounts["net_mw"].sum(axis=0)  # a heat pump may draw more there
    if band := plan.zone.band(plan.demand):
        outside = band.mwh_outside(scheduled_mw, plan.horizon.step_h)
        if outside > band.mwh_outside(plan.scheduled_mw, plan.horizon.step_h) + 0.01:
            return f"It lies {outside:,.1f} MWh outside the band of stay_within."
    return verdict.generation_cost + plan.recourse_cost_of(scheduled_mw)


def _layouts(plan: SolvedPlan) -> tuple[object, ...]:
    """Of the kinds in which something is decided. Other rules only have to be kept."""
    return tuple(plan.fleet[kind].layout for kind in KINDS if kind.role == "plant" or kind.causes)
