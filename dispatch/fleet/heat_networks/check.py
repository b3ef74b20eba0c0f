"""The independent check of heat networks."""

import numpy as np

from dispatch.fleet.common.accounts import Amounts, Arrays
from dispatch.fleet.common.audit import Audit
from dispatch.system.study import plant_texts


def check(audit: Audit, networks: Arrays, run: Amounts) -> None:
    values, names = audit.values, networks.names
    demand, given = values.column("heat_networks", "demand_mw"), np.zeros(networks.shape)
    fed = plant_texts(values.study, "heat_network").values()
    for network, heat in zip(fed, audit.accounts["heat_mw"], strict=True):
        if network:
            given[names.index(network)] += heat
    shortage, dumped = run["shortage_mw"], run["dumped_mw"]
    audit.require("the heat balance", names, np.abs(given + shortage - dumped - demand), demand)
    for rule, mw, most, column in (
        ("the limit on a shortage of heat", shortage, demand, "shortage_cost"),
        ("the limit on dumping heat", dumped, np.inf, "dump_cost"),
    ):
        cost = values.column("heat_networks", column)
        audit.require(rule, names, np.maximum(mw - np.where(np.isnan(cost), 0.0, most), -mw), mw)
        audit.rule_costs.append(mw * np.nan_to_num(cost) * networks.horizon.step_h)
