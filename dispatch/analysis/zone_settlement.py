"""One zone's imbalance in a plan that is settled, and how it was met."""

from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from dispatch.arrays import Bools, Floats
from dispatch.fleet.common.accounts import Arrays
from dispatch.planning.actuals import Actuals
from dispatch.planning.merit_order import MeritOrder, Mismatch, Prices
from dispatch.planning.zone import BalancingZone
from dispatch.system.study import Study


@dataclass(frozen=True, kw_only=True)
class ZoneSettlement:
    """What it exchanges with other zones counts as planned."""

    study: Study
    """As this zone sees it."""
    zone: BalancingZone
    planned: pd.DataFrame
    """The columns of the table `system`, as they were issued."""
    planned_stack: MeritOrder
    planned_prices: Prices
    expected_calls_mw: Floats
    actuals: Actuals
    demand_mw: Floats
    supply_mw: Floats
    held_mw: Floats
    """What was left of each reserve to be called."""

    @cached_property
    def mismatch(self) -> Mismatch:
        stack = replace(self.planned_stack, held_mw=self.held_mw, scheduled_mw=self.supply_mw)
        return stack.against(self.demand_mw)

    @property
    def stepwise_costs(self) -> list[float]:
        """Of the mismatch at the plan's prices: as it was expected, with the forecast, and then
        with the actual load, with wind and solar too, and with the meters too."""
        planned, stack = self.planned, self.planned_stack
        left_mw = (planned[f"expected_{side}_mw"].to_numpy() for side in ("shortfall", "surplus"))
        mismatches = (
            Mismatch(stack.bids, self.expected_calls_mw, *left_mw),
            stack.against(self.zone.uplift * planned["forecast_mw"].to_numpy()),
            stack.against(self.actuals.load_mw),
            stack.against(self.demand_mw),
            self.mismatch,
        )
        step_h = self.zone.horizon.step_h
        return [float(each.costs(self.planned_prices, step_h).sum()) for each in mismatches]

    @cached_property
    def intervals(self) -> pd.DataFrame:
        """The imbalance is the one before any call, and its cost is that of meeting all of it."""
        prices, mismatch, step_h = self.actuals.prices, self.mismatch, self.zone.horizon.step_h
        columns = {
            "time": self.planned["time"],
            "scheduled_mw": self.planned_stack.scheduled_mw,
            "actual_mw": self.demand_mw,
            "imbalance_mw": self.demand_mw - self.supply_mw,
            "imbalance_cost": mismatch.costs(prices, step_h),
            "supply_mw": self.supply_mw,
            "load_mw": self.actuals.load_mw,
            **self.planned[["expected_demand_mw", "demand_q05_mw", "demand_q95_mw"]],
            "shortfall_cost": prices[0],
            "surplus_cost": prices[1],
            "called_mw": mismatch.net_called_mw,
            "call_cost": mismatch.call_costs(step_h).sum(axis=0),
            "shortfall_mw": mismatch.shortfall_mw,
            "surplus_mw": mismatch.surplus_mw,
        }
        return pd.DataFrame(columns)

    @cached_property
    def calls(self) -> pd.DataFrame:
        """A row for each interval and reserve that can be called."""
        bids, horizon = self.planned_stack.bids, self.zone.horizon
        columns = {
            "held_mw": self.planned_stack.held_mw,
            "expected_call_mw": self.expected_calls_mw,
            "called_mw": self.mismatch.called_mw,
            "energy_price": bids.price,
            "call_cost": self.mismatch.call_costs(horizon.step_h),
        }
        return Arrays(bids.names, horizon).long_table("reserve", columns)

    @property
    def outside_band(self) -> tuple[Bools, Bools] | None:
        """Where demand lay above, and below, the estimate's 90% band. None if there was none."""
        low, high = (self.planned[f"demand_q{level}_mw"].to_numpy() for level in ("05", "95"))
        return (self.demand_mw > high, self.demand_mw < low) if (high > low).any() else None
