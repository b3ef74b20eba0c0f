"""The independent check of stores."""

from functools import partial

import numpy as np

from dispatch.arrays import previous
from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.common.audit import Audit
from dispatch.fleet.common.duties import plant_limit
from dispatch.fleet.storage.table import Stores


def check(audit: Audit, stores: Stores, run: Amounts) -> None:
    column, caps = partial(audit.values.column, "storage"), audit.values.outage_caps("storage")
    names, step_h, level = stores.names, stores.horizon.step_h, run["level_mwh"]
    turbine, pump, spill = run["turbine_mw"], run["pump_mw"], run["spill_mw"]
    turbine_mw, pump_mw = (np.minimum(column(flow), caps) for flow in ("turbine_mw", "pump_mw"))
    for rule, flow, most in (
        ("turbine_mw", turbine, turbine_mw),
        ("pump_mw", pump, pump_mw),
        ("the inflow", spill, column("inflow_mw")),
    ):
        audit.require(rule, names, np.maximum(flow - most, -flow), flow)
    above, below = level - column("min_mwh"), column("capacity_mwh") - level
    audit.require("min_mwh", names, -above, level, plant_limit("MWh"))
    gain = column("pump_efficiency") * pump - turbine / column("turbine_efficiency")
    audit.require_levels("storage", stores, level, gain + column("inflow_mw") - spill)
    both = np.minimum(turbine, pump) * (1 - column("simultaneous"))
    audit.require("the ban on charging while discharging", names, both)

    initial, is_free = stores.initial_mwh, np.isnan(column("final_mwh")[:, :1])
    end_value = np.nan_to_num(column("end_value")[:, -1:]) * is_free
    lowest, highest = stores.limits_before_mwh
    above_before = previous((initial - lowest).clip(0.0), above)
    below_before = previous((highest - initial).clip(0.0), below)
    audit.book(
        stores,
        net_mw=turbine - pump,
        level_mwh=level,
        output_mwh=turbine * step_h,
        spare_up_mw=turbine_mw - turbine + pump,
        spare_down_mw=pump_mw + turbine - pump,
        spare_up_mwh=np.minimum(above, above_before) * column("turbine_efficiency"),
        spare_down_mwh=np.minimum(below, below_before) / column("pump_efficiency"),
        cost=column("cycle_cost") * turbine * step_h
        - end_value * (level - previous(initial, level)),
    )
