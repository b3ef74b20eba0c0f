"""Plan the rest of a day again, and join it to the past. Every job's re-plans are made here."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from dispatch.arrays import Bools, Floats
from dispatch.planning.actuals import read_actuals
from dispatch.planning.concessions import plan_regardless
from dispatch.planning.fleet import part_of
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.planner import prepare
from dispatch.planning.standing import StandingPlan, leeway_of
from dispatch.planning.stands import earlier_if_as_good
from dispatch.planning.zone import Demands
from dispatch.planning.zone_plan import DemandTables
from dispatch.recourse.limits import one_time_limit
from dispatch.system.horizon import HOUR
from dispatch.system.state import State

_CHANGE_MW = 1e-3
"""A smaller difference between two plans is the solver's noise."""


@dataclass(frozen=True, kw_only=True)
class RevisedPlan(SolvedPlan):
    """The whole of the planned days: the past as the earlier plan has it, and then the rest."""

    earlier: StandingPlan
    rest: SolvedPlan
    joined: StandingPlan
    cutoff: int
    """Actuals count up to this instant."""
    settled_mw: Floats
    """Each zone's actual demand where it counts, and else NaN."""

    @property
    def first(self) -> int:
        """The first interval that was planned again."""
        return len(self.horizon) - len(self.rest.horizon)

    @property
    def standing(self) -> StandingPlan:
        """Itself, as a further re-plan takes it."""
        return replace(self.joined, leeway=leeway_of(self.study, self.expected_cost, self.gap))

    @property
    def is_settled(self) -> Bools:
        return ~np.isnan(self.settled_mw)

    @property
    def end_state(self) -> State:
        return replace(self.rest.end_state, guess=self.fleet.guess(self.operation, 0))

    @cached_property
    def demand_tables(self) -> DemandTables:
        return self.joined.demand_tables

    @cached_property
    def change_mw(self) -> Floats:
        """For each plant and interval, against the earlier plan."""
        change = self.accounts["net_mw"] - self.earlier.accounts["net_mw"]
        return np.where(np.abs(change) > _CHANGE_MW, change, 0.0)

    @cached_property
    def changes(self) -> pd.DataFrame:
        times, rows = np.nonzero(self.change_mw.T)
        columns = {
            "time": self.horizon.times[times],
            "name": pd.Series([self.fleet.names[row] for row in rows], dtype="str"),
            "before_mw": self.earlier.accounts["net_mw"][rows, times],
            "after_mw": self.accounts["net_mw"][rows, times],
        }
        return pd.DataFrame(columns)


def revise(earlier: StandingPlan, state: State, demands: Demands) -> RevisedPlan:
    """Plan again from a state. `demands` are for all of the plan's intervals and its look-ahead."""
    study, horizon = earlier.study, earlier.horizon
    first = int(horizon.starts.searchsorted(state.instant))
    to_come = slice(first, None)
    ahead = replace(horizon.from_interval(first), look_ahead_hours=study.settings.look_ahead_hours)
    asked = prepare(study, ahead, state), [demand.part(to_come) for demand in demands]
    planned = part_of(earlier.operation, to_come)
    with one_time_limit():
        rest = earlier_if_as_good(plan_regardless(*asked), planned, earlier.leeway, *asked)
    joined, whole = earlier.followed_by(rest), earlier.stages[0]

    demands = [demand.first(len(horizon)) for demand in demands]
    cutoff = state.instant - round(study.settings.estimator.delay_hours * HOUR)
    costs = whole.expected_costs(demands, joined.operation, joined.scheduled_mw)
    settled_mw = np.full(costs.shape, np.nan)
    orders = whole.merit_orders(joined.operation, joined.scheduled_mw)
    for zone, actuals in enumerate(read_actuals(study, whole.zones)):
        np.copyto(
            settled_mw[zone], actuals.demand_mw(joined.accounts), where=horizon.ends <= cutoff
        )
        settled = orders[zone].against(settled_mw[zone]).costs(actuals.prices, horizon.step_h)
        np.copyto(costs[zone], settled, where=~np.isnan(settled_mw[zone]))
    plan = RevisedPlan(
        study,
        joined.stages[0].after,
        whole.zones,
        whole.fleet.ending_as(joined.operation),
        demands,
        joined.operation,
        joined.accounts,
        np.array([table["price"] for table in joined.demand_tables.zones]),
        costs,
        warnings=rest.warnings,
        misses=rest.misses,
        earlier=earlier,
        rest=rest,
        joined=joined,
        cutoff=cutoff,
        settled_mw=settled_mw,
    )
    return plan.within(rest.expected_cost - rest.lower_bound)
