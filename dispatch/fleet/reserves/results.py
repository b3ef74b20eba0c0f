"""What was held of each reserve, by whom, and what a planner should know about it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from dispatch.arrays import Floats, rows_with
from dispatch.fleet.common.accounts import DIRECTIONS, Accounts, Amounts, Arrays, ResultTables
from dispatch.fleet.common.reasons import (
    NOISE_MW,
    SHORT,
    TOUCHING,
    Limit,
    Reason,
    Room,
    at_capacity,
    limits_where,
)
from dispatch.fleet.reserves.table import Reserves
from dispatch.wording import amount, named

CAUSES = {"reserves": "Holding reserves", "reserve_shortage": "Shortage of reserves"}
_HELD = Reason(
    "limit",
    "up to {mw} MW of {names} is held as upward reserve",
    "downward reserve keeps {names} up to {mw} MW higher",
)
_SHORTEST_CALL_H = 0.25


def _shortage_mw(reserves: Reserves, run: Amounts) -> Floats:
    missing = (reserves.required_mw - reserves.held_mw(run)).clip(0.0)
    return np.where(np.isnan(reserves.shortage_cost), 0.0, missing)


def accounts(reserves: Reserves, run: Amounts) -> Amounts:
    step_h, shortage_cost = reserves.horizon.step_h, np.nan_to_num(reserves.shortage_cost)
    return {
        "reserves_cost": 0.0 - reserves.held_mw(run) * reserves.price * step_h,
        "reserve_shortage_cost": _shortage_mw(reserves, run) * shortage_cost * step_h,
    }


def tables(reserves: Reserves, run: Amounts, _: Accounts) -> dict[str, pd.DataFrame]:
    pairs = reserves.holdings
    totals = {
        "held_mw": reserves.held_mw(run),
        "shortage_mw": run["missing_mw"],
        "price": run["price"],
        "required_mw": reserves.required_mw,
        "cost": np.sum(list(accounts(reserves, run).values()), axis=0),
        "expected_call_mw": run["expected_call_mw"],
    }
    holdings = Arrays(pairs.names, reserves.horizon).long_table("name", {"held_mw": run["held_mw"]})
    products = _products(reserves) * len(reserves.horizon)
    holdings.insert(1, "reserve", pd.Series(products, dtype="str"))
    return {"reserves": reserves.long_table("reserve", totals), "holdings": holdings}


def recall(reserves: Reserves, tables: ResultTables) -> Amounts:
    pairs = {"reserve": _products(reserves), "name": reserves.holdings.names}
    totals = partial(tables.amounts, "reserves", keys={"reserve": reserves.names})
    return {
        "held_mw": tables.amounts("holdings", "held_mw", pairs),
        "external_mw": totals("held_mw") * reserves.is_external[:, None],
        "missing_mw": totals("shortage_mw"),
        "price": totals("price"),
        "expected_call_mw": totals("expected_call_mw", optional=True),
    }


def _products(reserves: Reserves) -> list[str]:
    """The reserve of each holding."""
    return [reserves.names[row] for row in reserves.holdings.reserve]


def limits(reserves: Reserves, run: Amounts) -> Iterator[Limit]:
    """A requirement binds where one more MW of it would cost money."""
    short, names = run["missing_mw"] > NOISE_MW, reserves.names
    binds = (run["price"] > TOUCHING) & (reserves.required_mw > 0) & ~short
    sold_out = at_capacity(reserves.held_mw(run), reserves.max_mw) & (reserves.depth_mw == 0)
    yield from limits_where(names, "short of reserve", short, weight=2)
    yield from limits_where(names, "required reserve", binds, weight=2)
    yield from limits_where(names, "reserve maximum", sold_out, weight=1)


def hold(
    reserves: Reserves, run: Amounts, accounts: Accounts, side: int, room: Room
) -> tuple[list[Room], Room]:
    """What is held for calls meets the demand, and so is no part of the room."""
    idle_mw = run["held_mw"] * ~reserves.is_called[reserves.holdings.reserve, None]
    held_mw = reserves.by_plant(idle_mw, "up" if side == SHORT else "down", len(accounts.names))
    held = Room.of(_HELD, room.names, np.minimum(room.mw, held_mw[accounts.rows_of(room.names)]))
    rest_mw = room.mw - held.mw
    return [held], replace(room, mw=rest_mw * (rest_mw > NOISE_MW))


def hazards(reserves: Reserves, run: Amounts, accounts: Accounts) -> Iterator[str]:
    horizon, mw = reserves.horizon, _shortage_mw(reserves, run)
    for row in rows_with(short := mw > NOISE_MW):
        at = mw[row].argmax()
        yield (
            f"The plan holds too little of the reserve '{reserves.names[row]}' for "
            f"{horizon.describe(short[row])}: up to {amount(mw[row, at])} of "
            f"{amount(reserves.required_mw[row, at])} MW are missing. Its members cannot hold more "
            f"for less than its shortage_cost of {amount(reserves.shortage_cost[row, at])}."
        )
    for direction in DIRECTIONS if reserves.names else ():
        yield from _hollow_holdings(reserves, run, accounts, direction)


def _hollow_holdings(
    reserves: Reserves, run: Amounts, accounts: Accounts, direction: str
) -> Iterator[str]:
    """With no `sustain_h`, an empty store counts as upward reserve, and a full one as downward."""
    pairs = reserves.holdings
    energy = accounts.filled(f"spare_{direction}_mwh", np.inf)[pairs.plant]
    unbacked = (reserves.counts(direction) & (reserves.sustain_h == 0))[pairs.reserve, None]
    hollow = unbacked & (run["held_mw"] * _SHORTEST_CALL_H > energy + TOUCHING)
    if rows := rows_with(hollow):
        products = named(dict.fromkeys(reserves.names[pairs.reserve[row]] for row in rows))
        when = reserves.horizon.describe(hollow.sum(axis=0) > 0)
        yield (
            f"The plan counts on {named(dict.fromkeys(pairs.names[row] for row in rows))} for "
            f"{products} while too {'empty' if direction == 'up' else 'full'} to deliver for "
            f"{_SHORTEST_CALL_H * 60:g} minutes, for {when}. Give the reserve a sustain_h."
        )
