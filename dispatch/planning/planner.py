"""From a study to a plan that has been solved and checked."""

from dataclasses import replace

from dispatch.errors import InfeasibleError, InputError, Problem
from dispatch.fleet.kinds import PLANTS
from dispatch.planning.check import verify
from dispatch.planning.fleet import Fleet, part_of, resolve_fleet
from dispatch.planning.optimise import Optimum, optimise
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.plan_inputs import PlanInputs
from dispatch.planning.zone import Demands, look_ahead_warnings, read_zones
from dispatch.recourse.limits import TimeLimit
from dispatch.recourse.program import gap_basis
from dispatch.system.horizon import Horizon, describe_instant
from dispatch.system.state import State
from dispatch.system.study import Study
from dispatch.system.values import Values


def prepare(study: Study, horizon: Horizon, state: State | None) -> PlanInputs:
    """Everything that the study says about these days, or every reason why it cannot."""
    if state is not None and state.instant != horizon.start:
        ended, starts = (
            describe_instant(t, horizon.timezone) for t in (state.instant, horizon.start)
        )
        message = f"That schedule ends at {ended}, but this one starts at {starts}."
        raise InputError(Problem(message, "Continue from the day just before.", state.source))
    values = Values(study, horizon, state)
    inputs = PlanInputs(study, state, read_zones(values), resolve_fleet(values))
    values.problems.raise_if_any()
    return inputs


def make_plan(inputs: PlanInputs, demands: Demands) -> SolvedPlan:
    """Solve and verify. Every plan, in every job, is made here."""
    horizon = inputs.horizon
    try:
        return plan_as_asked(inputs, demands)
    except InfeasibleError as conflict:
        # The hours that follow must not stand in the way of the day's own plan.
        if horizon.look_ahead_hours:
            study = inputs.study.with_settings(look_ahead_hours=0)
            inputs = prepare(study, replace(horizon, look_ahead_hours=0), inputs.after)
            demands = [demand.first(horizon.planned) for demand in demands]
            warning = (
                "This plan does not look ahead, since no schedule exists with the look-ahead, in "
                "which a part of a day has its share of each quota. The conflict there: "
            )
        elif free := inputs.fleet.without_handover():
            inputs = replace(inputs, fleet=free)
            warning = (
                "No schedule leaves every unit ready for the next day's outages and commitment, "
                "so this one does not try. The conflict: "
            )
        else:
            raise
        plan = make_plan(inputs, demands)
        return replace(plan, warnings=(warning + conflict.line, *plan.warnings))


def plan_as_asked(inputs: PlanInputs, demands: Demands) -> SolvedPlan:
    """The same, without giving up the look-ahead or the handover."""
    horizon, limit = inputs.horizon, TimeLimit(inputs.study.settings.commitment.time_limit_s)
    return _best_plan(inputs, demands, limit, horizon.planned / len(horizon))


def _best_plan(inputs: PlanInputs, demands: Demands, limit: TimeLimit, share: float) -> SolvedPlan:
    """The gap must hold for the planned days, whose `share` of the cost is a guess at first."""
    study, fleet, horizon = inputs.study, inputs.fleet, inputs.horizon
    optimum = optimise(inputs, demands, limit, share)
    scheduled_mw = fleet.scheduled_mw(optimum.operation, optimum.accounts)
    recourse_costs = inputs.expected_costs(demands, optimum.operation, scheduled_mw)
    solved = optimum.operation, optimum.accounts, optimum.prices, recourse_costs
    plan = SolvedPlan(study, inputs.after, inputs.zones, fleet, demands, *solved)
    notices, misses = verify(plan, optimum)
    if horizon.look_ahead_hours:
        plan = _planned_part(plan)
    cost = plan.expected_cost
    basis = gap_basis(cost, plan.turnover)
    solution = optimum.solution
    gap, whole = solution.absolute_gap / basis, abs(solution.cost)
    if gap > optimum.target_gap and not solution.stopped and basis < 0.99 * share * whole:
        return _best_plan(inputs, demands, limit, 0.9 * basis / whole)
    warnings = (
        *_gap_warnings(optimum, gap),
        *optimum.warnings,
        *notices,
        *study.warnings,
        *_state_warnings(fleet, inputs.after),
        *look_ahead_warnings(study, horizon),
        *(warning for demand in demands for warning in demand.warnings),
    )
    plan = plan.within(solution.absolute_gap)
    return replace(plan, cost_with_look_ahead=solution.cost, warnings=warnings, misses=misses)


def _gap_warnings(optimum: Optimum, gap: float) -> list[str]:
    if gap <= optimum.target_gap:
        return []
    if not (stopped := optimum.solution.stopped):
        return [f"Rounding error kept the certified gap at {gap:.1e}."]
    return [
        f"The search stopped {stopped}. This is the best schedule found, and within "
        f"{gap:.3%} of the best possible."
    ]


def _state_warnings(fleet: Fleet, state: State | None) -> list[str]:
    if state is None or state.is_partial:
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
    count, zones = plan.horizon.planned, tuple(zone.planned_part() for zone in plan.zones)
    operation = part_of(plan.operation, slice(count))
    fleet = prepare(plan.study, zones[0].horizon, plan.after).fleet.ending_as(operation)
    return replace(
        plan,
        zones=zones,
        demands=[demand.first(count) for demand in plan.demands],
        fleet=fleet,
        operation=operation,
        accounts=fleet.accounts(operation),
        zone_prices=plan.zone_prices[:, :count],
        zone_costs=plan.zone_costs[:, :count],
    )
