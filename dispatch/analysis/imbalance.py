"""Why the scheduled power differs from the expected demand: a hedge, a price, or a limit."""

from dataclasses import dataclass

import numpy as np

from dispatch.analysis.rooms import LINES, unused_room
from dispatch.arrays import Bools, Floats
from dispatch.fleet.common.reasons import NOISE_MW, OVER, SHORT, Motive, Room
from dispatch.planning.zone_plan import ZonePlan


@dataclass(frozen=True)
class Imbalance:
    """The intervals in which a plan lies below the expected demand, or those where it is above.

    It is measured from as far as calls of the reserves reach.
    """

    side: int
    mw: Floats
    """The distance from the expected demand; zero where the plan is on the other side."""
    outside_mw: Floats
    """The distance from the band of `stay_within`, or else from demand's central 90%."""
    rooms: tuple[Room, ...]

    @property
    def beyond_fleet_mw(self) -> Floats:
        """The part that no plant has room for."""
        left: Floats = self.mw - sum(room.mw.sum(axis=0) for room in self.rooms)
        return np.where(left > NOISE_MW, left, 0.0)

    def has_room(self, motive: Motive) -> Bools:
        parts = [room.mw for room in self.rooms if room.reason.motive == motive]
        return np.asarray((np.vstack(parts) > NOISE_MW).any(axis=0))

    @property
    def is_congested(self) -> Bools:
        """Where plants have room, but the lines keep it from the zone."""
        behind = [room.mw.any(axis=0) for room in self.rooms if room.reason == LINES]
        return np.asarray(sum(behind, np.zeros(len(self.mw))) > 0)

    def by_motive(self) -> dict[Motive, Floats]:
        """`mw` in three parts. Where it has several motives, a hedge counts before a price."""
        open_mw, hedged = self.mw - self.beyond_fleet_mw, self.has_room("hedge")
        hedge, price = open_mw * hedged, open_mw * (self.has_room("price") & ~hedged)
        return {"hedge": hedge, "price": price, "limit": self.mw - hedge - price}

    @property
    def alarming(self) -> Bools:
        """Outside the band, but for a surplus that hedges; or short with nothing to spare.

        Supply that costs more than the shortfall, such as load shedding, is nothing to spare.
        """
        if self.side == OVER:
            return (self.outside_mw > 0) & ~self.has_room("hedge")
        free = [room.mw for room in self.rooms if room.reason.is_spare]
        exhausted = (self.mw > 0) & ~np.vstack(free).any(axis=0)
        return np.asarray((self.outside_mw > 0) | (self.beyond_fleet_mw > 0) | exhausted)


def is_plainly_sound(plan: ZonePlan) -> bool:
    """Whether the plan covers the expected demand within the band. That is quick to tell."""
    demand, scheduled = plan.demand.marginals, plan.scheduled_mw
    if plan.bids.names:
        return False
    from_median = np.abs(demand.cdf(scheduled) - 0.5)
    return bool(np.all((scheduled >= demand.mean) & (from_median < _band_share(plan) / 2)))


def _band_share(plan: ZonePlan) -> float:
    return plan.zone.stay_within or 0.9


def likely_band(plan: ZonePlan) -> tuple[Floats, Floats]:
    """That of `stay_within`, or else demand's central 90%."""
    return plan.demand.marginals.central_band(_band_share(plan))


def imbalances(plan: ZonePlan) -> list[Imbalance]:
    """Both sides, or none where demand must be met exactly."""
    if plan.zone.recourse_prices is None:
        return []
    demand, scheduled = plan.demand.marginals, plan.scheduled_mw
    band, reaches = likely_band(plan), (plan.stack.ceiling_mw, plan.stack.floor_mw)
    noise = NOISE_MW + 1e-6 * np.abs(scheduled)
    found = []
    for side, edge, reach in zip((SHORT, OVER), band, reaches, strict=True):
        outside, mw = (side * (at - reach) for at in (edge, demand.mean))
        outside, mw = outside * (outside > noise), mw * (mw > noise)
        forced = (side * (edge - scheduled) > noise) & (plan.zone.stay_within is not None)
        found.append(Imbalance(side, mw, outside, tuple(unused_room(plan, side, forced))))
    return found
