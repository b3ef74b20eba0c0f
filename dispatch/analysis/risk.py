"""What a finished plan costs when things turn out otherwise."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.planning.plan import Plan, Workings
from dispatch.planning.planner import prepare
from dispatch.planning.zone import mismatch
from dispatch.system.check import check_schedule
from dispatch.system.fleet import Operation
from dispatch.system.horizon import Horizon
from dispatch.system.state import State

TAIL = 0.05


def whole_days(work: Workings, intervals: Ints) -> Floats:
    """Courses that demand could take in these intervals, one for each past day without a gap.

    Neighbouring hours err together, so a day's cost spreads far more than hourly samples suggest.
    """
    errors, zone = work.demand.errors, work.zone
    past = errors.by_day().values if errors else np.zeros((1, len(zone.horizon)))
    courses = zone.to_serve(zone.raw_forecast_mw + past)[:, intervals]
    complete: Floats = courses[~np.isnan(courses).any(axis=1)]
    return complete


def daily_cost_spread(plan: Plan) -> Iterator[tuple[float, float, float]]:
    """For each day: the mean cost, the 95% value at risk, and the mean of the worst 5% (CVaR)."""
    work = plan._workings
    horizon, accounts, prices = work.fleet.horizon, work.accounts, work.zone.recourse_prices
    fixed = horizon.daily_sums(
        accounts.thermal_cost.sum(axis=0) + accounts.contract_cost.sum(axis=0)
    )
    for day, generation_cost in enumerate(fixed):
        today = np.flatnonzero(horizon.day_of == day)
        courses = whole_days(work, today)
        if not len(courses) or (prices is None and work.demand.errors):
            yield np.nan, np.nan, np.nan
            continue
        costs = np.full(len(courses), generation_cost)
        if prices is not None:
            scheduled, priced = (
                work.operation.scheduled_mw[today],
                (prices[0][today], prices[1][today]),
            )
            costs += mismatch(scheduled, courses, priced, horizon.step_h)[2]
        at_risk = float(np.quantile(costs, 1 - TAIL, method="inverted_cdf"))
        yield costs.mean(), at_risk, at_risk + np.maximum(costs - at_risk, 0.0).mean() / TAIL


@dataclass(frozen=True)
class KeptPlan:
    """As much of a plan as it takes to carry it out in another scenario."""

    horizon: Horizon
    names: tuple[tuple[str, ...], ...]
    after: State | None
    operation: Operation

    @classmethod
    def of(cls, plan: Plan) -> KeptPlan:
        work = plan._workings
        return cls(work.fleet.horizon, _names(work), work.after, work.operation)


def cost_of_keeping(kept: KeptPlan, plan: Plan) -> float | str:
    """The expected cost of `kept` in the world of `plan`, or why it cannot be carried out there."""
    work = plan._workings
    if (kept.horizon, kept.names) != (work.fleet.horizon, _names(work)):
        return "The scenario has other plants or other intervals."
    _, fleet = prepare(work.study, kept.horizon, kept.after)
    if work.study.settings.look_ahead_hours:  # then no level is due at the day's end
        fleet = fleet.ending_at(kept.operation.level_mwh[:, -1])
    verdict = check_schedule(fleet, kept.operation, work.exact_demand_mw)
    if verdict.violations:
        return verdict.violations[0]
    if band := work.zone.band(work.demand):
        runs, step_h = (kept.operation, work.operation), work.fleet.horizon.step_h
        outside, least = (band.mwh_outside(run.scheduled_mw, step_h) for run in runs)
        if outside > least + 0.01:
            return f"It lies {outside:,.1f} MWh outside the band of stay_within."
    return verdict.generation_cost + work.recourse_cost(kept.operation.scheduled_mw)


def _names(work: Workings) -> tuple[tuple[str, ...], ...]:
    return work.fleet.thermal.names, work.fleet.storage.names, work.fleet.contracts.names
