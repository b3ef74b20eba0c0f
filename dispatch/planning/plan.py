"""A schedule, with its costs and tables."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from dispatch.arrays import Floats
from dispatch.estimation import Demand, HistoryUsed
from dispatch.planning.accounts import Accounts, end_state, quota_use
from dispatch.planning.results import ShadowPrices
from dispatch.planning.zone import BalancingZone
from dispatch.system.fleet import Fleet, Operation
from dispatch.system.state import State
from dispatch.system.study import Study


@dataclass(frozen=True)
class Workings:
    """What lies behind a plan, over its planned days. Not part of the public interface."""

    study: Study
    after: State | None
    zone: BalancingZone
    demand: Demand
    fleet: Fleet
    operation: Operation
    prices: ShadowPrices
    accounts: Accounts

    @property
    def end_state(self) -> State:
        return end_state(self.fleet, self.operation)

    @property
    def net_mw(self) -> Floats:
        """For each of `fleet.names`."""
        run = self.operation
        return np.vstack([run.output_mw, run.turbine_mw - run.pump_mw, run.contract_mw])

    @property
    def traded_mwh(self) -> tuple[float, float]:
        """What all contracts buy, and what they sell."""
        energy = self.operation.contract_mw * self.fleet.horizon.step_h
        return float(np.maximum(energy, 0.0).sum()), float(np.maximum(-energy, 0.0).sum())

    @property
    def history_used(self) -> HistoryUsed | None:
        return self.demand.errors.history_used if self.demand.errors else None

    @property
    def exact_demand_mw(self) -> Floats | None:
        """What the schedule must equal, where no price is put on a mismatch."""
        return self.demand.marginals.mean if self.zone.recourse_prices is None else None

    def recourse_costs(self, scheduled_mw: Floats) -> Floats:
        """The exact expected cost of shortfall and surplus, in each interval."""
        recourse = self.zone.recourse(self.demand)
        return recourse.cost(scheduled_mw) if recourse else np.zeros_like(scheduled_mw)

    def recourse_cost(self, scheduled_mw: Floats) -> float:
        return float(self.recourse_costs(scheduled_mw).sum())


@dataclass(frozen=True)
class Plan:
    """The schedule with the least expected cost. Its tables are those of a result folder."""

    date: dt.date
    generation_cost: float
    """Fuel, CO2, other running costs, starts and contracts."""
    recourse_cost: float
    """The expected cost of shortfall and surplus."""
    gap: float
    """No schedule is cheaper by more than this share of the cost."""
    warnings: tuple[str, ...]
    _workings: Workings = field(repr=False)
    lower_bound: float
    """No schedule has a lower expected cost than this."""

    @property
    def expected_cost(self) -> float:
        return self.generation_cost + self.recourse_cost

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """Time, then each plant's net MW."""
        return self._wide(self._workings.fleet.names, self._workings.net_mw)

    @cached_property
    def commitment(self) -> pd.DataFrame:
        """Time, then 0 or 1 for each thermal unit."""
        work = self._workings
        return self._wide(work.fleet.thermal.names, work.operation.online.astype(int))

    @cached_property
    def system(self) -> pd.DataFrame:
        """Demand, scheduled power, price and risk, for each interval."""
        work = self._workings
        demand, scheduled = work.demand.marginals, work.operation.scheduled_mw
        low, high = demand.central_band(0.9)
        columns = {
            "time": work.fleet.horizon.times,
            "forecast_mw": work.zone.forecast_mw,
            "expected_demand_mw": demand.mean,
            "scheduled_mw": scheduled,
            "price": work.prices.energy,
            "shortfall_probability": demand.chance_above(scheduled),
            "expected_shortfall_mw": demand.expected_shortfall(scheduled),
            "expected_surplus_mw": demand.expected_surplus(scheduled),
            "demand_q05_mw": low,
            "demand_q95_mw": high,
        }
        return pd.DataFrame(columns)

    @cached_property
    def plants(self) -> pd.DataFrame:
        """A row for each interval and plant. What does not apply to a kind of plant is empty."""
        work = self._workings
        fleet, run, accounts = work.fleet, work.operation, work.accounts
        counts = [len(kind.names) for kind in (fleet.thermal, fleet.storage, fleet.contracts)]
        intervals = len(fleet.horizon)

        def column(*parts: Floats | float) -> Floats:
            shapes = [(count, intervals) for count in counts]
            return np.vstack(list(map(np.broadcast_to, parts, shapes))).T.ravel()

        none = np.nan
        columns = {
            "time": fleet.horizon.times.repeat(sum(counts)),
            "name": list(fleet.names) * intervals,
            "kind": np.tile(np.repeat(["thermal", "storage", "contract"], counts), intervals),
            "net_mw": work.net_mw.T.ravel(),
            "online": pd.array(column(run.online.astype(float), none, none), dtype="Int64"),
            "turbine_mw": column(none, run.turbine_mw, none),
            "pump_mw": column(none, run.pump_mw, none),
            "level_mwh": column(none, run.level_mwh, none),
            "cost": column(accounts.thermal_cost, 0.0, accounts.contract_cost),
            "start_cost": column(accounts.start_cost, none, none),
            "fuel_mwh": column(accounts.fuel_mwh, none, none),
            "co2_t": column(accounts.co2_t, none, none),
            "spill_mw": column(none, run.spill_mw, none),
            "water_value": column(none, work.prices.water, none),
        }
        return pd.DataFrame(columns)

    @cached_property
    def quotas(self) -> pd.DataFrame:
        """A row for each quota and day. `shadow_price` is the saving from one more unit."""
        work = self._workings
        rows = [
            (work.fleet.horizon.date_of(day), quota.name, quota.measure, used, *limits, price)
            for quota, prices in zip(work.fleet.quotas, work.prices.quotas, strict=True)
            for day, (used, price, *limits) in enumerate(
                zip(
                    quota_use(work.fleet, work.operation, work.accounts, quota),
                    prices,
                    quota.least,
                    quota.most,
                    strict=True,
                )
            )
        ]
        columns = ["date", "name", "measure", "used", "min", "max", "shadow_price"]
        return pd.DataFrame(rows, columns=columns).replace([np.inf, -np.inf], np.nan)

    def _wide(self, names: tuple[str, ...], values: np.ndarray) -> pd.DataFrame:
        table = pd.DataFrame(values.T, columns=list(names))
        table.insert(0, "time", self._workings.fleet.horizon.times)
        return table
