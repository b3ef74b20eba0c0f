"""Why a plan looks as it does: what the hedge is worth, and which limits it presses on."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from dispatch.errors import SolverError
from dispatch.fleet.common.bids import without_bids
from dispatch.fleet.common.reasons import Limit, limits_where, reaches
from dispatch.fleet.kinds import AS_EXPLAINED
from dispatch.planning.plan import PlanInputs, SolvedPlan
from dispatch.planning.planner import make_plan, prepare
from dispatch.recourse.limits import TimeLimit
from dispatch.system.study import Study

_HARMLESS_GAP = 1e-4
_NO_TIME = (
    "A comparison with a simpler plan is left out, since its search could not be finished. It "
    "gets the part of commitment.time_limit_s that the schedule leaves over."
)


@dataclass(frozen=True)
class RivalCosts:
    """What simpler plans would be expected to cost, under the plan's own demand.

    Each is None where there is nothing to compare. A failure of these side calculations must not
    cost the planner a good schedule, and gives None too.
    """

    forecast_only: float | None = None
    without_calls: float | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, plan: SolvedPlan) -> "RivalCosts":
        """Within `one_time_limit`, their searches get only the time that the plan left over."""
        settings = plan.study.settings.commitment
        limit = TimeLimit(settings.time_limit_s)
        limit.watch.side_task, search_seconds = "Comparing with simpler plans", limit.used
        wanted: dict[str, Callable[[SolvedPlan], tuple[float, float]]] = {}
        if plan.zone.recourse_prices and plan.demand.errors:
            wanted["forecast_only"] = partial(_if_certain, corrected=False)
        if plan.zone.recourse_prices and plan.fleet.bids.names:
            wanted["without_calls"] = _without_calls
        costs: dict[str, float] = {}
        with suppress(SolverError):
            for name, cost_and_gap in wanted.items():
                if plan.fleet.optimise_commitment and limit.left <= search_seconds:
                    return cls(**costs, warnings=(_NO_TIME,))
                cost, gap = cost_and_gap(plan)
                if gap > max(settings.gap, _HARMLESS_GAP):
                    return cls(**costs, warnings=(_NO_TIME,))
                costs[name] = cost
        return cls(**costs, warnings=())


def _without_calls(plan: SolvedPlan) -> tuple[float, float]:
    """The cost and the gap of the best plan that pays the imbalance prices for every MWh."""
    inputs = _asked_again(plan, without_bids(plan.study))
    demand = inputs.zone.estimate(plan.study) if inputs.horizon.look_ahead_hours else plan.demand
    simpler = make_plan(inputs, demand)
    return simpler.expected_cost, simpler.gap


def _asked_again(plan: SolvedPlan, study: Study) -> PlanInputs:
    horizon = replace(plan.horizon, look_ahead_hours=study.settings.look_ahead_hours)
    return prepare(study, horizon, plan.after)


def cost_if_certain(plan: SolvedPlan, corrected: bool) -> float:
    """The expected cost of a plan that takes the forecast, or else the mean demand, as certain."""
    return _if_certain(plan, corrected)[0]


def _if_certain(plan: SolvedPlan, corrected: bool) -> tuple[float, float]:
    study = plan.study.with_estimator(distribution="mean")
    inputs = _asked_again(plan, study)
    zone = replace(inputs.zone, rival_band=plan.zone.band(plan.demand))
    errors = zone.errors(study) if corrected else None
    simpler = make_plan(replace(inputs, zone=zone), zone.demand(errors, study.settings.estimator))
    return plan.cost_of(simpler), simpler.gap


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
