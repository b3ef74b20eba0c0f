"""The independent check of heat stores."""

import numpy as np

from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.common.audit import Audit
from dispatch.fleet.common.reservoirs import Reservoirs


def check(audit: Audit, stores: Reservoirs, run: Amounts) -> None:
    heat, level, caps = run["heat_mw"], run["level_mwh"], audit.values.outage_caps("heat_stores")
    for limit, flow in (("discharge_mw", heat), ("charge_mw", -heat)):
        most = np.minimum(audit.values.column("heat_stores", limit), caps)
        audit.require(limit, stores.names, flow - most, flow)
    audit.require("the lowest level of zero", stores.names, -level)
    audit.require_levels("heat_stores", stores, level, -heat)
    audit.book(stores, heat_mw=heat, level_mwh=level)
