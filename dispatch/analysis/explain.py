"""Why a plan looks as it does: what the hedge is worth, and which limits it presses on."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from dispatch.errors import DispatchError
from dispatch.fleet.common.bids import without_bids
from dispatch.fleet.common.reasons import Limit, limits_where, reaches
from dispatch.fleet.kinds import AS_EXPLAINED
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.plan_inputs import PlanInputs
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
    without_line_limits: float | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, plan: SolvedPlan) -> "RivalCosts":
        """Within `one_time_limit`, their searches get only the time that the plan left over."""
        settings = plan.study.settings.commitment
        limit = TimeLimit(settings.time_limit_s)
        limit.watch.side_task, search_seconds = "Comparing with simpler plans", limit.used
        wanted: dict[str, Callable[[SolvedPlan], tuple[float, float]]] = {}
        if any(each.zone.recourse_prices and each.demand.errors for each in plan.by_zone):
            wanted["forecast_only"] = partial(_if_certain, corrected=False)
        if any(each.zone.recourse_prices and each.bids.names for each in plan.by_zone):
            wanted["without_calls"] = partial(_if_changed, change=without_bids)
        if plan.is_congested:
            wanted["without_line_limits"] = partial(
                _if_changed, change=lambda study: replace(study, has_line_limits=False)
            )
        costs: dict[str, float] = {}
        with suppress(DispatchError):
            for name, cost_and_gap in wanted.items():
                if plan.fleet.optimise_commitment and limit.left <= search_seconds:
                    return cls(**costs, warnings=(_NO_TIME,))
                cost, gap = cost_and_gap(plan)
                if gap > max(settings.gap, _HARMLESS_GAP):
                    return cls(**costs, warnings=(_NO_TIME,))
                costs[name] = cost
        return cls(**costs, warnings=())


def _if_changed(plan: SolvedPlan, change: Callable[[Study], Study]) -> tuple[float, float]:
    """The cost and the gap of the best plan for a simpler study with the same demand."""
    inputs = _asked_again(plan, change(plan.study))
    simpler = make_plan(
        inputs, inputs.estimate() if inputs.horizon.look_ahead_hours else plan.demands
    )
    return simpler.expected_cost, simpler.gap


def _asked_again(plan: SolvedPlan, study: Study) -> PlanInputs:
    horizon = replace(plan.horizon, look_ahead_hours=study.settings.look_ahead_hours)
    return prepare(study, horizon, plan.after)


def congestion_cost(plan: SolvedPlan, rivals: RivalCosts) -> float | None:
    """What the lines' limits add to the expected cost. None if that was not worked out."""
    if not plan.is_congested:
        return 0.0
    free_cost = rivals.without_line_limits
    return None if free_cost is None else max(plan.expected_cost - free_cost, 0.0)


def cost_if_certain(plan: SolvedPlan, corrected: bool) -> float:
    """The expected cost of a plan that takes the forecast, or else the mean demand, as certain."""
    return _if_certain(plan, corrected)[0]


def _if_certain(plan: SolvedPlan, corrected: bool) -> tuple[float, float]:
    study = plan.study.with_estimator(distribution="mean")
    inputs = _asked_again(plan, study).with_rival_bands(plan.bands)
    demands = [
        zone.demand(zone.errors(own) if corrected else None, study.settings.estimator)
        for zone, own in zip(inputs.zones, study.by_zone, strict=True)
    ]
    simpler = make_plan(inputs, demands)
    return plan.cost_of(simpler), simpler.gap


def binding_limits(plan: SolvedPlan) -> list[Limit]:
    """The band and the rules where they bind, and each plant's limits that the schedule touches."""
    limits: list[Limit] = []
    for zone, band in zip(plan.by_zone, plan.bands, strict=True):
        if band:
            scheduled, name = zone.scheduled_mw[None], zone.study.zone or "Scheduled power"
            binds = reaches(-scheduled, -band.low_mw) | reaches(scheduled, band.high_mw)
            limits += limits_where((name,), "band of stay_within", binds, weight=3)
    for kind, arrays, run in plan.fleet.each(plan.operation, AS_EXPLAINED):
        limits += kind.limits(arrays, run)
    return sorted(limits, key=lambda limit: -limit.weight)
