"""What stores did in a plan, and why."""

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import previous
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
from dispatch.fleet.common.reservoirs import level_limits
from dispatch.fleet.storage.table import Stores
from dispatch.wording import amount

CAUSES = {"wear": "Wear of stores", "stored_energy": "Change in stored energy"}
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
    output_mwh, level = run["turbine_mw"] * stores.horizon.step_h, run["level_mwh"]
    net_mw, start = run["turbine_mw"] - run["pump_mw"], previous(stores.initial_mwh, level)
    lowest, highest = stores.start_limits_mwh
    stored = np.minimum(level - stores.min_mwh, start - lowest)
    unfilled = np.minimum(stores.capacity_mwh - level, highest - start)
    return {
        **run,
        "net_mw": net_mw,
        "output_mwh": output_mwh,
        "spare_up_mw": stores.turbine_mw - net_mw,
        "spare_down_mw": stores.pump_mw + net_mw,
        "spare_up_mwh": stored * stores.turbine_efficiency,
        "spare_down_mwh": unfilled / stores.pump_efficiency,
        "wear_cost": output_mwh * stores.cycle_cost,
        "stored_energy_cost": stores.end_value[:, None] * (start - level),
    }


def call_rates(stores: Stores, run: Amounts, side: int) -> Amounts:
    """A call first turns down the flow that runs against it."""
    of_turbine = run["water_value"] / stores.turbine_efficiency + stores.cycle_cost
    of_pump = run["water_value"] * stores.pump_efficiency
    by_turbine = run["pump_mw"] <= NOISE_MW if side == SHORT else run["turbine_mw"] > NOISE_MW
    return {"cost": np.where(by_turbine, of_turbine, of_pump)}


def hazards(stores: Stores, run: Amounts, _: Accounts) -> Iterator[str]:
    """A free end is only as good as its value, so say where that drains a store."""
    end, lowest = run["level_mwh"][:, -1], stores.min_mwh[:, -1]
    half = (stores.capacity_mwh[:, -1] - lowest) / 2
    drained = (end <= lowest + TOUCHING) & (stores.initial_mwh - end > half)
    for row in np.flatnonzero(drained & np.isnan(stores.final_mwh)):
        yield (
            f"'{stores.names[row]}' is run down from {amount(stores.initial_mwh[row])} MWh to its "
            f"minimum, since its energy earns more than its end_value of "
            f"{amount(stores.end_value[row])}. Raise that, or set final_mwh, to keep some."
        )


def limits(stores: Stores, run: Amounts) -> Iterator[Limit]:
    names = stores.names
    yield from level_limits(stores, run["level_mwh"], "reservoir full", "reservoir at its minimum")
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
