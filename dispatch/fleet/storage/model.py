"""Stores in the program: their flows and levels, and what they cannot do."""

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.common.conflicts import Capability
from dispatch.fleet.common.levels import Levels, add_levels
from dispatch.fleet.common.model import LEVELS, Block, Model, Offer, Opposed, Spare
from dispatch.fleet.common.reservoirs import unreachable_ends
from dispatch.fleet.storage.table import Stores


def add(model: Model, stores: Stores) -> Block:
    step_h = stores.horizon.step_h
    turbine_mw = np.minimum(stores.turbine_mw, model.ceiling_mw)
    pump_mw = np.minimum(stores.pump_mw, model.ceiling_mw)
    turbine, pump = model.variables(0, turbine_mw), model.variables(0, pump_mw)
    spill = model.variables(0, stores.inflow_mw)
    model.book(stores, "net_mw", (1, turbine), (-1, pump))
    model.book(stores, "output_mwh", (step_h, turbine))
    gain, loss = stores.pump_efficiency * step_h, step_h / stores.turbine_efficiency
    inflow_mwh = stores.inflow_mw * step_h
    outflows = (-gain, pump), (loss, turbine), (step_h, spill)
    moved = loss * turbine_mw + gain * pump_mw + inflow_mwh
    levels = add_levels(model, stores, outflows, moved, LEVELS, "below min_mwh", inflow_mwh)

    model.add_cost(turbine, stores.cycle_cost * step_h)
    model.add_cost(levels.end[:, -1], -stores.end_value)
    model.add_constant_cost(float(stores.end_value @ stores.initial_mwh))
    banned = ~stores.simultaneous[:, None] & (turbine_mw > 0) & (pump_mw > 0)
    opposed = Opposed(pump, turbine, pump_mw, turbine_mw, banned)
    model.offers.append(_offer(stores, opposed, levels))

    def read(values: Floats, savings: Floats) -> Amounts:
        noise = np.minimum(values[turbine], values[pump]) * banned
        return {
            "turbine_mw": values[turbine] - noise,
            "pump_mw": values[pump] - noise,
            "spill_mw": values[spill],
            "level_mwh": values[levels.end],
            "water_value": savings[levels.balance],
        }

    return Block(read, levels.rules, opposed, "no store charges and discharges at once")


def _offer(stores: Stores, flows: Opposed, levels: Levels) -> Offer:
    pump, turbine, pump_mw, turbine_mw, _ = flows
    given, drawn = stores.turbine_efficiency, 1 / stores.pump_efficiency
    initial = stores.initial_mwh[:, None] * (np.arange(len(stores.horizon)) == 0)
    lowest, highest = stores.start_limits_mwh

    def energy(factor: Floats, level: Ints, limit: Floats) -> Spare:
        return Spare([(factor, level)], -factor * limit, np.isfinite(limit))

    mw = {
        "up": [Spare([(-1, turbine), (1, pump)], turbine_mw)],
        "down": [Spare([(1, turbine), (-1, pump)], pump_mw)],
    }
    mwh = {
        "up": [
            energy(given, levels.start, lowest - initial),
            energy(given, levels.end, stores.min_mwh),
        ],
        "down": [
            energy(-drawn, levels.start, highest - initial),
            energy(-drawn, levels.end, stores.capacity_mwh),
        ],
    }
    return Offer(stores, turbine_mw + pump_mw, mw, mwh)


def capability(stores: Stores) -> tuple[Amounts, Amounts]:
    most = {"net_mw": stores.turbine_mw, "output_mwh": stores.turbine_mw * stores.horizon.step_h}
    return {"net_mw": -stores.pump_mw}, most


def conflicts(stores: Stores, fleet: Capability) -> Iterator[str]:
    in_mw = stores.pump_efficiency * stores.pump_mw + stores.inflow_mw
    return unreachable_ends(stores, in_mw, stores.turbine_mw / stores.turbine_efficiency)
