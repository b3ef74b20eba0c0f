"""The independent check of stores."""

from functools import partial

import numpy as np

from dispatch.arrays import previous
from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.common.audit import Audit
from dispatch.fleet.storage.table import Stores


def check(audit: Audit, stores: Stores, run: Amounts) -> None:
    column, caps = partial(audit.values.column, "storage"), audit.values.outage_caps("storage")
    names, step_h, level = stores.names, stores.horizon.step_h, run["level_mwh"]
    turbine, pump, spill = run["turbine_mw"], run["pump_mw"], run["spill_mw"]
    for rule, flow, most in (
        ("turbine_mw", turbine, np.minimum(column("turbine_mw"), caps)),
        ("pump_mw", pump, np.minimum(column("pump_mw"), caps)),
        ("the inflow", spill, column("inflow_mw")),
    ):
        audit.require(rule, names, np.maximum(flow - most, -flow), flow)
    audit.require("capacity_mwh", names, level - column("capacity_mwh"), level)
    audit.require("min_mwh", names, column("min_mwh") - level, level)
    gain = column("pump_efficiency") * pump - turbine / column("turbine_efficiency")
    expected = previous(stores.initial_mwh, level) + step_h * (gain + column("inflow_mw") - spill)
    audit.require("the level balance", names, np.abs(level - expected), level + turbine + pump)
    miss = np.zeros_like(level)
    miss[:, -1] = np.abs(level[:, -1] - stores.final_mwh)
    audit.require("final_mwh", names, miss, level)
    both = np.minimum(turbine, pump) * (1 - column("simultaneous"))
    audit.require("the ban on pumping while generating", names, both)
    audit.book(stores, net_mw=turbine - pump, output_mwh=turbine * step_h)
