"""The independent check of boilers and heat pumps."""

from functools import partial

import numpy as np

from dispatch.fleet.boilers.table import is_electric
from dispatch.fleet.common.accounts import Amounts, Arrays
from dispatch.fleet.common.audit import Audit


def check(audit: Audit, boilers: Arrays, run: Amounts) -> None:
    values, heat, step_h = audit.values, run["heat_mw"], boilers.horizon.step_h
    column, electric = partial(values.column, "boilers"), is_electric(values.study)[:, None]
    most = np.minimum(column("max_heat_mw"), values.outage_caps("boilers"))
    audit.require("max_heat_mw", boilers.names, np.maximum(heat - most, -heat), heat)
    taken_mw = heat / column("efficiency")
    fuel_mwh = np.where(electric, 0.0, taken_mw * step_h)
    co2_t = fuel_mwh * values.of_fuels("boilers", "co2_t_per_mwh")
    cost = fuel_mwh * values.of_fuels("boilers", "price") + co2_t * values.setting("co2_price")
    audit.book(
        boilers,
        net_mw=np.where(electric, -taken_mw, 0.0),
        heat_mw=heat,
        fuel_mwh=fuel_mwh,
        co2_t=co2_t,
        cost=cost + heat * step_h * column("cost_linear"),
    )
