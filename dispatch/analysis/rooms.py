"""The room that plants had to move towards the demand, and why a plan left it unused.

At the optimum there is always a reason: the power is not worth what it costs, or a rule holds the
plant back.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.planning.accounts import hours_in_state, quota_use
from dispatch.planning.plan import Workings
from dispatch.system.fleet import Fleet, Quota

Kind = Literal["hedge", "price", "limit"]
Reason = Literal[
    "hedge", "sale", "cost", "start", "water",  # the plan's own choice
    "commitment", "minimums", "headroom", "quota", "ramp", "level",
]  # fmt: skip
SHORT, OVER = 1, -1
"""The two sides, by the direction in which supply would have to move."""
NOISE_MW = 0.005

_NO_LIMIT_MW = 1e9
_PRICES = ("sale", "cost", "start", "water")


@dataclass(frozen=True)
class Room:
    reason: Reason
    names: tuple[str, ...]
    """Of the plants, or for a quota its own."""
    mw: Floats
    """For each name and interval."""
    cost: Floats | None = None
    """Per MWh, where that is the reason."""

    @property
    def kind(self) -> Kind:
        return "hedge" if self.reason == "hedge" else "price" if self.reason in _PRICES else "limit"

    def where(self, cells: Bools) -> Room:
        return replace(self, mw=np.where(cells, self.mw, 0.0))

    def because(self, reason: Reason) -> Room:
        return replace(self, reason=reason)

    def names_in(self, intervals: Bools) -> list[str]:
        rows = np.flatnonzero((self.mw[:, intervals] > NOISE_MW).any(axis=1))
        return [self.names[row] for row in rows]


def unused_room(work: Workings, side: int, forced: Bools) -> tuple[Room, ...]:
    """Where the plan is `forced` outside a band that it must keep, prices have no say."""
    rooms = (*_running_plants(work, side, forced), *_stores(work, side, forced))
    return (*rooms, *_idle_units(work, forced)) if side == SHORT else rooms


def _room(reason: Reason, names: tuple[str, ...], mw: Floats, cost: Floats | None = None) -> Room:
    return Room(reason, names, np.where(mw > NOISE_MW, np.minimum(mw, _NO_LIMIT_MW), 0.0), cost)


def _chance_of_shortfall(work: Workings, side: int) -> Floats:
    """For the next MW in this direction."""
    scheduled = work.operation.scheduled_mw
    return 1 - work.demand.marginals.cdf(scheduled + side * (NOISE_MW + 1e-7 * np.abs(scheduled)))


def _running_plants(work: Workings, side: int, forced: Bools) -> Iterator[Room]:
    """Online units and contracts, whose marginal costs are known."""
    assert work.zone.recourse_prices is not None
    fleet, run = work.fleet, work.operation
    units, contracts, curve = fleet.thermal, fleet.contracts, fleet.thermal.cost
    output = np.vstack([run.output_mw, run.contract_mw])
    cost = np.vstack([curve.linear + 2 * curve.quadratic * run.output_mw, contracts.price])
    limits = (units.max_mw, contracts.max_mw) if side == SHORT else (units.min_mw, contracts.min_mw)
    mw = side * (np.vstack([np.where(run.online, limits[0], 0.0), limits[1]]) - output)
    room = _room("ramp", units.names + contracts.names, mw, cost)

    # The next MWh is worth what it saves in expected shortfall and surplus.
    shortfall_cost, surplus_cost = work.zone.recourse_prices
    worth = _chance_of_shortfall(work, side) * (shortfall_cost + surplus_cost) - surplus_cost
    worth = np.minimum(side * worth, side * work.prices.energy)
    declined = (side * cost >= worth - 0.01 * np.abs(cost) - 1e-6) & ~forced
    mismatch_cost = shortfall_cost if side == SHORT else surplus_cost
    pays = declined & (side * cost >= mismatch_cost - 1e-4 * np.abs(cost))
    sells = pays & (output < -NOISE_MW) & (cost > shortfall_cost) & (side == SHORT)
    yield room.where(sells).because("sale")
    yield room.where(pays & ~sells).because("cost")
    yield room.where(declined & ~pays).because("hedge")

    quotas, room = _held_by_quotas(work, side, room.where(~declined))
    yield from quotas
    asked = fleet.headroom_up_mw if side == SHORT else fleet.headroom_down_mw
    is_unit = (np.arange(len(mw)) < len(units.names))[:, None]
    kept = is_unit & (mw[: len(units.names)].sum(axis=0) <= asked + NOISE_MW)
    yield room.where(kept).because("headroom")
    yield room.where(~kept)


def _stores(work: Workings, side: int, forced: Bools) -> Iterator[Room]:
    """A store weighs its water against the mismatch, unless its levels leave it no choice."""
    assert work.zone.recourse_prices is not None
    stores, run, price = work.fleet.storage, work.operation, work.prices.energy
    net_mw, (shortfall_cost, surplus_cost) = run.turbine_mw - run.pump_mw, work.zone.recourse_prices
    mw = stores.turbine_mw - net_mw if side == SHORT else stores.pump_mw + net_mw
    quotas, room = _held_by_quotas(work, side, _room("level", stores.names, mw))
    yield from quotas
    hedges = np.zeros(mw.shape, dtype=bool)
    if side == SHORT:
        best = np.where(net_mw > NOISE_MW, price, -np.inf).max(axis=1, keepdims=True)
        pays = (best > shortfall_cost + 1e-3 * np.abs(shortfall_cost)) & ~forced
    else:
        hedges = (np.abs(net_mw) > NOISE_MW) & (_chance_of_shortfall(work, side) > 1e-9) & ~forced
        pays = (surplus_cost <= 0) & (work.prices.water > -1e-4) & (net_mw > NOISE_MW) & ~forced
    yield room.where(hedges).because("hedge")
    yield room.where(pays & ~hedges).because("water")
    yield room.where(~pays & ~hedges)


def _idle_units(work: Workings, forced: Bools) -> Iterator[Room]:
    assert work.zone.recourse_prices is not None
    units = work.fleet.thermal
    cost = units.cost.linear + units.cost.quadratic * units.min_mw
    room = _room("start", units.names, np.where(work.operation.online, 0.0, units.max_mw), cost)
    undecided, dear = np.isnan(units.fixed_online), (cost >= work.zone.recourse_prices[0]) & ~forced
    yield room.where(~undecided).because("commitment")
    yield room.where(undecided & dear).because("cost")
    quotas, room = _held_by_quotas(work, SHORT, room.where(undecided & ~dear), starting=True)
    yield from quotas
    barred = forced | _resting(work) | _too_short(work.fleet)
    yield room.where(barred).because("minimums")
    yield room.where(~barred)


def _held_by_quotas(
    work: Workings, side: int, room: Room, starting: bool = False
) -> tuple[list[Room], Room]:
    """The room that each quota takes, and the rest. A start needs enough for the minimum."""
    fleet, held = work.fleet, []
    row_of = {name: row for row, name in enumerate(fleet.names)}
    rows = [row_of[name] for name in room.names]
    for quota in fleet.quotas:
        used = quota_use(fleet, work.operation, work.accounts, quota)
        left = (quota.most - used if side == SHORT else used - quota.least) - 1e-6 * np.abs(used)
        needed = NOISE_MW + (_use_at_minimum(fleet, quota) if starting else 0.0)
        members = np.concatenate([quota.thermal, quota.storage, quota.contracts])[rows]
        binds = members[:, None] & (left[fleet.horizon.day_of] <= needed)
        held.append(Room("quota", (quota.name,), room.where(binds).mw.sum(axis=0, keepdims=True)))
        room = room.where(~binds)
    return held, room


def _use_at_minimum(fleet: Fleet, quota: Quota) -> Floats:
    """What each unit would use of a quota in one interval at its minimum."""
    units, rate = fleet.thermal, fleet.thermal.min_mw
    if quota.measure != "output_mwh":
        rate = units.fuel_use.at(units.min_mw, units.available)
    return rate * (units.co2_t_per_mwh if quota.measure == "co2_t" else 1) * fleet.horizon.step_h


def _resting(work: Workings) -> Bools:
    """Where a unit has been off for less than its `min_down_h`."""
    hours = hours_in_state(work.fleet, work.operation.online)[:, 1:] - work.fleet.horizon.step_h
    resting: Bools = (hours > 0) & (hours < work.fleet.thermal.min_down_h[:, None] - 1e-9)
    return resting


def _too_short(fleet: Fleet) -> Bools:
    """Where no run of `min_up_h` fits between the times at which a unit must be off."""
    units, count = fleet.thermal, len(fleet.horizon)
    index, off = np.arange(count), units.fixed_online == 0
    since = np.where(units.before.online == 0, 0.0, -np.inf)[:, None]
    first = np.maximum.accumulate(np.where(off, index + 1, since), axis=1)
    after = np.minimum.accumulate(np.where(off, index, np.inf)[:, ::-1], axis=1)[:, ::-1]
    short: Bools = after - first < fleet.horizon.intervals(units.min_up_h)[:, None]
    return short
