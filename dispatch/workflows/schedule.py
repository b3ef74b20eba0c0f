"""The daily job: estimate demand, find the best schedule, and check it."""

from __future__ import annotations

from dataclasses import replace

from dispatch.analysis.hazards import plan_hazards
from dispatch.planning.corrections import corrected_start
from dispatch.planning.dates import DateLike, horizon_for, local_date
from dispatch.planning.plan import Plan
from dispatch.planning.planner import make_plan, prepare
from dispatch.planning.zone import learn_errors
from dispatch.system.state import State
from dispatch.system.study import Study


def schedule(
    study: Study, date: DateLike | None = None, *, days: int = 1, after: Plan | None = None
) -> Plan:
    """The schedule with the least expected cost for `days` local days from `date`.

    `after` is the plan of the day before, whose final outputs, hours on or off and reservoir
    levels this one starts from. Overrides of the initial values correct those, unless that plan
    was made with the same ones. Without a date, the day is the one after that plan, or else the
    last with a complete forecast. Raises `InputError`, `InfeasibleError` or `SolverError`.
    """
    state = None
    if after is not None:
        study, state = corrected_start(study, after._workings.end_state, after._workings.study)
    return schedule_from(study, date, days, state)


def schedule_after(study: Study, date: DateLike | None, days: int, state: State | None) -> Plan:
    """From a stored state, which overrides of the initial values correct."""
    if state is not None:
        study, state = corrected_start(study, state, None)
    return schedule_from(study, date, days, state)


def schedule_from(study: Study, date: DateLike | None, days: int, state: State | None) -> Plan:
    if date is None and state is not None:
        date = local_date(state.instant, study.settings.timezone)
    zone, fleet = prepare(study, horizon_for(study, date, days), state)
    demand = zone.demand(learn_errors(study, zone), study.settings.estimator)
    plan = make_plan(study, zone, demand, fleet, state)
    return replace(plan, warnings=(*plan_hazards(plan._workings), *plan.warnings))
