"""Why the scheduled power differs from the expected demand: a hedge, a price, or a limit.

At the optimum, each plant that has room to close the difference leaves it open for a reason.
Either its power is not worth what it costs, or a rule holds it back. If none has room, the fleet
is too small, or its minimums are too high.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.workflows.accounts import hours_in_state, quota_use
from dispatch.workflows.plan import Workings

Kind = Literal["hedge", "price", "limit"]
Reason = Literal["hedge", "sale", "cost", "off", "commitment", "headroom", "quota", "ramp", "store"]
SHORT, OVER = 1, -1
"""The two sides, by the direction in which supply would have to move."""

_NOISE_MW = 0.005
_NO_LIMIT_MW = 1e9
_KINDS: dict[Reason, Kind] = {"hedge": "hedge", "sale": "price", "cost": "price", "off": "price"}


@dataclass(frozen=True)
class Room:
    """MW that plants could have moved towards the demand, and why they did not."""

    reason: Reason
    names: tuple[str, ...]
    """Of the plants, or for a quota its own."""
    mw: Floats
    """For each name and interval."""
    cost: Floats | None = None
    """Per MWh, where that is the reason."""

    @property
    def kind(self) -> Kind:
        return _KINDS.get(self.reason, "limit")

    def names_in(self, intervals: Bools) -> list[str]:
        rows = np.flatnonzero((self.mw[:, intervals] > _NOISE_MW).any(axis=1))
        return [self.names[row] for row in rows]


@dataclass(frozen=True)
class Imbalance:
    """The intervals in which a plan lies below the expected demand, or those where it is above."""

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
        return np.where(left > _NOISE_MW, left, 0.0)

    def has_room(self, kind: Kind) -> Bools:
        parts = [room.mw for room in self.rooms if room.kind == kind]
        return np.asarray((np.vstack(parts) > _NOISE_MW).any(axis=0))

    def by_kind(self) -> dict[Kind, Floats]:
        """`mw` in three parts. What the plan could close, it leaves open for its freest reason."""
        open_mw, hedged = self.mw - self.beyond_fleet_mw, self.has_room("hedge")
        hedge, price = open_mw * hedged, open_mw * (self.has_room("price") & ~hedged)
        return {"hedge": hedge, "price": price, "limit": self.mw - hedge - price}

    @property
    def alarming(self) -> Bools:
        """Outside the band, but for a surplus that hedges; or short with nothing to spare."""
        if self.side == SHORT:
            return (self.outside_mw > 0) | (self.by_kind()["limit"] > _NOISE_MW)
        return (self.outside_mw > 0) & ~self.has_room("hedge")


def imbalances(work: Workings) -> list[Imbalance]:
    """Both sides, or none where demand must be met exactly."""
    if work.outlook.prices is None:
        return []
    demand, scheduled = work.demand.marginals, work.operation.scheduled_mw
    band = demand.central_band(work.outlook.stay_within or 0.9)
    noise = _NOISE_MW + 1e-6 * np.abs(scheduled)
    found = []
    for side, edge in zip((SHORT, OVER), band, strict=True):
        outside, mw = (side * (at - scheduled) for at in (edge, demand.mean))
        outside, mw = outside * (outside > noise), mw * (mw > noise)
        # Outside a band that must be kept, prices have no say.
        forced = (outside > 0) & (work.outlook.stay_within is not None)
        rooms = (*_running_plants(work, side, forced), *_stores(work, side, forced))
        rooms += _idle_units(work, forced) if side == SHORT else ()
        found.append(Imbalance(side, mw, outside, rooms))
    return found


def _chance_of_shortfall(work: Workings, side: int) -> Floats:
    """For the next MW in this direction."""
    scheduled = work.operation.scheduled_mw
    return 1 - work.demand.marginals.cdf(scheduled + side * (_NOISE_MW + 1e-7 * np.abs(scheduled)))


def _running_plants(work: Workings, side: int, forced: Bools) -> Iterator[Room]:
    """Online units and contracts, whose marginal costs are known."""
    assert work.outlook.prices is not None
    units, contracts, run = work.fleet.thermal, work.fleet.contracts, work.operation
    names, curve = units.names + contracts.names, units.cost
    output = np.vstack([run.output_mw, run.contract_mw])
    cost = np.vstack([curve.linear + 2 * curve.quadratic * run.output_mw, contracts.price])
    limits = (units.max_mw, contracts.max_mw) if side == SHORT else (units.min_mw, contracts.min_mw)
    room = side * (np.vstack([np.where(run.online, limits[0], 0.0), limits[1]]) - output)
    room = np.where(room > _NOISE_MW, np.minimum(room, _NO_LIMIT_MW), 0.0)

    # The next MWh is worth what it saves in expected shortfall and surplus.
    shortfall_cost, surplus_cost = work.outlook.prices
    worth = _chance_of_shortfall(work, side) * (shortfall_cost + surplus_cost) - surplus_cost
    worth = np.minimum(side * worth, side * work.prices.energy)
    declined = (side * cost >= worth - 0.01 * np.abs(cost) - 1e-6) & ~forced
    mismatch_cost = shortfall_cost if side == SHORT else surplus_cost
    pays = declined & (side * cost >= mismatch_cost - 1e-4 * np.abs(cost))
    sells = pays & (output < -_NOISE_MW) & (cost > shortfall_cost) & (side == SHORT)
    yield Room("sale", contracts.names, (sells * room)[len(units.names) :], contracts.price)
    yield Room("cost", names, (pays & ~sells) * room, cost)
    yield Room("hedge", names, (declined & ~pays) * room, cost)
    yield from _held_back(work, side, names, ~declined * room)


def _held_back(work: Workings, side: int, names: tuple[str, ...], room: Floats) -> Iterator[Room]:
    """Share out the room that would pay among the rules that bind."""
    fleet, run = work.fleet, work.operation
    for quota in fleet.quotas:
        limit = quota.most if side == SHORT else quota.least
        used = quota_use(fleet, run, work.accounts, quota)
        binds = side * (limit - used) <= _NOISE_MW + 1e-6 * np.abs(used)
        held = np.append(quota.thermal, quota.contracts)[:, None] & binds[fleet.horizon.day_of]
        yield Room("quota", (quota.name,), (held * room).sum(axis=0, keepdims=True))
        room = room * ~held
    units = fleet.thermal
    edge = units.max_mw if side == SHORT else units.min_mw
    asked = fleet.headroom_up_mw if side == SHORT else fleet.headroom_down_mw
    kept = side * (np.where(run.online, edge, 0.0) - run.output_mw).sum(axis=0)
    held = (np.arange(len(names)) < len(units.names))[:, None] & (kept <= asked + _NOISE_MW)
    yield Room("headroom", names, held * room)
    yield Room("ramp", names, ~held * room)


def _stores(work: Workings, side: int, forced: Bools) -> Iterator[Room]:
    """A running store that could take up a surplus has weighed it, as a unit would have.

    One that leaves a shortfall does so for lack of energy, which is a limit.
    """
    stores, run = work.fleet.storage, work.operation
    net_mw = run.turbine_mw - run.pump_mw
    room = stores.turbine_mw - net_mw if side == SHORT else stores.pump_mw + net_mw
    room = np.minimum(room, _NO_LIMIT_MW)
    weighs = (_chance_of_shortfall(work, side) > 1e-9) & ~forced & (side == OVER)
    hedging = weighs & (np.abs(net_mw) > _NOISE_MW)
    yield Room("hedge", stores.names, np.where(hedging, room, 0.0))
    yield Room("store", stores.names, np.where(hedging, 0.0, room))


def _idle_units(work: Workings, forced: Bools) -> tuple[Room, ...]:
    units = work.fleet.thermal
    room = np.where(work.operation.online, 0.0, np.minimum(units.max_mw, _NO_LIMIT_MW))
    undecided = np.isnan(units.fixed_online)
    chosen = undecided & ~forced & ~_resting(work)
    return (
        Room("commitment", units.names, np.where(undecided, 0.0, room)),
        Room("off", units.names, np.where(chosen, room, 0.0)),
        Room("ramp", units.names, np.where(undecided & ~chosen, room, 0.0)),
    )


def _resting(work: Workings) -> Bools:
    """Where a unit has been off for less than its `min_down_h`."""
    hours = hours_in_state(work.fleet, work.operation.online)[:, 1:] - work.fleet.horizon.step_h
    units = work.fleet.thermal
    resting: Bools = (hours > 0) & (hours < units.min_down_h[:, None] - 1e-9)
    return resting
