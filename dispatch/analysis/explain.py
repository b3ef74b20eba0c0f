"""Why a plan looks as it does: what the hedge is worth, and which limits it presses on."""

from contextlib import suppress
from dataclasses import dataclass, replace

from dispatch.errors import SolverError
from dispatch.fleet.common.bids import without_bids
from dispatch.fleet.common.reasons import Limit, limits_where, reaches
from dispatch.fleet.kinds import AS_EXPLAINED
from dispatch.planning.plan import PlanInputs, SolvedPlan
from dispatch.planning.planner import make_plan, prepare
from dispatch.system.study import Study


@dataclass(frozen=True)
class RivalCosts:
    """What simpler plans would be expected to cost, under the plan's own demand.

    Each is None where there is nothing to compare. A failure of these side calculations must not
    cost the planner a good schedule, and gives None too.
    """

    forecast_only: float | None = None
    without_calls: float | None = None

    @classmethod
    def of(cls, plan: SolvedPlan) -> "RivalCosts":
        forecast_only = without_calls = None
        with suppress(SolverError):
            if plan.zone.recourse_prices and plan.demand.errors:
                forecast_only = cost_if_certain(plan, corrected=False)
            if plan.zone.recourse_prices and plan.fleet.bids.names:
                without_calls = _cost_without_calls(plan)
        return cls(forecast_only, without_calls)


def _cost_without_calls(plan: SolvedPlan) -> float:
    """Of the best plan that pays the imbalance prices for every MWh."""
    inputs = _asked_again(plan, without_bids(plan.study))
    demand = inputs.zone.estimate(plan.study) if inputs.horizon.look_ahead_hours else plan.demand
    return make_plan(inputs, demand).expected_cost


def _asked_again(plan: SolvedPlan, study: Study) -> PlanInputs:
    horizon = replace(plan.horizon, look_ahead_hours=study.settings.look_ahead_hours)
    return prepare(study, horizon, plan.after)


def cost_if_certain(plan: SolvedPlan, corrected: bool) -> float:
    """The expected cost of a plan that takes the forecast, or else the mean demand, as certain."""
    study = plan.study.with_estimator(distribution="mean")
    inputs = _asked_again(plan, study)
    zone = replace(inputs.zone, rival_band=plan.zone.band(plan.demand))
    errors = zone.errors(study) if corrected else None
    simpler = make_plan(replace(inputs, zone=zone), zone.demand(errors, study.settings.estimator))
    return plan.cost_of(simpler)


def binding_limits(plan: SolvedPlan) -> list[Limit]:
    """The band and the rules where they bind, and each plant's limits that the schedule touches."""
    limits: list[Limit] = []
    if band := plan.zone.band(plan.demand):
        scheduled = plan.scheduled_mw[None]
        binds = reaches(-scheduled, -band.low_mw) | reaches(scheduled, band.high_mw)
        limits += limits_where(("Scheduled power",), "band of stay_within", binds, weight=3)
    for kind, arrays, run in plan.fleet.each(plan.operation, AS_EXPLAINED):
        limits += kind.limits(arrays, run)
    return sorted(limits, key=lambda limit: -limit.weight)
