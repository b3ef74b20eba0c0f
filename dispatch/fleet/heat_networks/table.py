"""The table of heat networks: its columns, the checks on it, and its arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import nan

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.fleet.common.accounts import Arrays
from dispatch.fleet.common.cells import is_given, varies, warn_of_rows
from dispatch.system.columns import REQUIRED, Column
from dispatch.system.study import Study, plant_texts
from dispatch.system.values import Values


def _cost(name: str, meaning: str) -> Column:
    return Column(name, nan, meaning, least=0, varies=True, unit="currency mwh")


COLUMNS = (
    Column("name", REQUIRED, "Any text, unique among the networks.", "text"),
    Column("demand_mw", REQUIRED, "The heat that it needs; mostly a series.", least=0, varies=True),
    _cost("shortage_cost", "Per MWh of heat that is missing; if empty, none may be."),
    _cost("dump_cost", "Per MWh of heat that is cooled away; if empty, none may be."),
)


@dataclass(frozen=True)
class Networks(Arrays):
    members: Bools
    """For each network and each plant of the fleet."""
    demand_mw: Floats
    shortage_cost: Floats
    """NaN where no shortage is allowed."""
    dump_cost: Floats


def _members(study: Study) -> Bools:
    names, fed = study.tables["heat_networks"].names, plant_texts(study, "heat_network").values()
    members = [[name == network for network in fed] for name in names]
    return np.array(members, dtype=bool).reshape(len(names), len(fed))


def warnings(study: Study) -> Iterator[str]:
    networks = study.tables["heat_networks"]
    text = "no plant feeds {names}. Name it in the heat_network of a unit or a boiler."
    yield from warn_of_rows(networks, _members(study).sum(axis=1) == 0, text)
    text = "there is no demand in {names}. Give demand_mw, or a series called <name>.demand_mw."
    yield from warn_of_rows(networks, ~is_given(study, "heat_networks", "demand_mw"), text)
    is_free = networks.numbers["shortage_cost"] == 0
    text = "a shortage costs nothing in {names}. To forbid it, leave shortage_cost empty."
    yield from warn_of_rows(
        networks, is_free & ~varies(study, "heat_networks", "shortage_cost"), text
    )


def resolve(values: Values) -> Networks:
    study, column = values.study, partial(values.column, "heat_networks")
    return Networks(
        study.tables["heat_networks"].names,
        values.horizon,
        _members(study),
        demand_mw=column("demand_mw"),
        shortage_cost=column("shortage_cost"),
        dump_cost=column("dump_cost"),
    )
