"""The merit order as simple recourse: one more tender on the same demand for each reserve.

With the reserves sorted by price p and holding w, the scheduled power χ and the demand z:

    L₀ = χ − Σ_down w        Lⱼ = Lⱼ₋₁ + wⱼ        p₀ = 0        pₙ₊₁ = q⁺
    cost = − Σ_down p·w + q⁻·E(L₀ − z)₊ + Σⱼ (pⱼ₊₁ − pⱼ)·E(z − Lⱼ)₊

Each Lⱼ is linear in the plan, so the solver and its certificate need nothing new.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.distributions import Marginals, fit_samples
from dispatch.distributions.mixed import Mixed
from dispatch.estimation import Demand
from dispatch.fleet.common.bids import Bids
from dispatch.planning.merit_order import Prices
from dispatch.recourse.builder import Builder, Term
from dispatch.recourse.exact import Recourse


@dataclass(frozen=True)
class Tenders:
    """All costs are per MW and interval, as the solver wants them."""

    bids: Bids
    recourse: Recourse
    is_priced: Bools
    """For each level Lⱼ and interval. Between two equal prices, a level costs nothing."""
    holding_cost: Floats
    """The part of the cost that is linear, for each bid and interval."""

    @classmethod
    def of(cls, bids: Bids, prices: Prices, demand: Demand, step_h: float) -> Tenders:
        shortfall, surplus = (price * step_h for price in prices)
        # Outside this range a reserve is never called, or always in full, which is linear.
        price = bids.price * step_h
        clipped = price.clip(-surplus, shortfall)
        always = np.minimum(bids.signs * (price - clipped), 0.0)
        holding_cost = always - clipped * ~bids.is_up[:, None]

        ladder = np.vstack([np.take_along_axis(clipped, bids.order, axis=0), shortfall])
        steps = np.diff(ladder, axis=0, prepend=0.0)
        is_lowest = np.arange(len(steps))[:, None] == 0
        is_priced = (steps > 0) | is_lowest
        marginals = _repeated(demand, np.nonzero(is_priced)[1]) if bids.names else demand.marginals
        costs = steps[is_priced], (surplus * is_lowest)[is_priced]
        recourse = Recourse(marginals, *costs, is_stacked=bool(bids.names))
        return cls(bids, recourse, is_priced, holding_cost)

    def add(self, builder: Builder, scheduled: list[Term], held: Ints) -> Ints:
        """The tenders' rows, from the sum that is the scheduled power and the bids' variables."""
        rows = builder.rows(*scheduled, where=self.is_priced, priced=True)
        ranks = self.bids.order.argsort(axis=0)
        for level, level_rows in enumerate(rows):
            builder.add(level_rows, (1.0 * (ranks < level) - ~self.bids.is_up[:, None], held))
        builder.add_cost(held, self.holding_cost)
        return np.asarray(rows[self.is_priced])


def joint_recourse(zones: Sequence[Tenders]) -> Recourse | None:
    """Those of all zones that have any, one after the other."""
    if len(parts := [tenders.recourse for tenders in zones]) < 2:
        return parts[0] if parts else None
    sizes = [len(part.demand) for part in parts]
    rows = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    return Recourse(
        Mixed([(own, part.demand) for own, part in zip(rows, parts, strict=True)]),
        np.concatenate([part.shortfall_cost for part in parts]),
        np.concatenate([part.surplus_cost for part in parts]),
        any(part.is_stacked for part in parts),
    )


def _repeated(demand: Demand, intervals: Ints) -> Marginals:
    samples, bandwidth_mw = demand.samples.take(intervals), demand.bandwidth_mw[intervals]
    return fit_samples(samples, demand.family, demand.kernel, bandwidth_mw)
