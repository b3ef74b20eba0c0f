"""What stores did in a plan, and why."""

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import previous, rows_with
from dispatch.fleet.common.accounts import Accounts, Amounts
from dispatch.fleet.common.reasons import (
    HEDGE,
    NOISE_MW,
    SHORT,
    TOUCHING,
    Limit,
    Margin,
    Reason,
    Room,
    at_capacity,
    limits_where,
)
from dispatch.fleet.storage.table import Stores

_WATER_VALUE = Reason(
    "price",
    "the energy in {names} is kept for hours in which it earns more than a shortfall costs",
    "the energy in {names} has no better use, while {surplus}",
)
_LEVEL = Reason(
    "limit",
    "there is no stored energy to spare in {names}",
    "there is no room or no use for more energy in {names}",
)


def accounts(stores: Stores, run: Amounts) -> Amounts:
    output_mwh = run["turbine_mw"] * stores.horizon.step_h
    return {**run, "net_mw": run["turbine_mw"] - run["pump_mw"], "output_mwh": output_mwh}


def levels_after(stores: Stores, run: Amounts, _: Accounts, count: int) -> dict[str, float]:
    return dict(zip(stores.names, run["level_mwh"][:, count - 1].tolist(), strict=True))


def limits(stores: Stores, run: Amounts) -> Iterator[Limit]:
    """A level is that at an interval's end, so only from then on is the reservoir at its limit."""
    names, ends = stores.names, run["level_mwh"]
    for limit, level in (
        ("reservoir full", stores.capacity_mwh),
        ("reservoir at its minimum", stores.min_mwh),
    ):
        reached = np.abs(ends - level) <= TOUCHING
        binds = reached & (np.abs(previous(stores.initial_mwh, ends) - level) <= TOUCHING)
        stays = np.column_stack([binds[:, 1:], np.zeros(len(binds), dtype=bool)])
        for row in rows_with(reached):
            yield Limit(names[row], limit, binds[row], (reached & ~binds & ~stays)[row], weight=1)
    for flow, most_mw in (("turbine", stores.turbine_mw), ("pump", stores.pump_mw)):
        yield from limits_where(names, f"{flow} maximum", at_capacity(run[f"{flow}_mw"], most_mw))


def room(stores: Stores, run: Amounts, margin: Margin) -> Iterator[Room]:
    """A store weighs its water against the mismatch, unless its levels leave it no choice."""
    net_mw, free = run["turbine_mw"] - run["pump_mw"], ~margin.forced
    mw = stores.turbine_mw - net_mw if margin.side == SHORT else stores.pump_mw + net_mw
    held, rest = margin.held_by_rules(Room.of(_LEVEL, stores.names, mw))
    yield from held
    hedges = np.zeros(mw.shape, dtype=bool)
    if margin.side == SHORT:
        best = np.where(net_mw > NOISE_MW, margin.price, -np.inf).max(axis=1, keepdims=True)
        pays = (best > margin.shortfall_cost + 1e-3 * np.abs(margin.shortfall_cost)) & free
    else:
        hedges = (np.abs(net_mw) > NOISE_MW) & (margin.chance_of_shortfall > 1e-9) & free
        pays = (
            (margin.surplus_cost <= 0) & (run["water_value"] > -1e-4) & (net_mw > NOISE_MW) & free
        )
    yield rest.where(hedges, HEDGE)
    yield rest.where(pays & ~hedges, _WATER_VALUE)
    yield rest.where(~pays & ~hedges)
