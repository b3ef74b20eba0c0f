"""The daily job: estimate demand, find the best schedule, and check it."""

import datetime as dt
from dataclasses import dataclass, field, replace

import pandas as pd

from dispatch.analysis.hazards import plan_hazards
from dispatch.fleet.common.readings import Readings
from dispatch.planning.dates import DateLike, horizon_for
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.planner import make_plan, prepare
from dispatch.planning.starting import with_overrides, with_readings
from dispatch.system.horizon import local_date
from dispatch.system.state import State
from dispatch.system.study import Study


@dataclass(frozen=True)
class Plan:
    """The schedule with the least expected cost. Its tables are those of a result folder."""

    date: dt.date
    generation_cost: float
    """All that does not depend on the demand: fuel, starts, trades, heat, reserves and so on."""
    recourse_cost: float
    """The expected cost of shortfall and surplus."""
    gap: float
    """No schedule is cheaper by more than this share of the cost."""
    warnings: tuple[str, ...]
    _solved: SolvedPlan = field(repr=False)
    lower_bound: float
    """No schedule has a lower expected cost than this."""

    @property
    def expected_cost(self) -> float:
        return self.generation_cost + self.recourse_cost

    @property
    def schedule(self) -> pd.DataFrame:
        """Time, then each plant's net MW."""
        return self._solved.schedule

    @property
    def commitment(self) -> pd.DataFrame:
        """Time, then 0 or 1 for each thermal unit."""
        return self._solved.own_tables["commitment"]

    @property
    def system(self) -> pd.DataFrame:
        """Demand, scheduled power, price and risk, for each interval."""
        return self._solved.system

    @property
    def plants(self) -> pd.DataFrame:
        """A row for each interval and plant. What does not apply to a kind of plant is empty."""
        return self._solved.plants

    @property
    def quotas(self) -> pd.DataFrame:
        """A row for each quota and day. `shadow_price` is the saving from one more unit."""
        return self._solved.own_tables["quotas"]

    @property
    def heat(self) -> pd.DataFrame:
        """A row for each interval and heat network. `price` is the cost of one more MWh of heat."""
        return self._solved.own_tables["heat"]

    @property
    def reserves(self) -> pd.DataFrame:
        """A row for each interval and reserve. `price` is the cost of one more MW for an hour."""
        return self._solved.own_tables["reserves"]

    @property
    def holdings(self) -> pd.DataFrame:
        """A row for each interval, reserve and member, with the MW that the member holds."""
        return self._solved.own_tables["holdings"]

    @property
    def zones(self) -> pd.DataFrame:
        """A row for each interval and zone, with the columns of `system`. Empty without a grid."""
        return self._solved.zone_table

    @property
    def flows(self) -> pd.DataFrame:
        """A row for each interval and line. `shadow_price` is the saving from one more MW of it."""
        return self._solved.own_tables["flows"]

    @property
    def prices(self) -> pd.DataFrame:
        """A row for each interval and bus. `price` is the cost of one more MWh of load there."""
        return self._solved.own_tables["prices"]


def schedule(
    study: Study, date: DateLike | None = None, *, days: int = 1, after: Plan | None = None
) -> Plan:
    """The schedule with the least expected cost for `days` local days from `date`.

    `after` is the plan of the day before, whose final outputs, hours on or off and reservoir
    levels this one starts from. Overrides of the initial values correct those, unless that plan
    was made with the same ones. Without a date, the day is the one after that plan, or else the
    last with a complete forecast. Raises `InputError`, `InfeasibleError` or `SolverError`.
    """
    plan = solve_days(study, date, days, None if after is None else after._solved)
    figures = plan.generation_cost, plan.recourse_cost, plan.gap
    return Plan(plan.horizon.date, *figures, plan.warnings, plan, plan.lower_bound)


def solve_days(
    study: Study,
    date: DateLike | None,
    days: int = 1,
    after: SolvedPlan | State | None = None,
    readings: Readings | None = None,
) -> SolvedPlan:
    """As `schedule`, but `after` may also be the state that a result folder holds."""
    state = None
    if isinstance(after, State):
        study, state = with_overrides(study, after, None)
    elif after is not None:
        study, state = with_overrides(study, after.end_state, after.study)
    if readings:
        start = state or State(horizon_for(study, date, days).start, {}, is_partial=True)
        state = with_readings(study, start, readings)
        study = replace(study, warnings=(*readings.warnings, *study.warnings))
    return solve_from(study, date, days, state)


def solve_from(study: Study, date: DateLike | None, days: int, state: State | None) -> SolvedPlan:
    """From a state as it is, whatever initial values the study's overrides set."""
    if date is None and state is not None:
        date = local_date(state.instant, study.settings.timezone)
    inputs = prepare(study, horizon_for(study, date, days), state)
    plan = make_plan(inputs, inputs.estimate())
    return replace(plan, warnings=(*plan_hazards(plan), *plan.warnings))
