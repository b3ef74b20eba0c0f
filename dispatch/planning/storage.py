"""Pumped storage: the level balance, and the choice between pumping and generating."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.planning.rules import Rule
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


def add_storage(builder: Builder, fleet: Fleet, ceiling_mw: float) -> Flows:
    stores, step_h = fleet.storage, fleet.horizon.step_h
    turbine_mw = np.minimum(stores.turbine_mw, ceiling_mw)
    pump_mw = np.minimum(stores.pump_mw, ceiling_mw)
    turbine, pump = builder.variables(0, turbine_mw), builder.variables(0, pump_mw)
    spill = builder.variables(0, stores.inflow_mw)
    gain, loss = stores.pump_efficiency * step_h, step_h / stores.turbine_efficiency
    inflow_mwh = stores.inflow_mw * step_h

    # The level's limits are rows, which can be relaxed. Its own bounds only keep it finite for the
    # certificate. They lie beyond its reach, or they would take a part of the water value.
    initial = stores.initial_mwh[:, None]
    reach = 1 + 1.1 * (loss * turbine_mw + gain * pump_mw + inflow_mwh).cumsum(axis=1)
    level = builder.variables(np.maximum(initial - reach, 0.0), initial + reach)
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


def add_modes(builder: Builder, fleet: Fleet, flows: Flows, ceiling_mw: float) -> None:
    """A 0/1 variable for each store and interval in which it must choose: 1 if it pumps.

    In a long glut, countless orders of pumping and generating waste the same energy, and only the
    number of intervals spent pumping matters. So further 0/1 variables tally that number, and the
    search branches on them.
    """
    stores, choosing = fleet.storage, _must_choose(fleet)
    turbine_mw = np.minimum(stores.turbine_mw, ceiling_mw)
    pumping = builder.binaries(0, 1, fallback=0, where=choosing)
    builder.rows(
        (1, flows.pump), (-np.minimum(stores.pump_mw, ceiling_mw), pumping), upper=0, where=choosing
    )
    builder.rows((1, flows.turbine), (turbine_mw, pumping), upper=turbine_mw, where=choosing)
    marks = _leading(choosing)
    tally = builder.binaries(0, 1, fallback=0, where=marks)
    builder.rows((1, tally[:, :-1]), (-1, tally[:, 1:]), lower=0, where=marks[:, 1:])
    builder.add(builder.rows(lower=0, upper=0, where=marks[:, :1]), (1, tally), (-1, pumping))


def modes_in(fleet: Fleet, flows: Flows, x: Floats) -> Floats:
    """The values of the variables of `add_modes` that suit a solution."""
    choosing = _must_choose(fleet)
    pumping = (x[flows.pump] > x[flows.turbine]) & choosing
    return np.append(pumping[choosing], _leading(pumping)[_leading(choosing)]).astype(float)


def _leading(marked: Bools) -> Bools:
    """As many marks in each row, but moved to its start."""
    return np.sort(marked, axis=1)[:, ::-1]


def _must_choose(fleet: Fleet) -> Bools:
    stores = fleet.storage
    return ~stores.simultaneous[:, None] & (stores.turbine_mw > 0) & (stores.pump_mw > 0)
