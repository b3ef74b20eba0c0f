"""Pumped storage: the level balance, and the choice between pumping and generating."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Ints
from dispatch.model.rules import Rule
from dispatch.recourse.builder import ABSENT, Builder
from dispatch.system.fleet import Fleet


@dataclass(frozen=True)
class Flows:
    turbine: Ints
    pump: Ints
    spill: Ints
    level: Ints
    balance: Ints
    """The rows whose multipliers are the water values."""
    rules: tuple[Rule, ...]


def add_storage(builder: Builder, fleet: Fleet, ceiling_mw: float, exclusive: bool) -> Flows:
    """With `exclusive`, a 0/1 variable keeps a store from pumping and generating at once."""
    stores, step_h = fleet.storage, fleet.horizon.step_h
    turbine_mw = np.minimum(stores.turbine_mw, ceiling_mw)
    pump_mw = np.minimum(stores.pump_mw, ceiling_mw)
    turbine, pump = builder.variables(0, turbine_mw), builder.variables(0, pump_mw)
    spill = builder.variables(0, stores.inflow_mw)
    gain, loss = stores.pump_efficiency * step_h, step_h / stores.turbine_efficiency
    inflow_mwh = stores.inflow_mw * step_h

    # The level's own bounds are only what it can reach. Its limits are rows, which can be relaxed.
    initial = stores.initial_mwh[:, None]
    level = builder.variables(
        np.maximum(initial - (loss * turbine_mw).cumsum(axis=1), 0.0),
        initial + (gain * pump_mw + inflow_mwh).cumsum(axis=1),
    )
    earlier = np.column_stack([np.full(len(level), ABSENT), level[:, :-1]])
    first = np.arange(len(fleet.horizon)) == 0
    received = inflow_mwh + first * initial
    balance = builder.rows(
        (1, level),
        (-1, earlier),
        (-gain, pump),
        (loss, turbine),
        (step_h, spill),
        lower=received,
        upper=received,
        priced=True,
    )
    within = builder.rows((1, level), lower=stores.min_mwh, upper=stores.capacity_mwh)
    final = stores.final_mwh[:, None]
    at_end = builder.rows((1, level), lower=final, upper=final, where=first[::-1])

    if exclusive:
        restricted = ~stores.simultaneous[:, None] & (turbine_mw > 0) & (pump_mw > 0)
        pumping = builder.binaries(0, 1, fallback=0, where=restricted)
        builder.rows((1, pump), (-pump_mw, pumping), upper=0, where=restricted)
        builder.rows((1, turbine), (turbine_mw, pumping), upper=turbine_mw, where=restricted)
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
    return Flows(turbine, pump, spill, level, balance, rules)
