"""Why a plan looks as it does: what the hedge is worth, and which limits it presses on."""

from dataclasses import replace

from dispatch.errors import SolverError
from dispatch.fleet.common.reasons import Limit, limits_where, reaches
from dispatch.fleet.kinds import AS_EXPLAINED
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.planner import make_plan, prepare
from dispatch.planning.zone import learn_errors


def cost_on_forecast_alone(plan: SolvedPlan) -> float | None:
    """The expected cost, under this plan's demand, of the plan that trusts the forecast.

    None where there is nothing to compare: no uncertainty, or no prices for a mismatch. A failure
    of this side calculation must not cost the planner a good schedule, and gives None too.
    """
    if plan.zone.recourse_prices is None or plan.demand.errors is None:
        return None
    try:
        return cost_if_certain(plan, corrected=False)
    except SolverError:
        return None


def cost_if_certain(plan: SolvedPlan, corrected: bool) -> float:
    """The expected cost of a plan that takes the forecast, or else the mean demand, as certain."""
    study = plan.study.with_estimator(distribution="mean")
    horizon = replace(plan.horizon, look_ahead_hours=study.settings.look_ahead_hours)
    inputs = prepare(study, horizon, plan.after)
    zone = replace(inputs.zone, rival_band=plan.zone.band(plan.demand))
    errors = learn_errors(study, zone) if corrected else None
    simpler = make_plan(replace(inputs, zone=zone), zone.demand(errors, study.settings.estimator))
    return simpler.generation_cost + plan.recourse_cost_of(simpler.scheduled_mw)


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
