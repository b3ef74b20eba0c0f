"""What stores did in a plan that was issued, and what they did instead."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dispatch.arrays import Floats
from dispatch.fleet.common.accounts import Amounts, ResultTables, recall_plants
from dispatch.fleet.storage.table import Stores


def recall(stores: Stores, tables: ResultTables) -> Amounts:
    run = recall_plants(stores, tables, "turbine_mw", "pump_mw", "spill_mw", "water_value")
    return {**run, "level_mwh": stores.recall_levels(tables)}


def levels_before(stores: Stores, tables: ResultTables, _: Mapping[str, Any]) -> dict[str, float]:
    """The first interval's balance gives them."""
    run = recall(stores, tables)
    levels = (run["level_mwh"] - _gain_mwh(stores, run)) / stores.kept.clip(1e-9)
    return dict(zip(stores.names, levels[:, 0].clip(0.0).tolist(), strict=True))


def metered(stores: Stores, run: Amounts, net_mw: Floats) -> Amounts:
    """The level follows from the flows, with the inflow and the spill as planned."""
    flows = {**run, "turbine_mw": net_mw.clip(0.0), "pump_mw": (-net_mw).clip(0.0)}
    levels, level = np.zeros(stores.shape), stores.initial_mwh
    for at, gain_mwh in enumerate(_gain_mwh(stores, flows).T):
        level = levels[:, at] = level * stores.kept[:, at] + gain_mwh
    return {**flows, "level_mwh": levels}


def _gain_mwh(stores: Stores, run: Amounts) -> Floats:
    mw = run["pump_mw"] * stores.pump_efficiency - run["turbine_mw"] / stores.turbine_efficiency
    return np.asarray((mw + stores.inflow_mw - run["spill_mw"]) * stores.horizon.step_h)
