"""An issued plan against what happened: its realised cost, and why that is not the expected one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from dispatch.arrays import Bools, Floats
from dispatch.fleet.common.accounts import Accounts, Arrays
from dispatch.fleet.kinds import PLANTS
from dispatch.inputs.stored_plan import Facts
from dispatch.planning.actuals import Actuals
from dispatch.planning.fleet import costs_by_cause
from dispatch.planning.merit_order import MeritOrder, Mismatch, Prices
from dispatch.planning.standing import StandingPlan
from dispatch.system.outages import outage_caps

_AS_PLANNED_MW = 1e-5


@dataclass(frozen=True)
class Settlement:
    plan: StandingPlan
    facts: Facts
    """The plan's own figures, from when it was made."""
    actuals: Actuals
    metered_mw: Floats
    """For each plant and interval, with NaN where the plan stands for the meter."""

    @cached_property
    def is_weather(self) -> Bools:
        """The wind and solar plants."""
        return self.plan.accounts.has("curtailed_mw")

    @property
    def is_unknown(self) -> Bools:
        """Where neither a meter nor the weather tells what a plant gave."""
        return np.isnan(self.metered_mw) & np.isnan(self.actuals.weather_mw)

    @cached_property
    def deviation_mw(self) -> Floats:
        """What each plant gave beyond its plan. A meter reading replaces the weather's actual."""
        accounts = self.plan.accounts
        metered = self.metered_mw - accounts["net_mw"]
        return np.where(np.isnan(metered), self.actuals.weather_error_mw(accounts), metered)

    @property
    def demand_mw(self) -> Floats:
        return np.asarray(self.actuals.load_mw - self.deviation_mw[self.is_weather].sum(axis=0))

    @property
    def supply_mw(self) -> Floats:
        return np.asarray(self.plan.scheduled_mw + self.deviation_mw[~self.is_weather].sum(axis=0))

    @cached_property
    def planned_stack(self) -> MeritOrder:
        return self.plan.stages[0].merit_order(self.plan.operation, self.plan.scheduled_mw)

    @cached_property
    def mismatch(self) -> Mismatch:
        """A meter shows any call that was made, so a plant's deviation counts against its holdings.

        So does what an outage takes from it.
        """
        fleet, planned_mw = self.plan.stages[0].fleet, self.plan.accounts["net_mw"]
        held, is_up = fleet.held_for_calls(self.plan.operation), fleet.bids.is_up
        caps_mw = outage_caps(
            self.plan.study, fleet.names, fleet.horizon.starts, fleet.horizon.ends
        )
        cut_mw = (np.abs(planned_mw) + held.by_plant(is_up, len(planned_mw)) - caps_mw).clip(0.0)
        lost_mw = np.where(
            caps_mw > 0, np.fmax(np.abs(self.metered_mw - planned_mw), cut_mw), np.inf
        )
        held_mw = held.less(lost_mw, is_up).by_bid
        stack = replace(self.planned_stack, held_mw=held_mw, scheduled_mw=self.supply_mw)
        return stack.against(self.demand_mw)

    @cached_property
    def planned_costs(self) -> Floats:
        """For each plant, as planned, but at the study's prices as they are now."""
        return _costs(self.plan.accounts)

    @cached_property
    def deviates(self) -> Bools:
        """Where a meter differs from the plan."""
        return np.asarray(np.abs(self.metered_mw - self.plan.accounts["net_mw"]) > _AS_PLANNED_MW)

    @cached_property
    def metered_accounts(self) -> Accounts:
        """As if the day had run through without a re-plan's readings, which the meters replace."""
        plan, fleet = self.plan, self.plan.stages[0].fleet
        net_mw = np.where(self.deviates, self.metered_mw, plan.accounts["net_mw"])
        operation = dict(plan.operation)
        for kind, arrays, run in fleet.each(plan.operation, PLANTS):
            if kind.metered and self.deviates[rows := plan.accounts.rows_of(arrays.names)].any():
                operation[kind.key] = kind.metered(arrays, run, net_mw[rows])
        return fleet.accounts(operation)

    @cached_property
    def plant_costs(self) -> Floats:
        """For each plant, as metered."""
        return np.where(
            self.deviates.any(axis=1), _costs(self.metered_accounts), self.planned_costs
        )

    @cached_property
    def rule_cost(self) -> float:
        """Heat and the holding of reserves count as planned."""
        costs = self.plan.stages[0].fleet.rule_costs(self.plan.operation)
        return float(sum(cost.sum() for cost in costs.values()))

    @property
    def generation_cost(self) -> float:
        return float(self.plant_costs.sum()) + self.rule_cost

    @property
    def imbalance_cost(self) -> float:
        return float(self.intervals["imbalance_cost"].sum())

    @property
    def realised_cost(self) -> float:
        return self.generation_cost + self.imbalance_cost

    @cached_property
    def differences(self) -> dict[str, float]:
        """From the expected to the realised cost, with one thing after another put in."""
        system, step_h, prices = self.plan.system, self.plan.horizon.step_h, self._planned_prices
        fleet = self.plan.stages[0].fleet
        left_mw = (system[f"expected_{side}_mw"].to_numpy() for side in ("shortfall", "surplus"))
        mismatches = (
            Mismatch(fleet.bids, fleet.expected_calls_mw(self.plan.operation), *left_mw),
            self.planned_stack.against(self.actuals.load_mw),
            self.planned_stack.against(self.demand_mw),
            self.mismatch,
        )
        foreseen, load, weather, plants = (each.costs(prices, step_h).sum() for each in mismatches)
        counted = self.facts.expected_cost - self.facts.generation_cost
        is_replan = len(self.plan.stages) > 1
        dearer = self.plant_costs - self.planned_costs
        repriced = self.planned_costs.sum() + self.rule_cost - self.facts.generation_cost
        allowed = baseline = foreseen if is_replan else counted
        if self.facts.uncertain_plants:  # then what the plan expected is not the load's alone
            forecast_mw = self.plan.stages[0].zone.uplift * system["forecast_mw"].to_numpy()
            baseline = self.planned_stack.against(forecast_mw).costs(prices, step_h).sum()
        parts = {
            "load": load - baseline,
            "wind_and_solar": weather - load + dearer[self.is_weather].sum(),
            "plants": plants - weather + dearer[~self.is_weather].sum(),
            "prices": self.imbalance_cost - plants + repriced,
        }
        parts |= {"expected_errors": baseline - allowed} if self.facts.uncertain_plants else {}
        parts |= {"known_at_replan": foreseen - counted} if is_replan else {}
        return {name: float(part) for name, part in parts.items()}

    @cached_property
    def intervals(self) -> pd.DataFrame:
        """The imbalance is the one before any call, and its cost is that of meeting all of it."""
        system, imbalance_mw = self.plan.system, self.demand_mw - self.supply_mw
        prices, mismatch, step_h = self.actuals.prices, self.mismatch, self.plan.horizon.step_h
        columns = {
            "time": system["time"],
            "scheduled_mw": self.plan.scheduled_mw,
            "actual_mw": self.demand_mw,
            "imbalance_mw": imbalance_mw,
            "imbalance_cost": mismatch.costs(prices, step_h),
            "supply_mw": self.supply_mw,
            "load_mw": self.actuals.load_mw,
            **{
                name: system[name]
                for name in ("expected_demand_mw", "demand_q05_mw", "demand_q95_mw")
            },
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
        fleet, horizon = self.plan.stages[0].fleet, self.plan.horizon
        columns = {
            "held_mw": self.planned_stack.held_mw,
            "expected_call_mw": fleet.expected_calls_mw(self.plan.operation),
            "called_mw": self.mismatch.called_mw,
            "energy_price": fleet.bids.price,
            "call_cost": self.mismatch.call_costs(horizon.step_h),
        }
        return Arrays(fleet.bids.names, horizon).long_table("reserve", columns)

    @cached_property
    def plants(self) -> pd.DataFrame:
        step_h, planned_mw = self.plan.horizon.step_h, self.plan.accounts["net_mw"]
        columns = {
            "name": pd.Series(self.plan.accounts.names, dtype="str"),
            "planned_mwh": planned_mw.sum(axis=1) * step_h,
            "actual_mwh": (planned_mw + self.deviation_mw).sum(axis=1) * step_h,
            "largest_deviation_mw": [row[np.abs(row).argmax()] for row in self.deviation_mw],
            "planned_cost": self.planned_costs,
            "realised_cost": self.plant_costs,
        }
        return pd.DataFrame(columns)

    @property
    def outside_band(self) -> tuple[Bools, Bools] | None:
        """Where demand lay above, and below, the estimate's 90% band. None if there was none."""
        low, high = (self.plan.system[f"demand_q{level}_mw"].to_numpy() for level in ("05", "95"))
        return (self.demand_mw > high, self.demand_mw < low) if (high > low).any() else None

    @property
    def _planned_prices(self) -> Prices:
        """Release 1 did not store them, so the study's stand in."""
        if (stored := self.facts.recourse_prices) is not None:
            return np.array(stored[0]), np.array(stored[1])
        return self.plan.stages[0].zone.recourse_prices or self.actuals.prices


def _costs(accounts: Accounts) -> Floats:
    """Of each plant."""
    return np.asarray(np.sum(list(costs_by_cause(accounts).values()), axis=(0, 2)))
