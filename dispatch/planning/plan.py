"""A plan with all that lies behind it, as reports and analyses need it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from dispatch.arrays import Bools, Floats
from dispatch.estimation import HistoryUsed
from dispatch.fleet.common.accounts import SHARED, Accounts, Arrays
from dispatch.fleet.kinds import CAUSES, GRID, KINDS, PLANTS
from dispatch.planning.balance import Band, mwh_outside
from dispatch.planning.fleet import Operation, costs_by_cause
from dispatch.planning.plan_inputs import PlanInputs
from dispatch.planning.zone import Demands
from dispatch.planning.zone_plan import DemandTables, ZonePlan, zone_table
from dispatch.recourse.program import gap_basis
from dispatch.system.state import State

_FIRST_COLUMNS = (
    *("net_mw", "online", "turbine_mw", "pump_mw", "level_mwh", "cost", "start_cost"),
    *("fuel_mwh", "co2_t", "spill_mw", "water_value", "heat_mw", "curtailed_mw"),
)
"""Of the table of plants. They keep their places, and any others follow."""


@dataclass(frozen=True)
class SolvedPlan(PlanInputs):
    """It covers the planned days, without any look-ahead. Users see only its `Plan`."""

    demands: Demands
    operation: Operation
    accounts: Accounts
    zone_prices: Floats
    """The cost of one more MWh of each zone's demand."""
    zone_costs: Floats
    """The expected cost of calls, shortfall and surplus, for each zone and interval."""
    gap: float = np.nan
    lower_bound: float = np.nan
    cost_with_look_ahead: float = np.nan
    warnings: tuple[str, ...] = ()
    misses: tuple[str, ...] = ()
    """The rules that a re-plan could no longer keep."""

    @cached_property
    def scheduled_mw(self) -> Floats:
        """For each zone."""
        return self.fleet.scheduled_mw(self.operation, self.accounts)

    @cached_property
    def by_zone(self) -> list[ZonePlan]:
        stacks = self.merit_orders(self.operation, self.scheduled_mw)
        zones = zip(self.study.by_zone, self.zones, self.demands, stacks, strict=True)
        return [ZonePlan(self, index, *parts) for index, parts in enumerate(zones)]

    @property
    def bands(self) -> list[Band | None]:
        return [each.zone.band(each.demand) for each in self.by_zone]

    def mwh_outside_bands(self, scheduled_mw: Floats) -> float:
        return mwh_outside(self.bands, scheduled_mw, self.horizon.step_h)

    @property
    def is_priced(self) -> bool:
        """Whether a mismatch has a price in any zone."""
        return any(zone.recourse_prices for zone in self.zones)

    @property
    def is_uncertain(self) -> bool:
        return any(demand.errors for demand in self.demands)

    @property
    def is_congested(self) -> bool:
        """Whether any line reaches its limit."""
        return bool(self.fleet.network.congested(self.operation[GRID.key]).any())

    @property
    def uncertain_plants(self) -> tuple[str, ...]:
        return tuple(name for demand in self.demands for name in demand.uncertain_plants)

    @property
    def plant_prices(self) -> Floats:
        """What one more MWh is worth where each plant stands."""
        if self.fleet.network.names:
            return self.fleet.network.plant_prices(self.operation[GRID.key])
        return self.zone_prices[self.fleet.network.plant_zones]

    @property
    def recourse_costs(self) -> Floats:
        """For each interval."""
        return np.asarray(self.zone_costs.sum(axis=0))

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
        parts = (self.plant_costs, *self.rule_costs.values(), self.zone_costs)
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
        recourse = self.expected_costs(self.demands, other.operation, other.scheduled_mw)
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
        """Where the `zone_costs` are those of the actual demand."""
        return np.zeros(self.zone_costs.shape, dtype=bool)

    @property
    def history_used(self) -> HistoryUsed | None:
        """Of several zones, that with the fewest days."""
        return HistoryUsed.shortest(d.errors.history_used for d in self.demands if d.errors)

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
    def demand_tables(self) -> DemandTables:
        return DemandTables.of(self.by_zone, self.fleet.network.bus_load_mw())

    @cached_property
    def system(self) -> pd.DataFrame:
        network, table = self.fleet.network, self.demand_tables.total
        if not network.names:
            return table
        return table.assign(bus_load_mw=network.bus_load_mw(self.operation[GRID.key]).sum(axis=0))

    @cached_property
    def zone_table(self) -> pd.DataFrame:
        """It has no rows in a study without a grid."""
        network, run = self.fleet.network, self.operation[GRID.key]
        amounts = network.bus_load_mw(run), network.imports_mw(run)
        tables = [
            table.assign(bus_load_mw=load_mw, import_mw=import_mw)
            for table, load_mw, import_mw in zip(self.demand_tables.zones, *amounts, strict=True)
        ]
        return zone_table(self.study, tables)[: None if network.names else 0]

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
