"""Stores in the program: their flows and levels, and what they cannot do."""

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import Floats
from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.common.conflicts import Capability, exceeds
from dispatch.fleet.common.model import Block, Model, Opposed, Rule
from dispatch.fleet.storage.table import Stores
from dispatch.recourse.builder import ABSENT
from dispatch.wording import amount, rounded_up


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

    # The level's limits are rows, which can be relaxed. Its own bounds only keep it finite for the
    # certificate. They lie beyond its reach, or they would take a part of the water value.
    initial = stores.initial_mwh[:, None]
    reach = 1 + 1.1 * (loss * turbine_mw + gain * pump_mw + inflow_mwh).cumsum(axis=1)
    level = model.variables(np.maximum(initial - reach, 0.0), initial + reach)
    earlier = np.column_stack([np.full(len(level), ABSENT), level[:, :-1]])
    first = np.arange(len(stores.horizon)) == 0
    received = inflow_mwh + first * initial
    balance = model.rows(
        (1, level),
        (-1, earlier),
        (-gain, pump),
        (loss, turbine),
        (step_h, spill),
        lower=received,
        upper=received,
        priced=True,
    )
    within = model.rows((1, level), lower=stores.min_mwh, upper=stores.capacity_mwh)
    final = stores.final_mwh[:, None]
    at_end = model.rows((1, level), lower=final, upper=final, where=first[::-1])
    rules = (
        Rule(
            "reservoir levels",
            stores.names,
            within,
            "Let the level of '{name}' go up to {amount} MWh above capacity_mwh, for {when}.",
            "Let the level of '{name}' go up to {amount} MWh below min_mwh, for {when}.",
        ),
        Rule(
            "reservoir levels",
            stores.names,
            at_end,
            "Raise the final_mwh of '{name}' by {amount} MWh.",
            "Lower the final_mwh of '{name}' by {amount} MWh.",
        ),
    )
    banned = ~stores.simultaneous[:, None] & (turbine_mw > 0) & (pump_mw > 0)

    def read(values: Floats, savings: Floats) -> Amounts:
        noise = np.minimum(values[turbine], values[pump]) * banned
        return {
            "turbine_mw": values[turbine] - noise,
            "pump_mw": values[pump] - noise,
            "spill_mw": values[spill],
            "level_mwh": values[level],
            "water_value": savings[balance],
        }

    opposed = Opposed(pump, turbine, pump_mw, turbine_mw, banned)
    return Block(read, rules, opposed, "no store pumps and generates at once")


def capability(stores: Stores) -> tuple[Amounts, Amounts]:
    most = {"net_mw": stores.turbine_mw, "output_mwh": stores.turbine_mw * stores.horizon.step_h}
    return {"net_mw": -stores.pump_mw}, most


def conflicts(stores: Stores, fleet: Capability) -> Iterator[str]:
    step_h = stores.horizon.step_h
    gain = (stores.pump_efficiency * stores.pump_mw + stores.inflow_mw).sum(axis=1) * step_h
    loss = (stores.turbine_mw / stores.turbine_efficiency).sum(axis=1) * step_h
    highest = np.minimum(stores.initial_mwh + gain, stores.capacity_mwh[:, -1])
    lowest = np.maximum(stores.initial_mwh - loss, stores.min_mwh[:, -1])
    for reach, fails, word, verb in (
        (highest, exceeds(stores.final_mwh, highest), "at most", "Lower"),
        (lowest, exceeds(lowest, stores.final_mwh), "no less than", "Raise"),
    ):
        for row in np.flatnonzero(fails):
            yield (
                f"'{stores.names[row]}' must end at {amount(stores.final_mwh[row])} MWh, but from "
                f"{amount(stores.initial_mwh[row])} MWh it can reach {word} {amount(reach[row])} "
                f"MWh by the end of {stores.horizon.times[-1]:%Y-%m-%d}. {verb} its final_mwh by "
                f"{rounded_up(abs(stores.final_mwh[row] - reach[row]))} MWh."
            )
