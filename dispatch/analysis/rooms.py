"""The room that plants had to move towards the demand, and why a plan left it unused.

At the optimum there is always a reason: the power is not worth what it costs, or a rule holds the
plant back.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.fleet.common.reasons import (
    COST,
    HEDGE,
    NOISE_MW,
    SHORT,
    TOUCHING,
    Margin,
    Reason,
    Room,
)
from dispatch.fleet.kinds import PLANTS, RULES
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.zone_plan import ZonePlan

SALE = Reason(
    "price",
    "the market pays more than a shortfall costs: the plan sells up to {mw} MW to {names} at "
    "{cost}, while {shortfall}",
    is_spare=True,
)
LINES = Reason(
    "limit",
    "the lines cannot bring more from {names}",
    "the lines cannot take the power away, or keep {names} from going lower",
)
_RAMPS = Reason(
    "limit",
    "ramps or start and stop limits hold back {names}",
    "ramps keep {names} from going lower",
)
_BLOCKS = Reason(
    "limit",
    "more from {names} would have to be bought for a whole block",
    "less from {names} would have to be bought for a whole block",
)
_OWN_RULES = Reason("limit", "limits hold back {names}", "limits keep {names} from going lower")
"""For a kind that gives no reasons of its own."""


def unused_room(zone: ZonePlan, side: int, forced: Bools) -> Iterator[Room]:
    """Of the whole fleet, as far as the lines let it reach this zone.

    A plant at whose bus power is cheaper than in the zone cannot give more to it, or it would.
    """
    plan = zone.whole
    if not plan.fleet.network.names:
        yield from _fleet_room(zone, side, forced)
        return
    is_behind = side * (zone.price - plan.plant_prices) > TOUCHING + 1e-4 * np.abs(zone.price)
    behind_mw, plants = np.zeros(is_behind.shape), set(plan.fleet.names)
    for room in _fleet_room(zone, side, forced):
        if plants.issuperset(room.names):
            rows = plan.accounts.rows_of(room.names)
            behind_mw[rows] += room.mw * is_behind[rows]
            yield room.where(~is_behind[rows])
        else:
            yield room
    yield Room.of(LINES, plan.fleet.names, behind_mw)


def _fleet_room(zone: ZonePlan, side: int, forced: Bools) -> Iterator[Room]:
    assert zone.zone.recourse_prices is not None
    plan, demand = zone.whole, zone.demand.marginals
    more_mw = side * (NOISE_MW + 1e-7 * np.abs(zone.scheduled_mw))
    chance, on_call_mw = 1 - demand.cdf(zone.scheduled_mw + more_mw), _on_call_mw(plan, side)

    def held(room: Room) -> tuple[list[Room], Room]:
        free_mw = room.mw - on_call_mw[plan.accounts.rows_of(room.names)]
        return _held_by_rules(plan, side, replace(room, mw=free_mw * (free_mw > NOISE_MW)))

    margin = Margin(side, forced, zone.price, *zone.zone.recourse_prices, chance, held)
    mw, priced = _room_mw(plan, side), plan.accounts.has("marginal_cost")
    worth = zone.stack.worth_of_supply(demand, more_mw)
    yield from _weighed(plan, margin, worth, priced, (mw - on_call_mw)[priced])
    for kind, arrays, run in plan.fleet.each(plan.operation, reversed(PLANTS)):
        if kind.room:
            yield from kind.room(arrays, run, margin)
        elif not priced[rows := plan.accounts.rows_of(arrays.names)].all():
            taken, rest = held(Room.of(_OWN_RULES, arrays.names, mw[rows]))
            yield from (*taken, rest)


def _on_call_mw(plan: SolvedPlan, side: int) -> Floats:
    """What each plant holds for calls. That already meets the demand, and so is not unused."""
    fleet, bids = plan.fleet, plan.fleet.bids.is_up == (side == SHORT)
    return fleet.held_for_calls(plan.operation).by_plant(bids, len(fleet.names))


def _room_mw(plan: SolvedPlan, side: int) -> Floats:
    """What a plant has booked as its room, or else the distance to what it could do."""
    (least, most), accounts = plan.fleet.capability, plan.accounts
    bound, account = (most, "room_up_mw") if side == SHORT else (least, "room_down_mw")
    distance = side * (bound["net_mw"] - accounts["net_mw"])
    return np.where(accounts.has(account)[:, None], accounts[account], distance)


def _weighed(
    plan: SolvedPlan, margin: Margin, worth: Floats, plants: Bools, mw: Floats
) -> Iterator[Room]:
    """Plants with a marginal cost, against what the next MWh saves in the recourse."""
    side, shortfall_cost, surplus_cost = margin.side, margin.shortfall_cost, margin.surplus_cost
    accounts = plan.accounts
    has_two = accounts.has("marginal_saving")[:, None] & (side != SHORT)
    cost = np.where(has_two, accounts["marginal_saving"], accounts["marginal_cost"])[plants]
    traded_mw = accounts["traded_mw"][plants]
    room = Room.of(_RAMPS, tuple(compress(plan.fleet.names, plants)), mw, cost)
    worth = np.minimum(side * worth, side * margin.price)
    declined = (side * cost >= worth - 0.01 * np.abs(cost) - 1e-6) & ~margin.forced
    mismatch_cost = shortfall_cost if side == SHORT else surplus_cost
    pays = declined & (side * cost >= mismatch_cost - 1e-4 * np.abs(cost))
    sells = pays & (traded_mw < -NOISE_MW) & (cost > shortfall_cost) & (side == SHORT)
    yield room.where(sells, SALE)
    yield room.where(pays & ~sells, COST)
    yield room.where(declined & ~pays, HEDGE)
    held, rest = _held_by_rules(plan, side, room.where(~declined))
    is_traded = accounts.has("traded_mw")[plants, None]
    yield from (*held, rest.where(~is_traded), rest.where(is_traded, _BLOCKS))


def _held_by_rules(plan: SolvedPlan, side: int, room: Room) -> tuple[list[Room], Room]:
    held: list[Room] = []
    for kind in RULES:
        if kind.hold:
            taken, room = kind.hold(
                plan.fleet[kind], plan.operation[kind.key], plan.accounts, side, room
            )
            held += taken
    return held, room
