"""From a study to a plan that has been solved and checked."""

from __future__ import annotations

from dataclasses import replace

from dispatch.errors import InfeasibleError, InputError, Problem
from dispatch.estimation import Demand
from dispatch.fleet.kinds import PLANTS
from dispatch.planning.check import verify
from dispatch.planning.fleet import Fleet, resolve_fleet
from dispatch.planning.optimise import Optimum, optimise
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.zone import BalancingZone, look_ahead_warnings, read_zone
from dispatch.recourse.integer import TimeLimit
from dispatch.recourse.program import gap_basis
from dispatch.system.horizon import Horizon, describe_instant
from dispatch.system.state import State
from dispatch.system.study import Study
from dispatch.system.values import Values


def prepare(study: Study, horizon: Horizon, state: State | None) -> tuple[BalancingZone, Fleet]:
    """Everything that the study says about these days, or every reason why it cannot."""
    if state is not None and state.instant != horizon.start:
        ended, starts = (
            describe_instant(t, horizon.timezone) for t in (state.instant, horizon.start)
        )
        message = f"That schedule ends at {ended}, but this one starts at {starts}."
        raise InputError(Problem(message, "Continue from the day just before.", state.source))
    values = Values(study, horizon, state)
    zone = read_zone(values)
    fleet = resolve_fleet(values)
    values.problems.raise_if_any()
    return zone, fleet


def make_plan(
    study: Study, zone: BalancingZone, demand: Demand, fleet: Fleet, state: State | None
) -> SolvedPlan:
    """Solve and verify. Every plan, in every job, is made here."""
    limit = TimeLimit(study.settings.commitment.time_limit_s)
    try:
        share = fleet.horizon.planned / len(fleet.horizon)
        return _best_plan(study, zone, demand, fleet, state, limit, share)
    except InfeasibleError as conflict:
        # The hours that follow must not stand in the way of the day's own plan.
        if fleet.horizon.look_ahead_hours:
            zone, fleet = prepare(study, zone.planned_part().horizon, state)
            study = study.with_settings(look_ahead_hours=0)
            demand = demand.first(len(fleet.horizon))
            warning = (
                "This plan does not look ahead, since no schedule exists with the look-ahead, in "
                "which a part of a day has its share of each quota. The conflict there: "
            )
        elif free := fleet.without_handover():
            fleet = free
            warning = (
                "No schedule leaves every unit ready for the next day's outages and commitment, "
                "so this one does not try. The conflict: "
            )
        else:
            raise
        plan = make_plan(study, zone, demand, fleet, state)
        return replace(plan, warnings=(warning + conflict.line, *plan.warnings))


def _best_plan(
    study: Study,
    zone: BalancingZone,
    demand: Demand,
    fleet: Fleet,
    state: State | None,
    limit: TimeLimit,
    share: float,
) -> SolvedPlan:
    """The gap must hold for the planned days, whose `share` of the cost is a guess at first."""
    search, horizon = study.settings.commitment, fleet.horizon
    recourse, band = zone.recourse(demand), zone.band(demand)
    optimum = optimise(fleet, demand.marginals.mean, recourse, band, search, limit, share)
    recourse_costs = zone.recourse_costs(demand, optimum.accounts["net_mw"].sum(axis=0))
    solved = optimum.operation, optimum.accounts, optimum.price, recourse_costs
    plan = SolvedPlan(study, state, zone, demand, fleet, *solved)
    notices = verify(plan, optimum)
    if horizon.look_ahead_hours:
        plan = _planned_part(plan)
    cost = plan.expected_cost
    basis = gap_basis(cost, float(abs(plan.plant_costs).sum() + abs(plan.recourse_costs).sum()))
    gap = optimum.uncertainty / basis
    whole = abs(optimum.cost)
    if gap > optimum.target_gap and not optimum.stopped and basis < 0.99 * share * whole:
        return _best_plan(study, zone, demand, fleet, state, limit, 0.9 * basis / whole)
    warnings = (
        *_gap_warnings(optimum, gap),
        *optimum.warnings,
        *notices,
        *study.warnings,
        *_state_warnings(fleet, state),
        *look_ahead_warnings(study, horizon),
        *demand.warnings,
    )
    return replace(plan, gap=gap, lower_bound=cost - optimum.uncertainty, warnings=warnings)


def _gap_warnings(optimum: Optimum, gap: float) -> list[str]:
    if gap <= optimum.target_gap:
        return []
    if not optimum.stopped:
        return [f"Rounding error kept the certified gap at {gap:.1e}."]
    return [
        f"The search stopped {optimum.stopped}. This is the best schedule found, and within "
        f"{gap:.3%} of the best possible."
    ]


def _state_warnings(fleet: Fleet, state: State | None) -> list[str]:
    if state is None:
        return []
    carrying = {kind.carried.key: fleet[kind] for kind in PLANTS if kind.carried}
    now = {name for plants in carrying.values() for name in plants.names}
    then = {name for key in carrying for name in state.carried.get(key, ())}
    findings = (
        (now - then, f"are not in {state.source}, and start as their table says"),
        (then - now, f"are in {state.source}, but not in this study"),
    )
    return [
        f"These plants {text}: {', '.join(sorted(names))}." for names, text in findings if names
    ]


def _planned_part(plan: SolvedPlan) -> SolvedPlan:
    """Drop the look-ahead. The plants then end wherever the longer plan had them."""
    count, zone = plan.horizon.planned, plan.zone.planned_part()
    operation = {
        key: {name: values[:, :count] for name, values in run.items()}
        for key, run in plan.operation.items()
    }
    fleet = prepare(plan.study, zone.horizon, plan.after)[1].ending_as(operation)
    return replace(
        plan,
        zone=zone,
        demand=plan.demand.first(count),
        fleet=fleet,
        operation=operation,
        accounts=fleet.accounts(operation),
        price=plan.price[:count],
        recourse_costs=plan.recourse_costs[:count],
    )
