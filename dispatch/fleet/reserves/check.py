"""The independent check of reserves, plant by plant."""

from functools import partial

import numpy as np

from dispatch.arrays import Floats
from dispatch.fleet.common.accounts import DIRECTIONS, Amounts
from dispatch.fleet.common.audit import Audit
from dispatch.fleet.common.duties import Duty, Miss, plant_limit
from dispatch.fleet.reserves.table import Reserves, zone_names
from dispatch.system.study import plant_fuels

_MISSED = Miss(
    Duty.RESERVES,
    "The reserve '{name}' can no longer be held in full for {when}: up to {amount} MW are missing.",
)


def check(audit: Audit, reserves: Reserves, run: Amounts) -> None:
    if not reserves.names:
        return
    values, names, plants = audit.values, reserves.names, tuple(plant_fuels(audit.values.study))
    column, limits = partial(values.column, "reserves"), values.study.tables["reserve_limits"]
    held = np.zeros((len(names), len(plants), len(reserves.horizon)))
    held[reserves.holdings.reserve, reserves.holdings.plant] = run["held_mw"]
    audit.require("the least holding of zero", plants, -held.min(axis=0))
    limit_mw = values.column("reserve_limits", "max_mw")
    for reserve, plant, most in zip(limits.texts["reserve"], limits.names, limit_mw, strict=True):
        mw = held[names.index(reserve), plants.index(plant), None]
        audit.require(f"its limit in '{reserve}'", (plant,), mw - most, mw)
    for direction in DIRECTIONS:
        _check_plants(audit, plants, held, direction)

    external, shortage_cost = run["external_mw"], column("shortage_cost")
    is_external = values.study.tables["reserves"].numbers["external"][:, None] == 1
    audit.require("external", names, np.where(is_external, -external, np.abs(external)))
    total = held.sum(axis=1) + external
    load_mw = values.forecasts_in(zone_names(values.study))
    required = column("required_mw") + column("required_share") * load_mw
    missing = (required - total).clip(0.0)
    kept = reserves.kept_mw
    owed = np.fmax(missing * np.isnan(shortage_cost), kept - total)
    audit.require("the required reserve", names, owed, total, _MISSED)
    audit.require("max_mw", names, total - np.where(np.isnan(kept), column("max_mw"), kept), total)
    audit.require_blocks("reserves", total, kept)
    hourly = missing * np.nan_to_num(shortage_cost) - total * column("price")
    audit.rule_costs.append(hourly * reserves.horizon.step_h)


def _check_plants(audit: Audit, plants: tuple[str, ...], held: Floats, direction: str) -> None:
    """`held` is by reserve, plant and interval. A plant that books no such limit has none."""
    table, accounts = audit.values.study.tables["reserves"], audit.accounts
    counts = np.isin(table.texts["direction"], (direction, "both"))
    minutes, size = table.numbers["minutes"], np.abs(accounts["net_mw"]) + accounts["level_mwh"]

    def require(rule: str, weights: Floats, spare: Floats, unit: str = "MW") -> None:
        taken = np.tensordot(counts * weights, held, axes=1)
        audit.require(rule, plants, taken - spare.clip(0.0), taken + size, plant_limit(unit))

    every = np.ones(len(table))
    require(f"its room for {direction}ward reserve", every, accounts[f"spare_{direction}_mw"])
    energy = accounts.filled(f"spare_{direction}_mwh", np.inf)
    require(f"sustain_h of {direction}ward reserve", table.numbers["sustain_h"], energy, "MWh")
    ramp = accounts.filled(f"ramp_{direction}_mw_per_h", np.inf)
    for due in np.unique(minutes[np.isfinite(minutes)]):
        reach = ramp * due / 60 if due else np.where(np.isinf(ramp), np.inf, 0.0)
        require(f"the ramp {direction} within {due:g} minutes", 1.0 * (minutes <= due), reach)
    if direction == "up":
        unused = accounts.filled("unused_ramp_mw", np.inf)
        require("the ramp that it shares with reserve", table.numbers["shares_ramp"], unused)
