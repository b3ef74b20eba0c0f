"""What thermal units did in a plan, and why."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from dispatch.arrays import Bools, previous
from dispatch.fleet.common.accounts import Accounts, Amounts
from dispatch.fleet.common.reasons import (
    COST,
    SHORT,
    Limit,
    Margin,
    Reason,
    Room,
    at_capacity,
    limits_where,
    reaches,
)
from dispatch.fleet.thermal.arrays import Units

CAUSES = {"fuel": "Fuel", "co2": "CO2", "other_running": "Other running costs", "starts": "Starts"}
_START = Reason(
    "price",
    "the plan leaves {names} off, as running would not pay for the start, the minimum output and "
    "the minimum times",
    is_spare=True,
)
_MINIMUMS = Reason("limit", "minimum outputs or minimum times keep {names} off")
_COMMITMENT = Reason("limit", "the commitment table has {names} off")


def accounts(units: Units, run: Amounts) -> Amounts:
    on, power, cost = run["online"], run["net_mw"], units.cost
    use, (started, cold) = units.use_at(power, on), units.starts(on)
    start_cost = started * np.where(cold, units.cold_start_cost, units.start_cost)
    return {
        **run,
        **use,
        "starts": started,
        "room_up_mw": np.where(on, units.max_mw, 0.0) - power,
        "room_down_mw": power - np.where(on, units.min_mw, 0.0),
        "marginal_cost": cost.linear + 2 * cost.quadratic * power,
        "merit_cost": cost.linear,
        "fuel_cost": use["fuel_mwh"] * units.fuel_price,
        "co2_cost": use["co2_t"] * units.co2_price,
        "other_running_cost": units.other_cost.at(power, on) * units.horizon.step_h,
        "starts_cost": start_cost,
        "start_cost": start_cost,  # as the table of plants names it
    }


def tables(units: Units, run: Amounts, _: Accounts) -> dict[str, pd.DataFrame]:
    return {"commitment": units.table(run["online"].astype(int))}


def limits(units: Units, run: Amounts) -> Iterator[Limit]:
    on, power = run["online"], run["net_mw"]
    rate = (power - previous(units.before.output_mw, power)) / units.horizon.step_h
    running, starting = (on & (units.was_online(on) == was) for was in (1, 0))
    stopping = np.diff(on, axis=1, append=on[:, -1:]) & on
    for limit, binds in (
        ("ramp up", running & reaches(rate, units.ramp_up_mw_per_h)),
        ("ramp down", running & reaches(-rate, units.ramp_down_mw_per_h)),
        ("start limit", starting & reaches(power, units.start_mw)),
        ("stop limit", stopping & reaches(power, units.stop_mw)),
        ("maximum output", on & reaches(power, units.max_mw)),
        ("minimum output", on & at_capacity(-power, -units.min_mw)),
        ("unavailable", ~units.available),
    ):
        yield from limits_where(units.names, limit, binds)


def idle_room(units: Units, run: Amounts, margin: Margin) -> Iterator[Room]:
    """The units that are off, and could only have helped where the plan is short."""
    if margin.side != SHORT:
        return
    cost = units.cost.linear + units.cost.quadratic * units.min_mw
    room = Room.of(_START, units.names, np.where(run["online"], 0.0, units.max_mw), cost)
    room = replace(room, to_start=units.use_at(units.min_mw, units.available))
    undecided, dear = np.isnan(units.fixed_online), (cost >= margin.shortfall_cost) & ~margin.forced
    yield room.where(~undecided, _COMMITMENT)
    yield room.where(undecided & dear, COST)
    held, room = margin.held_by_rules(room.where(undecided & ~dear))
    yield from held
    barred = margin.forced | _resting(units, run["online"]) | _too_short(units)
    yield room.where(barred, _MINIMUMS)
    yield room.where(~barred)


def _resting(units: Units, online: Bools) -> Bools:
    """Where a unit has been off for less than its `min_down_h`."""
    hours = units.hours_in_state(online)[:, 1:] - units.horizon.step_h
    resting: Bools = (hours > 0) & (hours < units.min_down_h[:, None] - 1e-9)
    return resting


def _too_short(units: Units) -> Bools:
    """Where no run of `min_up_h` fits between the times at which a unit must be off."""
    index, off = np.arange(len(units.horizon)), units.fixed_online == 0
    since = np.where(units.before.online == 0, 0.0, -np.inf)[:, None]
    first = np.maximum.accumulate(np.where(off, index + 1, since), axis=1)
    after = np.minimum.accumulate(np.where(off, index, np.inf)[:, ::-1], axis=1)[:, ::-1]
    short: Bools = after - first < units.horizon.intervals(units.min_up_h)[:, None]
    return short
