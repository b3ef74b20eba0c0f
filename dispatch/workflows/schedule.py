"""The daily job: estimate demand, find the best schedule, and check it."""

from __future__ import annotations

import datetime as dt
from dataclasses import fields, replace

import numpy as np

from dispatch.errors import InfeasibleError, InputError, Problem, Problems, SolverError
from dispatch.estimation import Demand
from dispatch.model.conflicts import plain_conflicts
from dispatch.model.optimise import Optimum, optimise
from dispatch.system.check import check_schedule
from dispatch.system.fleet import Fleet, Operation
from dispatch.system.horizon import Horizon, describe_instant
from dispatch.system.resolve import resolve_fleet
from dispatch.system.state import State
from dispatch.system.study import Study
from dispatch.system.values import Values
from dispatch.workflows.accounts import accounts_of
from dispatch.workflows.dates import DateLike, horizon_for, local_date
from dispatch.workflows.outlook import Outlook, learn_errors, look_ahead_warnings, read_outlook
from dispatch.workflows.plan import Plan, Workings

_MOST_NOTICES = 10


def schedule(
    study: Study, date: DateLike | None = None, *, days: int = 1, after: Plan | None = None
) -> Plan:
    """The schedule with the least expected cost for `days` local days from `date`.

    `after` is the plan of the day before, whose final outputs, hours on or off and reservoir
    levels this one starts from. Without a date, the day is the one after that plan, or else the
    last with a complete forecast. Raises `InputError`, `InfeasibleError` or `SolverError`.
    """
    return schedule_from(study, date, days, after._workings.end_state if after else None)


def schedule_from(study: Study, date: DateLike | None, days: int, state: State | None) -> Plan:
    if date is None and state is not None:
        date = local_date(state.instant, study.settings.timezone)
    outlook, fleet = prepare(study, horizon_for(study, date, days), state)
    demand = outlook.demand(learn_errors(study, outlook), study.settings.estimator)
    return make_plan(study, outlook, demand, fleet, state)


def check_inputs(study: Study, date: DateLike | None) -> tuple[dt.date, tuple[str, ...]]:
    """Go as far as is possible without solving. Gives the day that was checked, and warnings."""
    outlook, fleet = prepare(
        study, horizon_for(study.with_settings(look_ahead_hours=0), date), None
    )
    demand = outlook.demand(learn_errors(study, outlook), study.settings.estimator)
    if conflicts := plain_conflicts(fleet, None if outlook.prices else demand.marginals.mean):
        raise InfeasibleError(*conflicts)
    return fleet.horizon.date, demand.warnings


def prepare(study: Study, horizon: Horizon, state: State | None) -> tuple[Outlook, Fleet]:
    """Everything that the study says about these days, or every reason why it cannot."""
    if state is not None and state.instant != horizon.start:
        ended, starts = (
            describe_instant(t, horizon.timezone) for t in (state.instant, horizon.start)
        )
        message = f"That schedule ends at {ended}, but this one starts at {starts}."
        raise InputError(Problem(message, "Continue from the day just before.", state.source))
    values = Values(study, horizon, Problems())
    outlook = read_outlook(values)
    fleet = resolve_fleet(values, outlook.forecast_mw, state)
    values.problems.raise_if_any()
    return outlook, fleet


def make_plan(
    study: Study, outlook: Outlook, demand: Demand, fleet: Fleet, state: State | None
) -> Plan:
    """Solve and verify. Every plan, in every job, is made here."""
    recourse, mean = outlook.recourse(demand), demand.marginals.mean
    try:
        optimum = optimise(fleet, mean, recourse, study.settings.commitment)
    except InfeasibleError as conflict:
        if not fleet.horizon.look_ahead_hours:
            raise
        return _without_look_ahead(study, outlook, demand, state, conflict)
    accounts = accounts_of(fleet, optimum.operation)
    work = Workings(
        study, state, outlook, demand, fleet, optimum.operation, optimum.prices, accounts
    )
    recourse_cost = work.recourse_cost(optimum.operation.scheduled_mw)
    notices = _verify(work, optimum, recourse_cost)
    warnings = (
        *study.warnings,
        *_state_warnings(fleet, state),
        *look_ahead_warnings(study, fleet.horizon),
        *demand.warnings,
        *optimum.warnings,
        *notices,
    )
    if fleet.horizon.look_ahead_hours:
        work = _planned_part(work)
        recourse_cost = work.recourse_cost(work.operation.scheduled_mw)
    return Plan(fleet.horizon.date, work.accounts.total, recourse_cost, optimum.gap, warnings, work)


def _without_look_ahead(
    study: Study, outlook: Outlook, demand: Demand, state: State | None, conflict: InfeasibleError
) -> Plan:
    """Hours that are only looked at must not stand in the way of the day's own plan."""
    outlook, fleet = prepare(study, outlook.planned_part().horizon, state)
    study = study.with_settings(look_ahead_hours=0)
    plan = make_plan(study, outlook, demand.first(len(fleet.horizon)), fleet, state)
    warning = (
        "This plan does not look ahead, since no schedule exists with the look-ahead, in which a "
        f"part of a day has its share of each quota. The conflict there: {conflict.line}"
    )
    return replace(plan, warnings=(warning, *plan.warnings))


def _verify(work: Workings, optimum: Optimum, recourse_cost: float) -> list[str]:
    """Refuse a schedule that the independent checker does not confirm; pass on its notices."""
    verdict = check_schedule(work.fleet, work.operation, work.exact_demand_mw)
    faults = list(verdict.violations)
    turnover = np.abs(work.accounts.thermal_cost).sum() + np.abs(work.accounts.contract_cost).sum()
    tolerance = 1e-3 + 1e-7 * (turnover + abs(recourse_cost))
    for claimed in (optimum.cost - recourse_cost, work.accounts.total):
        if not abs(claimed - verdict.generation_cost) <= tolerance:
            faults.append(
                f"Its generation costs {verdict.generation_cost:,.2f}, not {claimed:,.2f}."
            )
    if faults:
        heading = "The solver's schedule failed the independent check, so nothing was written."
        raise SolverError("\n".join([heading, *faults[:_MOST_NOTICES]]))
    notices = [f"In the given commitment, {notice}" for notice in verdict.notices]
    if (rest := len(notices) - _MOST_NOTICES) > 0:
        notices[_MOST_NOTICES:] = [f"The given commitment breaks {rest} more such rules."]
    return notices


def _state_warnings(fleet: Fleet, state: State | None) -> list[str]:
    if state is None:
        return []
    now = {*fleet.thermal.names, *fleet.storage.names}
    then = {*state.units, *state.levels_mwh}
    findings = (
        (now - then, f"are not in {state.source}, and start as their table says"),
        (then - now, f"are in {state.source}, but not in this study"),
    )
    return [
        f"These plants {text}: {', '.join(sorted(names))}." for names, text in findings if names
    ]


def _planned_part(work: Workings) -> Workings:
    """Drop the look-ahead. The stores then end wherever the longer plan had them."""
    count, study = work.fleet.horizon.planned, work.study
    outlook = work.outlook.planned_part()
    operation = Operation(
        *(getattr(work.operation, part.name)[:, :count] for part in fields(Operation))
    )
    _, fleet = prepare(study, outlook.horizon, work.after)
    fleet = fleet.ending_at(operation.level_mwh[:, -1])
    return replace(
        work,
        outlook=outlook,
        demand=work.demand.first(count),
        fleet=fleet,
        operation=operation,
        prices=work.prices.first(count, outlook.horizon.days),
        accounts=accounts_of(fleet, operation),
    )
