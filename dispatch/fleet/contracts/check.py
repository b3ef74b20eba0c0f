"""The independent check of contracts."""

import numpy as np

from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.common.audit import Audit
from dispatch.fleet.common.blocks import Products


def check(audit: Audit, contracts: Products, run: Amounts) -> None:
    values, bought = audit.values, run["traded_mw"]
    caps, bought_mwh = values.outage_caps("contracts"), bought * values.horizon.step_h
    done = contracts.kept_mw.clip(-caps, caps)
    least = np.fmin(values.column("contracts", "min_mw").clip(-caps, caps), done)
    most = np.fmax(values.column("contracts", "max_mw").clip(-caps, caps), done)
    audit.require("the done trade", contracts.names, np.nan_to_num(np.abs(bought - done)), bought)
    audit.require("max_mw", contracts.names, bought - most, bought)
    audit.require("min_mw", contracts.names, least - bought, bought)
    audit.require_blocks("contracts", bought, done)
    audit.book(
        contracts,
        net_mw=bought,
        output_mwh=bought_mwh,
        spare_up_mw=most - bought,
        spare_down_mw=bought - least,
        cost=bought_mwh * values.column("contracts", "price"),
    )
