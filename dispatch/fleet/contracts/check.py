"""The independent check of contracts."""

from dispatch.fleet.common.accounts import Amounts, Arrays
from dispatch.fleet.common.audit import Audit


def check(audit: Audit, contracts: Arrays, run: Amounts) -> None:
    values, bought = audit.values, run["traded_mw"]
    caps, bought_mwh = values.outage_caps("contracts"), bought * values.horizon.step_h
    least, most = values.column("contracts", "min_mw"), values.column("contracts", "max_mw")
    audit.require("max_mw", contracts.names, bought - most.clip(-caps, caps), bought)
    audit.require("min_mw", contracts.names, least.clip(-caps, caps) - bought, bought)
    cost = bought_mwh * values.column("contracts", "price")
    audit.book(contracts, net_mw=bought, output_mwh=bought_mwh, cost=cost)
