"""Heat stores: tanks that take heat from a network, and give it back later."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import nan

import numpy as np
from pydantic import FiniteFloat

from dispatch.arrays import Floats
from dispatch.errors import Problem
from dispatch.fleet.common import reservoirs
from dispatch.fleet.common.accounts import Amounts, ResultTables, recall_plants
from dispatch.fleet.common.cells import out_of_order
from dispatch.fleet.common.conflicts import Capability, real_mw
from dispatch.fleet.common.kind import Carried, Kind
from dispatch.fleet.common.levels import add_levels
from dispatch.fleet.common.model import Block, Model
from dispatch.fleet.common.reasons import Limit, at_capacity, limits_where
from dispatch.fleet.heat_stores.check import check
from dispatch.system.columns import PLANT_BUS, PLANT_NAME, REQUIRED, Column, limit
from dispatch.system.state import State
from dispatch.system.study import Study
from dispatch.system.values import Values

_STATE_KEY = "heat_levels_mwh"


@dataclass(frozen=True)
class HeatStores(reservoirs.Reservoirs):
    charge_mw: Floats
    discharge_mw: Floats


def _problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    for level in ("initial_mwh", "final_mwh"):
        yield from out_of_order(study, "heat_stores", level, "capacity_mwh")


def _resolve(values: Values) -> HeatStores:
    caps = values.outage_caps("heat_stores")
    return HeatStores(
        **reservoirs.resolve_levels(values, "heat_stores", _STATE_KEY),
        min_mwh=np.zeros(caps.shape),
        charge_mw=np.minimum(values.column("heat_stores", "charge_mw"), caps),
        discharge_mw=np.minimum(values.column("heat_stores", "discharge_mw"), caps),
    )


def _correct(study: Study, state: State, earlier: Study | None) -> tuple[Study, State]:
    free_end = np.zeros(len(study.tables["heat_stores"]), dtype=bool)
    return reservoirs.correct_levels("heat_stores", _STATE_KEY, study, state, earlier, free_end)


def _capability(stores: HeatStores) -> tuple[Amounts, Amounts]:
    no_power = {"net_mw": np.zeros(stores.shape)}
    most = {"heat_mw": stores.discharge_mw, "size_mw": real_mw(stores.capacity_mwh)}
    return no_power | {"heat_mw": -stores.charge_mw}, no_power | most


def _conflicts(stores: HeatStores, fleet: Capability) -> Iterator[str]:
    return reservoirs.unreachable_ends(stores, stores.charge_mw, stores.discharge_mw)


def _add(model: Model, stores: HeatStores) -> Block:
    step_h = stores.horizon.step_h
    charge_mw, discharge_mw = np.minimum([stores.charge_mw, stores.discharge_mw], model.ceiling_mw)
    heat = model.variables(-charge_mw, discharge_mw)
    model.book(stores, "heat_mw", (1, heat))
    moved = (charge_mw + discharge_mw) * step_h
    levels = add_levels(model, stores, [(step_h, heat)], moved, "heat store levels", "below zero")
    return Block(lambda x, _: {"heat_mw": x[heat], "level_mwh": x[levels.end]}, levels.rules)


def _recall(stores: HeatStores, tables: ResultTables) -> Amounts:
    return {**recall_plants(stores, tables, "heat_mw"), "level_mwh": stores.recall_levels(tables)}


def _limits(stores: HeatStores, run: Amounts) -> Iterator[Limit]:
    names, heat, level = stores.names, run["heat_mw"], run["level_mwh"]
    yield from reservoirs.level_limits(stores, level, "heat store full", "heat store empty")
    yield from limits_where(names, "maximum heat", at_capacity(heat, stores.discharge_mw))
    yield from limits_where(names, "maximum charge of heat", at_capacity(-heat, stores.charge_mw))


HEAT_STORES: Kind[HeatStores] = Kind(
    key="heat_stores",
    title="Heat stores",
    noun="heat store",
    columns=(
        PLANT_NAME,
        Column(
            "heat_network", REQUIRED, "The one that it serves.", "text", refers_to="heat_networks"
        ),
        limit("capacity_mwh", REQUIRED, "The highest level."),
        Column("initial_mwh", REQUIRED, "The level at the start.", least=0),
        limit("charge_mw", REQUIRED, "The most heat that it takes."),
        limit("discharge_mw", REQUIRED, "The most heat that it gives."),
        Column("final_mwh", nan, "The level at the end; `initial_mwh` if empty.", least=0),
        reservoirs.LOSS,
        PLANT_BUS,
    ),
    problems=_problems,
    warnings=lambda study: reservoirs.unlikely_losses(study, "heat_stores"),
    resolve=_resolve,
    capability=_capability,
    conflicts=_conflicts,
    add=_add,
    check=check,
    carried=Carried(
        _STATE_KEY,
        FiniteFloat,
        lambda *at: HeatStores.levels_after(*at) or None,
        _correct,
        partial(reservoirs.read_levels, "heat_stores", _STATE_KEY),
    ),
    recall=_recall,
    ending_as=HeatStores.ending_as,
    accounts=lambda stores, run: {**run, "net_mw": np.zeros(stores.shape)},
    limits=_limits,
)
