"""The thermal units over one horizon."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Bools, Floats, previous
from dispatch.fleet.common.accounts import Amounts, Arrays
from dispatch.fleet.thermal.chp import Chp
from dispatch.fleet.thermal.curves import Curve
from dispatch.fleet.thermal.starts import Starts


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
    stops_at_once: Bools
    """Whether the coming stop is in the first interval, so that `last_mw` is its `stop_mw`."""

    @classmethod
    def free(cls, units: int, intervals: int) -> Handover:
        no_start, no_stop = np.zeros((2, units, intervals), dtype=bool)
        return cls(
            no_start, no_stop, np.full(units, np.inf), np.zeros(units), np.zeros(units, bool)
        )

    @property
    def is_free(self) -> bool:
        limits = self.no_start, self.no_stop, np.isfinite(self.last_mw), self.least_last_mw
        return not any(limit.any() for limit in limits)


@dataclass(frozen=True)
class Units(Arrays):
    """Limits and curves apply to the loading, which for a unit without heat is its output."""

    is_decided: bool
    """Whether the commitment is the optimiser's to decide."""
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
    starts: Starts
    stop_cost: Floats
    chp: Chp
    min_up_h: Floats
    min_down_h: Floats
    notice_h: Floats
    within_notice: Bools
    """Where a re-plan keeps the commitment of the earlier plan."""
    guess: Floats
    """1 or 0 where the search is to start from an earlier commitment, and else NaN."""
    before: Before
    handover: Handover

    @property
    def fuel_cost(self) -> Floats:
        """Per MWh of fuel, with its CO2."""
        return self.fuel_price + self.co2_t_per_mwh * self.co2_price

    @property
    def cost(self) -> Curve:
        """The whole running cost: fuel, its CO2 and the rest."""
        return self.other_cost.plus(self.fuel_use.times(self.fuel_cost))

    @property
    def flattens(self) -> Bools:
        """The segments that make cost or fuel use not convex. A quota would exploit the latter."""
        return self.cost.flattens | self.fuel_use.flattens

    @property
    def per_fuel(self) -> dict[str, Floats]:
        """What a MWh of fuel books."""
        return {"fuel_mwh": np.ones(self.shape), "co2_t": self.co2_t_per_mwh}

    @property
    def burnt(self) -> dict[str, Curve]:
        """What a unit books in an interval, by the accounts of its fuel."""
        step_h = self.horizon.step_h
        return {name: self.fuel_use.times(step_h * each) for name, each in self.per_fuel.items()}

    @property
    def fall_mw(self) -> Floats:
        """The largest fall from the interval before: the ramp, or else the fall of the maximum."""
        with np.errstate(invalid="ignore"):
            lost = -np.diff(self.max_mw, axis=1, prepend=self.before.max_mw[:, None])
        return np.asarray(np.fmax(self.ramp_down_mw_per_h * self.horizon.step_h, lost))

    @property
    def overheats(self) -> Bools:
        """Where a back-pressure unit would give too much heat even at its minimum."""
        heat_mw = np.where(self.chp.loading_per_heat > 0, self.chp.heat_at(self.min_mw), 0.0)
        allowed_mw = self.chp.loading_per_heat * heat_mw
        return np.asarray(self.chp.back_pressure & (self.min_mw > allowed_mw * (1 + 1e-9) + 1e-6))

    def burnt_at(self, loading_mw: Floats, online: Bools) -> dict[str, Floats]:
        return {account: curve.at(loading_mw, online) for account, curve in self.burnt.items()}

    def loading_mw(self, run: Amounts) -> Floats:
        return np.asarray(run["net_mw"] + self.chp.power_loss * run["heat_mw"])

    def was_online(self, online: Floats | Bools) -> Floats:
        """1 or 0 for the interval before each one, or NaN where that is not known."""
        return previous(self.before.online, online)

    def hours_in_state(self, online: Bools) -> Floats:
        """How long each unit has been on or off, at the start and at each interval's end."""
        before, step_h, index = self.before.hours, self.horizon.step_h, np.arange(online.shape[1])
        switches = np.where(self.was_online(online) == ~online, index, -1)
        last = np.maximum.accumulate(switches, axis=1)
        hours = (index + 1 - np.maximum(last, 0)) * step_h + np.where(last < 0, before[:, None], 0)
        return np.column_stack([before, hours])

    def hours_before(self, online: Bools) -> Floats:
        """The same at each interval's start. Where a unit starts, that is its time off."""
        return self.hours_in_state(online)[:, :-1]

    def started(self, online: Bools) -> Bools:
        return np.asarray(online & (self.was_online(online) == 0))

    def stopped(self, online: Bools) -> Bools:
        return np.asarray(~online & (self.was_online(online) == 1))

    def without_handover(self) -> Units:
        free = Handover.free(*self.shape)
        return self if self.handover.is_free else replace(self, handover=free)
