"""The thermal units over one horizon."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Bools, Floats, previous
from dispatch.fleet.common.accounts import Arrays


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
class Units(Arrays):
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

    @property
    def curves(self) -> dict[str, Curve]:
        """What a unit books in an interval, by the accounts that quotas limit."""
        step_h, nothing = self.horizon.step_h, np.zeros_like(self.min_mw)
        return {
            "output_mwh": Curve(nothing, nothing + step_h, nothing),
            "fuel_mwh": self.fuel_use.times(step_h),
            "co2_t": self.fuel_use.times(step_h * self.co2_t_per_mwh),
        }

    def use_at(self, output_mw: Floats, online: Bools) -> dict[str, Floats]:
        return {account: curve.at(output_mw, online) for account, curve in self.curves.items()}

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

    def starts(self, online: Bools) -> tuple[Bools, Bools]:
        """Where a unit starts, and where that start is cold."""
        started, hours_off = online & (self.was_online(online) == 0), self.hours_in_state(online)
        return started, started & (hours_off[:, :-1] > self.cold_after_h[:, None] + 1e-9)

    def without_handover(self) -> Units:
        free = Handover.free(*self.shape)
        return self if self.handover.is_free else replace(self, handover=free)
