"""The balance between the plants and the scheduled power, and the band that may confine it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.fleet.common.duties import Duty
from dispatch.fleet.common.model import Rule
from dispatch.recourse.builder import Builder, Term


@dataclass(frozen=True)
class Band:
    """The scheduled power stays within it, but for `outside_mwh` over the whole horizon."""

    low_mw: Floats
    high_mw: Floats
    outside_mwh: float = 0.0

    def first(self, count: int) -> Band:
        return Band(self.low_mw[:count], self.high_mw[:count])

    def padded(self, count: int) -> Band:
        """With further intervals, in which it allows anything."""
        anything = np.full(count - len(self.low_mw), np.inf)
        return Band(np.append(self.low_mw, -anything), np.append(self.high_mw, anything))

    def joined(self, other: Band) -> Band:
        return Band(np.minimum(self.low_mw, other.low_mw), np.maximum(self.high_mw, other.high_mw))

    def mwh_outside(self, scheduled_mw: Floats, step_h: float) -> float:
        within_mw = np.clip(scheduled_mw, self.low_mw, self.high_mw)
        return float(np.abs(scheduled_mw - within_mw).sum() * step_h)


@dataclass(frozen=True)
class Balance:
    rows: Ints
    """The plants add their net output to these. Their multipliers are the prices."""
    scheduled: list[Term] | None = None
    """The scheduled power as a sum of variables. Without it, the rows themselves hold that."""
    rules: tuple[Rule, ...] = ()
    outside: Ints | None = None
    """The MW above and below a band."""


def add_balance(builder: Builder, demand_mw: Floats, exact: bool) -> Balance:
    """With `exact`, the scheduled power must equal `demand_mw`; otherwise recourse prices it."""
    leeway = 0.0 if exact else np.inf
    rows = builder.rows(lower=demand_mw - leeway, upper=demand_mw + leeway, priced=True)
    above = "Allow a surplus of up to {amount} MW for {when}: a [recourse] table prices it."
    below = "Allow a shortfall of up to {amount} MW for {when}: a [recourse] table prices it."
    rule = Rule("demand", ("demand",), rows[None], above, below, duty=Duty.DEMAND)
    return Balance(rows, None, (rule,) if exact else ())


def add_scheduled(builder: Builder, reach_mw: Floats) -> Balance:
    """A variable for the scheduled power, so that many tenders need not each sum every plant."""
    scheduled = builder.variables(-reach_mw, reach_mw)
    return Balance(builder.rows((-1, scheduled), lower=0, upper=0, priced=True), [(1, scheduled)])


def add_band(builder: Builder, band: Band, step_h: float, ceiling_mw: float) -> Balance:
    """The tenders get rows of their own, since more demand would also move the band."""
    edges = np.nan_to_num(
        [band.low_mw, band.high_mw], neginf=-2 * ceiling_mw, posinf=2 * ceiling_mw
    )
    within, reach = builder.variables(*edges), ceiling_mw + np.abs(edges)
    outside = builder.variables(0, reach if band.outside_mwh else 0 * reach)
    builder.add(builder.least_row(band.outside_mwh), (step_h, outside))
    below, above = outside
    rows = builder.rows((-1, within), (1, below), (-1, above), lower=0, upper=0, priced=True)
    return Balance(rows, [(1, within), (-1, below), (1, above)], (), outside)
