"""An issued plan against what happened: its realised cost, and why that is not the expected one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from dispatch.analysis.zone_settlement import ZoneSettlement
from dispatch.arrays import Bools, Floats
from dispatch.fleet.common.accounts import Accounts, Amounts, Arrays
from dispatch.fleet.kinds import GRID, PLANTS
from dispatch.inputs.stored_plan import Facts
from dispatch.planning.actuals import Actuals
from dispatch.planning.fleet import costs_by_cause
from dispatch.planning.standing import StandingPlan
from dispatch.planning.zone_plan import by_zone_if_several
from dispatch.system.outages import outage_caps
from dispatch.system.siting import LINES

_AS_PLANNED_MW = 1e-5


@dataclass(frozen=True)
class Settlement:
    plan: StandingPlan
    facts: Facts
    """The plan's own figures, from when it was made."""
    actuals: Sequence[Actuals]
    """For each zone."""
    metered_mw: Floats
    """For each plant and interval, with NaN where the plan stands for the meter."""

    @cached_property
    def is_weather(self) -> Bools:
        """The wind and solar plants."""
        return self.plan.accounts.has("curtailed_mw")

    @cached_property
    def weather_mw(self) -> Floats:
        """What the weather allowed each plant, where that is known."""
        return np.asarray(np.fmax.reduce([zone.weather_mw for zone in self.actuals]))

    @property
    def is_unknown(self) -> Bools:
        """Where neither a meter nor the weather tells what a plant gave."""
        return np.isnan(self.metered_mw) & np.isnan(self.weather_mw)

    @cached_property
    def deviation_mw(self) -> Floats:
        """What each plant gave beyond its plan. A meter reading replaces the weather's actual."""
        accounts = self.plan.accounts
        metered = self.metered_mw - accounts["net_mw"]
        by_weather = sum(zone.weather_error_mw(accounts) for zone in self.actuals)
        return np.where(np.isnan(metered), by_weather, metered)

    @cached_property
    def by_zone(self) -> list[ZoneSettlement]:
        whole, fleet = self.plan.stages[0], self.plan.stages[0].fleet
        stacks = whole.merit_orders(self.plan.operation, self.plan.scheduled_mw)
        run, network, held_mw = self.plan.operation[GRID.key], fleet.network, self._held_mw()
        unserved_mw = network.bus_load_mw() - network.bus_load_mw(run)
        zones = []
        for at, (study, actuals) in enumerate(zip(whole.study.by_zone, self.actuals, strict=True)):
            own, stored = network.plant_zones == at, self.facts.prices_in(study.zone)
            weather_mw, others_mw = (
                self.deviation_mw[own & rows].sum(axis=0)
                for rows in (self.is_weather, ~self.is_weather)
            )
            usual = whole.zones[at].recourse_prices or actuals.prices  # release 1 stored none
            zones.append(
                ZoneSettlement(
                    study=study,
                    zone=whole.zones[at],
                    planned=self.plan.demand_tables.zones[at],
                    planned_stack=stacks[at],
                    planned_prices=(np.array(stored[0]), np.array(stored[1])) if stored else usual,
                    expected_calls_mw=fleet.expected_calls_mw(self.plan.operation)[
                        fleet.bids.zones == at
                    ],
                    actuals=actuals,
                    demand_mw=actuals.load_mw - weather_mw,
                    supply_mw=stacks[at].scheduled_mw + others_mw - unserved_mw[at],
                    held_mw=held_mw[fleet.bids.zones == at],
                )
            )
        return zones

    def _held_mw(self) -> Floats:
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
        return held.less(lost_mw, is_up).by_bid

    @cached_property
    def grid_run(self) -> Amounts:
        """The flows from what the plants really gave, with each mismatch met at the load."""
        net_mw = self.plan.accounts["net_mw"] + self.deviation_mw
        return self.plan.stages[0].fleet.network.carrying(self.plan.operation[GRID.key], net_mw)

    @property
    def flows(self) -> pd.DataFrame:
        lines = Arrays(self.plan.study.tables[LINES].names, self.plan.horizon)
        planned_mw = self.plan.operation[GRID.key]["flow_mw"]
        return lines.long_table(
            "name", {"planned_mw": planned_mw, "flow_mw": self.grid_run["flow_mw"]}
        )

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
        foreseen, forecast, load, weather, plants = np.sum(
            [zone.stepwise_costs for zone in self.by_zone], axis=0
        )
        counted = self.facts.expected_cost - self.facts.generation_cost
        is_replan = len(self.plan.stages) > 1
        dearer = self.plant_costs - self.planned_costs
        repriced = self.planned_costs.sum() + self.rule_cost - self.facts.generation_cost
        allowed = baseline = foreseen if is_replan else counted
        if self.facts.uncertain_plants:  # then what the plan expected is not the load's alone
            baseline = forecast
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
        return by_zone_if_several(self.plan.study, [zone.intervals for zone in self.by_zone])

    @cached_property
    def calls(self) -> pd.DataFrame:
        return by_zone_if_several(self.plan.study, [zone.calls for zone in self.by_zone])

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


def _costs(accounts: Accounts) -> Floats:
    """Of each plant."""
    return np.asarray(np.sum(list(costs_by_cause(accounts).values()), axis=(0, 2)))
