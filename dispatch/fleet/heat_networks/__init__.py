"""Heat networks, each of which must balance in each interval."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from dispatch.arrays import Bools, Floats, Ints, rows_with
from dispatch.fleet.common.accounts import Accounts, Amounts, ResultTables
from dispatch.fleet.common.conflicts import Capability, literal, worst_shortage
from dispatch.fleet.common.duties import Duty
from dispatch.fleet.common.kind import Kind
from dispatch.fleet.common.model import Block, Model, Rule
from dispatch.fleet.common.reasons import (
    NOISE_MW,
    SHORT,
    TOUCHING,
    Limit,
    Reason,
    Room,
    limits_where,
)
from dispatch.fleet.heat_networks import table
from dispatch.fleet.heat_networks.check import check
from dispatch.fleet.heat_networks.table import Networks
from dispatch.recourse.builder import ABSENT
from dispatch.wording import amount, named

_TIED = Reason(
    "limit", "the demand for heat holds back {names}", "the demand for heat ties {names} down"
)


def _conflicts(networks: Networks, fleet: Capability) -> Iterator[str]:
    for row, name in enumerate(map(literal, networks.names)):
        demand, horizon = networks.demand_mw[row], networks.horizon
        least, most = (bound["heat_mw"][networks.members[row]].sum(axis=0) for bound in fleet)
        yield from worst_shortage(
            horizon,
            demand,
            np.where(np.isnan(networks.shortage_cost[row]), most, np.inf),
            f"The heat demand of '{name}' cannot be met for {{when}}: at {{at}} it is {{needed}} "
            "MW, but its plants can give at most {possible} MW. Add {gap} MW of heat, or give the "
            "network a shortage_cost.",
        )
        yield from worst_shortage(
            horizon,
            np.where(np.isnan(networks.dump_cost[row]), least, -np.inf),
            demand,
            f"The heat demand of '{name}' is too low for {{when}}: at {{at}} it is {{possible}} "
            "MW, but its back-pressure units leave at least {needed} MW that cannot be stored. "
            "Take {gap} MW of heat offline, let the plan decide the commitment, or give the "
            "network a dump_cost.",
        )


def _mismatch(model: Model, cost: Floats) -> Ints:
    """Variables for the heat that is missing, or dumped. Without a cost, only a re-plan has any."""
    is_priced = ~np.isnan(cost)
    priced = model.variables(0, np.where(is_priced, model.ceiling_mw, 0.0))
    model.add_cost(priced, np.nan_to_num(cost))
    missed = model.misses(Duty.HEAT, ~is_priced)
    return np.where(missed == ABSENT, priced, missed)


def _add(model: Model, networks: Networks) -> Block:
    step_h, demand = networks.horizon.step_h, networks.demand_mw
    shortage = _mismatch(model, networks.shortage_cost * step_h)
    dumped = _mismatch(model, networks.dump_cost * step_h)
    rows = model.rows((1, shortage), (-1, dumped), lower=demand, upper=demand, priced=True)
    # A shortage cannot fill a store. Unlike a bound on it, this row holds in a diagnosis too,
    # and leaves the price true.
    delivered = model.rows((-1, dumped), lower=0)
    for network, members in enumerate(networks.members):
        model.add_account(rows[network], "heat_mw", members)
        model.add_account(delivered[network], "heat_mw", members)

    def read(values: Floats, savings: Floats) -> Amounts:
        price = 0.0 - savings[rows] / step_h
        return {"shortage_mw": values[shortage], "dumped_mw": values[dumped], "price": price}

    advice = (
        "Let '{name}' dump up to {amount} MW of heat for {when}: a dump_cost prices it.",
        "Let '{name}' lack up to {amount} MW of heat for {when}: a shortage_cost prices it.",
    )
    return Block(read, [Rule("heat balances", networks.names, rows, *advice)])


def _accounts(networks: Networks, run: Amounts) -> Amounts:
    step_h = networks.horizon.step_h
    return {
        "heat_shortage_cost": run["shortage_mw"] * np.nan_to_num(networks.shortage_cost) * step_h,
        "heat_dumping_cost": run["dumped_mw"] * np.nan_to_num(networks.dump_cost) * step_h,
    }


def _tables(networks: Networks, run: Amounts, _: Accounts) -> dict[str, pd.DataFrame]:
    cost = np.sum(list(_accounts(networks, run).values()), axis=0)
    columns = {"demand_mw": networks.demand_mw, **run, "cost": cost}
    return {"heat": networks.long_table("heat_network", columns)}


def _recall(networks: Networks, tables: ResultTables) -> Amounts:
    keys, columns = {"heat_network": networks.names}, ("shortage_mw", "dumped_mw", "price")
    return {column: tables.amounts("heat", column, keys) for column in columns}


def _limits(networks: Networks, run: Amounts) -> Iterator[Limit]:
    for limit, column in (("short of heat", "shortage_mw"), ("dumping heat", "dumped_mw")):
        yield from limits_where(networks.names, limit, run[column] > NOISE_MW, weight=2)


def _hazards(networks: Networks, run: Amounts, accounts: Accounts) -> Iterator[str]:
    horizon, mw = networks.horizon, run["shortage_mw"] * ~np.isnan(networks.shortage_cost)
    for row in rows_with(short := mw > NOISE_MW):
        at, mwh = mw[row].argmax(), mw[row].sum() * horizon.step_h
        yield (
            f"The plan leaves '{networks.names[row]}' short of heat for "
            f"{horizon.describe(short[row])}: by up to {amount(mw[row, at])} of "
            f"{amount(networks.demand_mw[row, at])} MW, and {amount(mwh)} MWh in all. "
            "Its plants cannot give more for less than its shortage_cost of "
            f"{amount(networks.shortage_cost[row, at])}."
        ) + _withheld(accounts, networks.members[row], short[row])


def _withheld(accounts: Accounts, members: Bools, short: Bools) -> str:
    """The heat that stores keep from the last shortage on, mostly to end at `final_mwh`."""
    kept_mwh = accounts["level_mwh"][:, np.flatnonzero(short)[-1] :].min(axis=1) * members
    if not (stores := list(compress(accounts.names, kept_mwh > TOUCHING))):
        return ""
    return (
        f" Yet {amount(kept_mwh.sum())} MWh stay in {named(stores)}, since a store must end at its "
        "final_mwh, or else where it began. A lower one frees heat, as far as discharge_mw allows."
    )


def _hold(
    networks: Networks, _: Amounts, accounts: Accounts, side: int, room: Room
) -> tuple[list[Room], Room]:
    """A plant's room beyond what it could move with its heat unchanged."""
    rows = accounts.rows_of(room.names)
    is_tied = (networks.members.sum(axis=0) > 0)[rows, None] & (not room.to_start)
    spare_mw = accounts["spare_up_mw" if side == SHORT else "spare_down_mw"][rows]
    tied = Room.of(_TIED, room.names, np.where(is_tied, room.mw - spare_mw, 0.0))
    return [tied], replace(room, mw=room.mw - tied.mw)


HEAT_NETWORKS = Kind(
    key="heat_networks",
    title="Heat networks",
    noun="heat network",
    role="rule",
    columns=table.COLUMNS,
    warnings=table.warnings,
    resolve=table.resolve,
    capability=lambda networks: ({}, {"size_mw": networks.demand_mw}),
    conflicts=_conflicts,
    add=_add,
    check=check,
    recall=_recall,
    causes={"heat_shortage": "Shortage of heat", "heat_dumping": "Dumping heat"},
    accounts=_accounts,
    tables=_tables,
    limits=_limits,
    hold=_hold,
    hazards=_hazards,
)
