"""Loads that can be shifted: what is shed in one interval is made up within the same day."""

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats
from dispatch.fleet.common.accounts import Arrays, recall_plants
from dispatch.fleet.common.kind import Kind
from dispatch.fleet.common.model import Block
from dispatch.system.columns import PLANT_NAME, REQUIRED, limit, rate


@dataclass(frozen=True)
class Loads(Arrays):
    max_mw: Floats
    fee: Floats


def resolve(values):
    max_mw = np.minimum(values.column("shiftable", "max_mw"), values.outage_caps("shiftable"))
    names = values.study.tables["shiftable"].names
    return Loads(names, values.horizon, max_mw, values.column("shiftable", "fee"))


def add(model, loads):
    horizon, max_mw = loads.horizon, np.minimum(loads.max_mw, model.ceiling_mw)
    shed, made_up = model.variables(0, max_mw), model.variables(0, max_mw)
    model.add_cost(shed, loads.fee * horizon.step_h)
    model.book(loads, "net_mw", (1, shed), (-1, made_up))
    days = model.rows(lower=0, upper=np.zeros((len(loads.names), len(horizon.day_starts))))
    model.add(days[:, horizon.day_of], (1, shed), (-1, made_up))
    return Block(lambda values, _: {"shed_mw": values[shed], "made_up_mw": values[made_up]})


def accounts(loads, run):
    fees = run["shed_mw"] * loads.fee * loads.horizon.step_h
    return {**run, "net_mw": run["shed_mw"] - run["made_up_mw"], "shifting_cost": fees}


def check(audit, loads, run):
    values, horizon, shed = audit.values, loads.horizon, run["shed_mw"]
    max_mw = np.minimum(values.column("shiftable", "max_mw"), values.outage_caps("shiftable"))
    for flow in (shed, run["made_up_mw"]):
        audit.require("max_mw", loads.names, np.maximum(flow - max_mw, -flow), flow)
    net_mw = shed - run["made_up_mw"]
    owed_mwh = horizon.daily_sums(net_mw * horizon.step_h)[:, horizon.day_of]
    audit.require("the day's balance", loads.names, np.abs(owed_mwh), shed)
    audit.book(loads, net_mw=net_mw, cost=shed * values.column("shiftable", "fee") * horizon.step_h)


SHIFTABLE = Kind(
    key="shiftable",
    title="Shiftable loads",
    noun="shiftable load",
    columns=(
        PLANT_NAME,
        limit("max_mw", REQUIRED, "The most that is shed, or made up, at once."),
        rate("fee", "Per MWh that is shed.", 0),
    ),
    resolve=resolve,
    capability=lambda loads: ({"net_mw": -loads.max_mw}, {"net_mw": loads.max_mw}),
    add=add,
    check=check,
    causes={"shifting": "Shifting load"},
    accounts=accounts,
    recall=lambda loads, tables: recall_plants(loads, tables, "shed_mw", "made_up_mw"),
)
