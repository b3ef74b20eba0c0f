"""What an operation costs, burns and emits, by plant and by cause."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.system.fleet import Fleet, Operation, Quota
from dispatch.system.state import State, UnitState


@dataclass(frozen=True)
class Accounts:
    """Amounts for each plant and interval."""

    fuel_mwh: Floats
    co2_t: Floats
    fuel_cost: Floats
    co2_cost: Floats
    other_cost: Floats
    start_cost: Floats
    contract_cost: Floats
    started: Bools
    cold: Bools

    @property
    def thermal_cost(self) -> Floats:
        return self.fuel_cost + self.co2_cost + self.other_cost + self.start_cost

    def by_cause(self) -> dict[str, float]:
        return {
            "fuel": float(self.fuel_cost.sum()),
            "co2": float(self.co2_cost.sum()),
            "other_running": float(self.other_cost.sum()),
            "starts": float(self.start_cost.sum()),
            "contracts": float(self.contract_cost.sum()),
        }

    @property
    def total(self) -> float:
        return sum(self.by_cause().values())

    @property
    def turnover(self) -> float:
        """What is paid and what is earned, added up."""
        return float(np.abs(self.thermal_cost).sum() + np.abs(self.contract_cost).sum())


def accounts_of(fleet: Fleet, operation: Operation) -> Accounts:
    units, step_h = fleet.thermal, fleet.horizon.step_h
    fuel = units.fuel_use.at(operation.output_mw, operation.online) * step_h
    hours = hours_in_state(fleet, operation.online)
    was_off = np.column_stack([units.before.online, operation.online[:, :-1]]) == 0
    started = operation.online & was_off
    cold = started & (hours[:, :-1] > units.cold_after_h[:, None] + 1e-9)
    return Accounts(
        fuel_mwh=fuel,
        co2_t=fuel * units.co2_t_per_mwh,
        fuel_cost=fuel * units.fuel_price,
        co2_cost=fuel * units.co2_t_per_mwh * units.co2_price,
        other_cost=units.other_cost.at(operation.output_mw, operation.online) * step_h,
        start_cost=started * np.where(cold, units.cold_start_cost, units.start_cost),
        contract_cost=operation.contract_mw * fleet.contracts.price * step_h,
        started=started,
        cold=cold,
    )


def quota_use(fleet: Fleet, operation: Operation, accounts: Accounts, quota: Quota) -> Floats:
    """For each day."""
    if quota.measure == "output_mwh":
        members = np.concatenate([quota.thermal, quota.storage, quota.contracts])
        outputs = np.vstack([operation.output_mw, operation.turbine_mw, operation.contract_mw])
        used = outputs[members] * fleet.horizon.step_h
    else:
        used = (accounts.co2_t if quota.measure == "co2_t" else accounts.fuel_mwh)[quota.thermal]
    return fleet.horizon.daily_sums(used.sum(axis=0))


def end_state(fleet: Fleet, operation: Operation) -> State:
    hours = hours_in_state(fleet, operation.online)[:, -1]
    units = {
        name: UnitState(
            online=bool(operation.online[row, -1]),
            output_mw=float(operation.output_mw[row, -1]),
            hours=_finite(hours[row]),
            max_mw=_finite(fleet.thermal.max_mw[row, -1]),
        )
        for row, name in enumerate(fleet.thermal.names)
    }
    levels = dict(zip(fleet.storage.names, operation.level_mwh[:, -1].tolist(), strict=True))
    return State(fleet.horizon.end, units, levels)


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def hours_in_state(fleet: Fleet, online: Bools) -> Floats:
    """How long each unit has been on or off, at the horizon's start and at each interval's end."""
    before, step_h = fleet.thermal.before, fleet.horizon.step_h
    earlier = np.column_stack([before.online, online[:, :-1]])
    index = np.arange(online.shape[1])
    switched = np.maximum.accumulate(np.where(earlier == ~online, index, -1), axis=1)
    hours = np.where(switched < 0, before.hours[:, None] + (index + 1) * step_h, 0.0)
    hours += np.where(switched < 0, 0.0, (index + 1 - switched) * step_h)
    return np.column_stack([before.hours, hours])
