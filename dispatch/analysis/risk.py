"""What a finished plan costs when things turn out otherwise."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.fleet.kinds import KINDS
from dispatch.planning.check import check_schedule
from dispatch.planning.fleet import Operation
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.planner import prepare
from dispatch.system.horizon import Horizon
from dispatch.system.state import State

TAIL = 0.05


def whole_days(plan: SolvedPlan) -> Floats:
    """Courses that demand could take, one for each past day without a gap.

    Neighbouring hours err together, so a day's cost spreads far more than hourly samples suggest.
    """
    courses = _courses(plan)
    complete: Floats = courses[~np.isnan(courses).any(axis=1)]
    return complete


def _courses(plan: SolvedPlan) -> Floats:
    errors = plan.demand.errors
    past = errors.by_day().values if errors else np.zeros((1, len(plan.horizon)))
    return plan.zone.served_forecast_mw + past


@dataclass(frozen=True)
class CostSpread:
    """What one day of a plan would cost if demand erred as on each whole past day."""

    costs: Floats
    """Empty if no past day is whole, or a mismatch has no price."""

    @property
    def mean(self) -> float:
        return float(self.costs.mean()) if self.costs.size else np.nan

    @property
    def at_risk(self) -> float:
        """The cost that one day in twenty exceeds."""
        if not self.costs.size:
            return np.nan
        return float(np.quantile(self.costs, 1 - TAIL, method="inverted_cdf"))

    @property
    def tail_mean(self) -> float:
        """The mean of the worst one in twenty (CVaR)."""
        return self.at_risk + CostSpread((self.costs - self.at_risk).clip(0.0)).mean / TAIL


def daily_cost_spread(plan: SolvedPlan) -> Iterator[CostSpread]:
    """For each day. What a re-plan has already settled costs the same in every course."""
    horizon, prices, courses = plan.horizon, plan.zone.recourse_prices, _courses(plan)
    if prices is None:
        costs = np.full(courses.shape, np.nan if plan.demand.errors else 0.0)
    else:
        costs = plan.stack.against(courses).costs(prices, horizon.step_h)
    costs = plan.generation_costs + np.where(plan.is_settled, plan.recourse_costs, costs)
    return (CostSpread(day[~np.isnan(day)]) for day in horizon.daily_sums(costs).T)


def risk_figures(plans: Iterable[SolvedPlan]) -> dict[str, float]:
    """The means over all their days, as summaries and tables name them."""
    days = [
        (day.mean, day.at_risk, day.tail_mean) for plan in plans for day in daily_cost_spread(plan)
    ]
    names = "daily_cost_mean", "daily_cost_var95", "daily_cost_cvar95"
    return dict(zip(names, np.mean(days, axis=0).tolist(), strict=True))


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
    recourse_costs = inputs.expected_costs(plan.demand, kept.operation, scheduled_mw)
    return verdict.generation_cost + float(recourse_costs.sum())


def _layouts(plan: SolvedPlan) -> tuple[object, ...]:
    """Of the kinds in which something is decided. Other rules only have to be kept."""
    return tuple(plan.fleet[kind].layout for kind in KINDS if kind.role == "plant" or kind.causes)
