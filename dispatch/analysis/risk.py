"""What a finished plan costs when things turn out otherwise."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation import side_by_side
from dispatch.fleet.kinds import KINDS
from dispatch.planning.check import check_schedule
from dispatch.planning.fleet import Operation
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.planner import prepare
from dispatch.system.horizon import Horizon
from dispatch.system.state import State

TAIL = 0.05


def whole_days(plan: SolvedPlan) -> Floats:
    """Courses that each zone's demand could take, for each past day without a gap.

    Neighbouring hours and zones err together, so a day's cost spreads far more than hourly samples
    suggest.
    """
    courses = _courses(plan).swapaxes(0, 1)
    complete: Floats = courses[~np.isnan(courses).any(axis=(1, 2))]
    return complete


def _courses(plan: SolvedPlan) -> Floats:
    """By zone, past day and interval."""
    past = side_by_side([demand.errors for demand in plan.demands], len(plan.horizon))
    return np.asarray(past + [[zone.served_forecast_mw] for zone in plan.zones])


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
    horizon, costs = plan.horizon, plan.generation_costs
    for zone, courses in zip(plan.by_zone, _courses(plan), strict=True):
        if (prices := zone.zone.recourse_prices) is None:
            own = np.full(courses.shape, np.nan if zone.demand.errors else 0.0)
        else:
            own = zone.stack.against(courses).costs(prices, horizon.step_h)
        costs = costs + np.where(plan.is_settled[zone.index], plan.zone_costs[zone.index], own)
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
    operation = inputs.fleet.carrying(kept.operation)
    verdict = check_schedule(inputs, operation, plan.exact_mw(plan.demands))
    if verdict.violations:
        return verdict.violations[0]
    # A heat pump may draw more in this scenario.
    scheduled_mw = inputs.fleet.scheduled_mw(operation, verdict.accounts)
    outside = plan.mwh_outside_bands(scheduled_mw)
    if outside > plan.mwh_outside_bands(plan.scheduled_mw) + 0.01:
        return f"It lies {outside:,.1f} MWh outside the band of stay_within."
    recourse_costs = inputs.expected_costs(plan.demands, operation, scheduled_mw)
    return verdict.generation_cost + float(recourse_costs.sum())


def _layouts(plan: SolvedPlan) -> tuple[object, ...]:
    """Of the kinds in which something is decided. Other rules only have to be kept."""
    decided = (kind for kind in KINDS if kind.role == "plant" or kind.causes or kind.grid)
    return tuple(plan.fleet[kind].layout for kind in decided)
