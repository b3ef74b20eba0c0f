"""Boilers and heat pumps: plants that make heat alone, from a fuel or from power."""

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import Floats
from dispatch.fleet.boilers import table
from dispatch.fleet.boilers.check import check
from dispatch.fleet.boilers.table import Boilers
from dispatch.fleet.common.accounts import Amounts, recall_plants
from dispatch.fleet.common.conflicts import real_mw
from dispatch.fleet.common.fuels import RUNNING_COSTS
from dispatch.fleet.common.kind import Kind
from dispatch.fleet.common.model import Block, Model
from dispatch.fleet.common.reasons import Limit, at_capacity, limits_where


def _per_mw(boilers: Boilers) -> dict[str, Floats]:
    """What a MW of heat books in an interval."""
    fuel_mwh = boilers.fuel_per_mwh * boilers.horizon.step_h
    return {
        "heat_mw": np.ones(boilers.shape),
        "net_mw": -boilers.power_per_mwh,
        "fuel_mwh": fuel_mwh,
        "co2_t": fuel_mwh * boilers.co2_t_per_mwh,
    }


def _costs_per_mw(boilers: Boilers) -> dict[str, Floats]:
    use = _per_mw(boilers)
    return {
        "fuel_cost": use["fuel_mwh"] * boilers.fuel_price,
        "co2_cost": use["co2_t"] * boilers.co2_price,
        "other_running_cost": boilers.cost_linear * boilers.horizon.step_h,
    }


def _capability(boilers: Boilers) -> tuple[Amounts, Amounts]:
    most_mw = boilers.max_heat_mw
    drawn_mw = boilers.power_per_mwh * np.where(boilers.power_per_mwh > 0, most_mw, 0.0)
    most = {"net_mw": np.zeros(boilers.shape), "heat_mw": most_mw, "size_mw": real_mw(most_mw)}
    return {"net_mw": -drawn_mw}, most


def _add(model: Model, boilers: Boilers) -> Block:
    heat = model.variables(0, np.minimum(boilers.max_heat_mw, model.ceiling_mw))
    model.add_cost(heat, np.sum(list(_costs_per_mw(boilers).values()), axis=0))
    for account, factor in _per_mw(boilers).items():
        model.book(boilers, account, (factor, heat))
    return Block(lambda values, _: {"heat_mw": values[heat]})


def _accounts(boilers: Boilers, run: Amounts) -> Amounts:
    factors = _per_mw(boilers) | _costs_per_mw(boilers)
    return {account: factor * run["heat_mw"] + 0.0 for account, factor in factors.items()}


def _metered(boilers: Boilers, run: Amounts, net_mw: Floats) -> Amounts:
    """The power that a boiler draws tells its heat."""
    drawn = boilers.power_per_mwh
    return {"heat_mw": np.divide(-net_mw, drawn, out=run["heat_mw"].copy(), where=drawn > 0)}


def _limits(boilers: Boilers, run: Amounts) -> Iterator[Limit]:
    full = at_capacity(run["heat_mw"], boilers.max_heat_mw)
    return limits_where(boilers.names, "maximum heat", full)


BOILERS = Kind(
    key="boilers",
    title="Boilers and heat pumps",
    noun="boiler",
    columns=table.COLUMNS,
    problems=table.problems,
    warnings=table.warnings,
    resolve=table.resolve,
    capability=_capability,
    add=_add,
    check=check,
    recall=lambda boilers, tables: recall_plants(boilers, tables, "heat_mw"),
    metered=_metered,
    causes=RUNNING_COSTS,
    accounts=_accounts,
    limits=_limits,
)
