"""The balance between the plants and the scheduled power, and the band that may confine it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.fleet.common.duties import Duty
from dispatch.fleet.common.model import Rule
from dispatch.planning.tenders import Tenders
from dispatch.recourse.builder import Builder, Term


@dataclass(frozen=True)
class Band:
    """Where a zone's scheduled power must stay, as far as the fleet allows."""

    low_mw: Floats
    high_mw: Floats

    def first(self, count: int) -> Band:
        return Band(self.low_mw[:count], self.high_mw[:count])

    def padded(self, count: int) -> Band:
        """With further intervals, in which it allows anything."""
        anything = np.full(count - len(self.low_mw), np.inf)
        return Band(np.append(self.low_mw, -anything), np.append(self.high_mw, anything))

    def joined(self, other: Band) -> Band:
        return Band(np.minimum(self.low_mw, other.low_mw), np.maximum(self.high_mw, other.high_mw))


def mwh_outside(bands: Sequence[Band | None], scheduled_mw: Floats, step_h: float) -> float:
    """For all zones together."""
    zones = zip(bands, scheduled_mw, strict=True)
    outside_mw = [mw - mw.clip(band.low_mw, band.high_mw) for band, mw in zones if band]
    return float(np.abs(outside_mw).sum() * step_h)


@dataclass(frozen=True)
class Target:
    """What one zone's scheduled power is planned for."""

    zone: str
    demand_mw: Floats
    is_exact: bool
    """Whether it must equal `demand_mw`. Otherwise recourse prices it."""
    tenders: Tenders | None = None
    """Without them, no reserve is called."""
    band: Band | None = None


@dataclass(frozen=True)
class Balance:
    rows: Ints
    """The plants or the grid add their power to these. Their multipliers are the prices."""
    scheduled: list[Term] | None = None
    """The scheduled power as a sum of variables. Without it, the rows themselves hold that."""
    rules: tuple[Rule, ...] = ()
    outside: Ints | None = None
    """The MW above and below a band."""


def add_balance(builder: Builder, target: Target) -> Balance:
    leeway, demand_mw = 0.0 if target.is_exact else np.inf, target.demand_mw
    rows = builder.rows(lower=demand_mw - leeway, upper=demand_mw + leeway, priced=True)
    advice = "Allow a %s of up to {amount} MW%s for {when}: a [recourse] table prices it."
    above, below = (
        advice % (side, " in {name}" * bool(target.zone)) for side in ("surplus", "shortfall")
    )
    rule = Rule("demand", (target.zone,), rows[None], above, below, duty=Duty.DEMAND)
    return Balance(rows, None, (rule,) if target.is_exact else ())


def add_scheduled(builder: Builder, reach_mw: Floats) -> Balance:
    """A variable for the scheduled power, so that many tenders need not each sum every plant."""
    scheduled = builder.variables(-reach_mw, reach_mw)
    return Balance(builder.rows((-1, scheduled), lower=0, upper=0, priced=True), [(1, scheduled)])


def add_band(builder: Builder, band: Band, ceiling_mw: float, may_leave: bool) -> Balance:
    """The tenders get rows of their own, since more demand would also move the band."""
    edges = np.nan_to_num(
        [band.low_mw, band.high_mw], neginf=-2 * ceiling_mw, posinf=2 * ceiling_mw
    )
    within, reach = builder.variables(*edges), ceiling_mw + np.abs(edges)
    outside = builder.variables(0, reach * may_leave)
    below, above = outside
    rows = builder.rows((-1, within), (1, below), (-1, above), lower=0, upper=0, priced=True)
    return Balance(rows, [(1, within), (-1, below), (1, above)], (), outside)
