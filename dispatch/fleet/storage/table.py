"""The table of stores: its columns, the checks on it, its arrays, and the levels they start at."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from math import isnan, nan

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.errors import Problem
from dispatch.fleet.common.accounts import Arrays
from dispatch.fleet.common.cells import newly_set, out_of_order
from dispatch.system.columns import PLANT_NAME, REQUIRED, Column, limit, rate
from dispatch.system.state import State
from dispatch.system.study import Study
from dispatch.system.values import Values

STATE_KEY = "levels_mwh"
COLUMNS = (
    PLANT_NAME,
    limit("turbine_mw", REQUIRED, "The most that it generates."),
    limit("pump_mw", REQUIRED, "The most that it draws."),
    limit("capacity_mwh", REQUIRED, "The highest level."),
    Column("initial_mwh", REQUIRED, "The level at the start.", least=0),
    rate("min_mwh", "The lowest level.", 0),
    Column("final_mwh", nan, "The level at the end; `initial_mwh` if empty.", least=0),
    Column("pump_efficiency", 1.0, "Level gained per MWh drawn.", least=0.01, most=1, varies=True),
    Column(
        "turbine_efficiency", 1.0, "MWh generated per level used.", least=0.01, most=1, varies=True
    ),
    rate("inflow_mw", "Natural inflow, which may spill.", 0),
    Column("simultaneous", 0.0, "May pump and generate at once.", "flag"),
)


@dataclass(frozen=True)
class Stores(Arrays):
    turbine_mw: Floats
    pump_mw: Floats
    min_mwh: Floats
    capacity_mwh: Floats
    pump_efficiency: Floats
    turbine_efficiency: Floats
    inflow_mw: Floats
    initial_mwh: Floats
    final_mwh: Floats
    simultaneous: Bools


def problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    for level in ("initial_mwh", "final_mwh"):
        yield from out_of_order(study, "storage", level, "capacity_mwh")
        yield from out_of_order(study, "storage", "min_mwh", level)


def resolve(values: Values) -> Stores:
    records, column = values.study.tables["storage"], partial(values.column, "storage")
    initial, final = records.numbers["initial_mwh"], records.numbers["final_mwh"]
    caps, carried = values.outage_caps("storage"), values.carried(STATE_KEY)
    return Stores(
        records.names,
        values.horizon,
        turbine_mw=np.minimum(column("turbine_mw"), caps),
        pump_mw=np.minimum(column("pump_mw"), caps),
        min_mwh=column("min_mwh"),
        capacity_mwh=column("capacity_mwh"),
        pump_efficiency=column("pump_efficiency"),
        turbine_efficiency=column("turbine_efficiency"),
        inflow_mw=column("inflow_mw"),
        initial_mwh=np.array(list(map(carried.get, records.names, initial))),
        final_mwh=np.where(np.isnan(final), initial, final),
        simultaneous=records.numbers["simultaneous"] == 1,
    )


def correct(study: Study, state: State, earlier: Study | None) -> tuple[Study, State]:
    """An override of `initial_mwh` replaces the level that was carried over."""
    stores, levels = study.tables["storage"], newly_set(study, earlier, "storage", "initial_mwh")
    # The end level defaults to the table's initial level, which a correction must not move.
    final = stores.numbers["final_mwh"].copy()
    for row, name in enumerate(stores.names):
        if isnan(final[row]) and (row, "initial_mwh") in stores.overridden:
            if name in levels or earlier is None:
                final[row] = stores.overridden[row, "initial_mwh"]
            else:
                before = earlier.tables["storage"]
                final[row] = before.numbers["final_mwh"][before.names.index(name)]
    stores = replace(stores, numbers={**stores.numbers, "final_mwh": final})
    levels = {name: levels.get(name, level) for name, level in state.carried[STATE_KEY].items()}
    return (
        replace(study, tables={**study.tables, "storage": stores}),
        replace(state, carried={**state.carried, STATE_KEY: levels}),
    )
