"""A plan with all that lies behind it, as reports and analyses need it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from dispatch.arrays import Bools, Floats
from dispatch.estimation import Demand, HistoryUsed
from dispatch.fleet.common.accounts import SHARED, Accounts, Arrays
from dispatch.fleet.kinds import CAUSES, KINDS, PLANTS
from dispatch.planning.fleet import Fleet, Operation, costs_by_cause
from dispatch.planning.merit_order import MeritOrder, Mismatch
from dispatch.planning.zone import BalancingZone
from dispatch.recourse.program import gap_basis
from dispatch.system.horizon import Horizon
from dispatch.system.state import State
from dispatch.system.study import Study

_FIRST_COLUMNS = (
    *("net_mw", "online", "turbine_mw", "pump_mw", "level_mwh", "cost", "start_cost"),
    *("fuel_mwh", "co2_t", "spill_mw", "water_value", "heat_mw", "curtailed_mw"),
)
"""Of the table of plants. They keep their places, and any others follow."""


@dataclass(frozen=True)
class PlanInputs:
    """All that a study says about one horizon, from the state that it starts in."""

    study: Study
    after: State | None
    zone: BalancingZone
    fleet: Fleet

    @property
    def horizon(self) -> Horizon:
        return self.fleet.horizon

    @property
    def continues_from(self) -> str | None:
        """The plan at whose end it starts, if there is one."""
        return self.after.source if self.after and not self.after.is_partial else None

    def merit_order(self, operation: Operation, scheduled_mw: Floats) -> MeritOrder:
        held_mw = self.fleet.held_for_calls(operation).by_bid
        return MeritOrder(self.fleet.bids, held_mw, scheduled_mw, self.zone.recourse_prices)

    def expected_costs(self, demand: Demand, operation: Operation, scheduled_mw: Floats) -> Floats:
        """Of calls, shortfall and surplus in each interval. They are exact."""
        if (prices := self.zone.recourse_prices) is None:
            return np.zeros_like(scheduled_mw)
        expected = self.merit_order(operation, scheduled_mw).expected(demand.marginals)
        return expected.costs(prices, self.horizon.step_h)


@dataclass(frozen=True)
class SolvedPlan(PlanInputs):
    """It covers the planned days, without any look-ahead. Users see only its `Plan`."""

    demand: Demand
    operation: Operation
    accounts: Accounts
    price: Floats
    """The cost of one more MWh of demand."""
    recourse_costs: Floats
    """The expected cost of calls, shortfall and surplus, in each interval."""
    gap: float = np.nan
    lower_bound: float = np.nan
    cost_with_look_ahead: float = np.nan
    warnings: tuple[str, ...] = ()
    misses: tuple[str, ...] = ()
    """The rules that a re-plan could no longer keep."""

    @cached_property
    def scheduled_mw(self) -> Floats:
        return np.asarray(self.accounts["net_mw"].sum(axis=0))

    @cached_property
    def stack(self) -> MeritOrder:
        """Its scheduled power, with the reserves that it holds for calls."""
        return self.merit_order(self.operation, self.scheduled_mw)

    @cached_property
    def mismatch(self) -> Mismatch:
        """As it is expected."""
        return self.stack.expected(self.demand.marginals)

    @cached_property
    def costs(self) -> dict[str, Floats]:
        return costs_by_cause(self.accounts)

    @cached_property
    def rule_costs(self) -> dict[str, Floats]:
        return self.fleet.rule_costs(self.operation)

    @property
    def plant_costs(self) -> Floats:
        return np.asarray(sum(self.costs.values()))

    @property
    def cost_by_cause(self) -> dict[str, float]:
        of_plants = {cause: float(cost.sum()) for cause, cost in self.costs.items()}
        return of_plants | {cause: float(cost.sum()) for cause, cost in self.rule_costs.items()}

    @property
    def generation_costs(self) -> Floats:
        """For each interval."""
        return np.asarray(self.plant_costs.sum(axis=0) + sum(self.rule_costs.values()))

    @property
    def turnover(self) -> float:
        """All payments and all earnings, so that they do not cancel."""
        parts = (self.plant_costs, *self.rule_costs.values(), self.recourse_costs)
        return float(sum(np.abs(part).sum() for part in parts))

    @property
    def generation_cost(self) -> float:
        return sum(self.cost_by_cause.values())

    @property
    def recourse_cost(self) -> float:
        return float(self.recourse_costs.sum())

    @property
    def expected_cost(self) -> float:
        return self.generation_cost + self.recourse_cost

    def within(self, absolute_gap: float) -> Self:
        """The same, certified to cost at most so much more than the best plan."""
        cost = self.expected_cost
        gap = absolute_gap / gap_basis(cost, self.turnover)
        return replace(self, gap=gap, lower_bound=cost - absolute_gap)

    def cost_of(self, other: "SolvedPlan") -> float:
        """The expected cost of another plan of the same fleet, under this plan's demand."""
        recourse = self.expected_costs(self.demand, other.operation, other.scheduled_mw)
        return other.generation_cost + float(recourse.sum())

    @property
    def traded_mwh(self) -> tuple[float, float]:
        """What is bought, and what is sold."""
        energy = self.accounts["traded_mw"] * self.horizon.step_h
        return float(np.maximum(energy, 0.0).sum()), float(np.maximum(-energy, 0.0).sum())

    @property
    def storage_mw(self) -> tuple[Floats, Floats]:
        """What all stores of power generate, and what they draw, in each interval."""
        stores = self.accounts.has("level_mwh") & self.accounts.has("output_mwh")
        generated = self.accounts["output_mwh"][stores].sum(axis=0) / self.horizon.step_h
        return generated, generated - self.accounts["net_mw"][stores].sum(axis=0)

    @property
    def is_settled(self) -> Bools:
        """The intervals whose `recourse_costs` are those of the actual demand."""
        return np.zeros(len(self.horizon), dtype=bool)

    @property
    def history_used(self) -> HistoryUsed | None:
        return self.demand.errors.history_used if self.demand.errors else None

    def state_after(self, intervals: int) -> State:
        carried = self.fleet.carried(self.operation, self.accounts, intervals, KINDS)
        guess = self.fleet.guess(self.operation, intervals)
        return State(int(self.horizon.ends[intervals - 1]), carried, guess=guess)

    @property
    def end_state(self) -> State:
        return self.state_after(len(self.horizon))

    @cached_property
    def schedule(self) -> pd.DataFrame:
        return Arrays(self.fleet.names, self.horizon).table(self.accounts["net_mw"])

    @cached_property
    def system(self) -> pd.DataFrame:
        demand, scheduled = self.demand.marginals, self.scheduled_mw
        low, high = demand.central_band(0.9)
        columns = {
            "time": self.horizon.times,
            "forecast_mw": self.zone.forecast_mw,
            "expected_demand_mw": demand.mean,
            "scheduled_mw": scheduled,
            "price": self.price,
            "shortfall_probability": demand.chance_above(self.stack.ceiling_mw),
            "expected_shortfall_mw": self.mismatch.shortfall_mw,
            "expected_surplus_mw": self.mismatch.surplus_mw,
            "demand_q05_mw": low,
            "demand_q95_mw": high,
        }
        return pd.DataFrame(columns)

    @cached_property
    def plants(self) -> pd.DataFrame:
        hidden = {*SHARED, *(f"{cause}_cost" for cause in CAUSES)}
        own = [account for account in self.accounts.in_use if account not in hidden]
        amounts = {name: self.accounts.filled(name, np.nan) for name in (*_FIRST_COLUMNS, *own)}
        amounts["cost"] = self.plant_costs
        table = Arrays(self.fleet.names, self.horizon).long_table("name", amounts)
        kinds = [kind.label for kind in PLANTS for _ in self.fleet[kind].names]
        table.insert(2, "kind", kinds * len(self.horizon))
        return table.astype({"online": "Int64"})

    @cached_property
    def own_tables(self) -> dict[str, pd.DataFrame]:
        """Those that only one kind has."""
        return {
            name: table
            for kind, arrays, run in self.fleet.each(self.operation)
            for name, table in kind.tables(arrays, run, self.accounts).items()
        }
