"""The independent check of heat networks."""

import numpy as np

from dispatch.fleet.common.accounts import Amounts, Arrays
from dispatch.fleet.common.audit import Audit
from dispatch.fleet.common.duties import Duty, Miss
from dispatch.system.study import plant_texts

_SHORT = (
    "The heat demand of '{name}' can no longer be met for {when}: by up to {amount} MW, and "
    "{total} MWh in all."
)
_OVER = "'{name}' gets up to {amount} MW more heat than it can use or store, for {when}."


def check(audit: Audit, networks: Arrays, run: Amounts) -> None:
    values, names = audit.values, networks.names
    demand, given = values.column("heat_networks", "demand_mw"), np.zeros(networks.shape)
    fed = plant_texts(values.study, "heat_network").values()
    for network, heat in zip(fed, audit.accounts["heat_mw"], strict=True):
        if network:
            given[names.index(network)] += heat
    shortage, dumped = run["shortage_mw"], run["dumped_mw"]
    audit.require("the heat balance", names, np.abs(given + shortage - dumped - demand), demand)
    for rule, mw, most, column, missed in (
        ("the limit on a shortage of heat", shortage, demand, "shortage_cost", _SHORT),
        ("the limit on dumping heat", dumped, np.inf, "dump_cost", _OVER),
    ):
        cost = values.column("heat_networks", column)
        audit.require(rule, names, np.maximum(mw - most, -mw), mw)
        audit.require(rule, names, mw * np.isnan(cost), mw, Miss(Duty.HEAT, missed))
        audit.rule_costs.append(mw * np.nan_to_num(cost) * networks.horizon.step_h)
