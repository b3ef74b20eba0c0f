"""The independent check of contracts."""

from dispatch.fleet.common.accounts import Amounts, Arrays
from dispatch.fleet.common.audit import Audit


def check(audit: Audit, contracts: Arrays, run: Amounts) -> None:
    values, bought = audit.values, run["traded_mw"]
    caps, bought_mwh = values.outage_caps("contracts"), bought * values.horizon.step_h
    least = values.column("contracts", "min_mw").clip(-caps, caps)
    most = values.column("contracts", "max_mw").clip(-caps, caps)
    audit.require("max_mw", contracts.names, bought - most, bought)
    audit.require("min_mw", contracts.names, least - bought, bought)
    audit.require_blocks("contracts", bought)
    audit.book(
        contracts,
        net_mw=bought,
        output_mwh=bought_mwh,
        spare_up_mw=most - bought,
        spare_down_mw=bought - least,
        cost=bought_mwh * values.column("contracts", "price"),
    )
