"""The fleet over one horizon, with series, outages and the starting state applied.

Arrays have a row for each plant and, where they may vary, a column for each interval.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.system.horizon import Horizon


@dataclass(frozen=True)
class Curve:
    """`fixed + linear·y + quadratic·y²` an hour, for an online unit at y MW."""

    fixed: Floats
    linear: Floats
    quadratic: Floats

    def at(self, output_mw: Floats, online: Bools) -> Floats:
        return online * self.fixed + (self.linear + self.quadratic * output_mw) * output_mw

    def times(self, factor: Floats | float) -> Curve:
        return Curve(self.fixed * factor, self.linear * factor, self.quadratic * factor)

    def plus(self, other: Curve) -> Curve:
        return Curve(
            self.fixed + other.fixed, self.linear + other.linear, self.quadratic + other.quadratic
        )


@dataclass(frozen=True)
class Before:
    """The thermal units just before the horizon. NaN stands for unknown."""

    online: Floats
    output_mw: Floats
    hours: Floats
    """How long on or off; infinite where nothing is owed."""
    max_mw: Floats


@dataclass(frozen=True)
class Handover:
    """What the thermal units must heed, so that they can keep their rules after the horizon."""

    no_start: Bools
    """Where a start would be cut short of `min_up_h`."""
    no_stop: Bools
    """Where a stop would be cut short of `min_down_h`."""
    last_mw: Floats
    """The most in the last interval, from which a coming stop can still be made."""
    least_last_mw: Floats
    """The least there while online, from which a rising minimum can still be reached."""

    @classmethod
    def free(cls, units: int, intervals: int) -> Handover:
        no_start, no_stop = np.zeros((2, units, intervals), dtype=bool)
        return cls(no_start, no_stop, np.full(units, np.inf), np.zeros(units))

    @property
    def is_free(self) -> bool:
        limits = self.no_start, self.no_stop, np.isfinite(self.last_mw), self.least_last_mw
        return not any(limit.any() for limit in limits)


@dataclass(frozen=True)
class Thermal:
    names: tuple[str, ...]
    fuels: tuple[str, ...]
    min_mw: Floats
    max_mw: Floats
    available: Bools
    """False where an outage, or a maximum below the minimum, forces the unit off."""
    fixed_online: Floats
    """1 or 0 where the commitment is settled, and NaN where it is to be decided."""
    must_run: Bools
    other_cost: Curve
    fuel_use: Curve
    fuel_price: Floats
    co2_t_per_mwh: Floats
    co2_price: Floats
    ramp_up_mw_per_h: Floats
    ramp_down_mw_per_h: Floats
    start_mw: Floats
    stop_mw: Floats
    start_cost: Floats
    cold_start_cost: Floats
    cold_after_h: Floats
    min_up_h: Floats
    min_down_h: Floats
    before: Before
    handover: Handover

    @property
    def cost(self) -> Curve:
        """The whole running cost: fuel, its CO2 and the rest."""
        fuel_cost = self.fuel_price + self.co2_t_per_mwh * self.co2_price
        return self.other_cost.plus(self.fuel_use.times(fuel_cost))


@dataclass(frozen=True)
class Storage:
    names: tuple[str, ...]
    turbine_mw: Floats
    pump_mw: Floats
    min_mwh: Floats
    capacity_mwh: Floats
    pump_efficiency: Floats
    turbine_efficiency: Floats
    inflow_mw: Floats
    initial_mwh: Floats
    final_mwh: Floats
    simultaneous: Bools


@dataclass(frozen=True)
class Contracts:
    names: tuple[str, ...]
    min_mw: Floats
    max_mw: Floats
    price: Floats


@dataclass(frozen=True)
class Quota:
    """Limits for each day of the horizon. A store counts with what it generates."""

    name: str
    measure: str
    thermal: Bools
    storage: Bools
    contracts: Bools
    least: Floats
    most: Floats

    @property
    def unit(self) -> str:
        return {"output_mwh": "MWh", "fuel_mwh": "MWh of fuel", "co2_t": "t of CO2"}[self.measure]


@dataclass(frozen=True)
class Fleet:
    horizon: Horizon
    thermal: Thermal
    storage: Storage
    contracts: Contracts
    quotas: tuple[Quota, ...]
    headroom_up_mw: Floats
    headroom_down_mw: Floats
    optimise_commitment: bool

    @property
    def names(self) -> tuple[str, ...]:
        return self.thermal.names + self.storage.names + self.contracts.names

    def without_handover(self) -> Fleet:
        free = Handover.free(*self.thermal.available.shape)
        return replace(self, thermal=replace(self.thermal, handover=free))

    def ending_at(self, levels_mwh: Floats) -> Fleet:
        return replace(self, storage=replace(self.storage, final_mwh=levels_mwh))


@dataclass(frozen=True)
class Operation:
    """What each plant does in each interval. Levels are those at the interval's end."""

    online: Bools
    output_mw: Floats
    turbine_mw: Floats
    pump_mw: Floats
    spill_mw: Floats
    level_mwh: Floats
    contract_mw: Floats

    @property
    def scheduled_mw(self) -> Floats:
        supply = np.vstack([self.output_mw, self.turbine_mw, -self.pump_mw, self.contract_mw])
        total: Floats = supply.sum(axis=0)
        return total
