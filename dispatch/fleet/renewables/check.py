"""The independent check of wind and solar."""

from functools import partial

import numpy as np

from dispatch.fleet.common.accounts import Amounts, Arrays
from dispatch.fleet.common.audit import Audit


def check(audit: Audit, plants: Arrays, run: Amounts) -> None:
    column, mw = partial(audit.values.column, "renewables"), run["net_mw"]
    most = np.nanmin(
        [column("forecast_mw"), column("max_mw"), audit.values.outage_caps("renewables")], axis=0
    )
    least = np.where(column("curtailable") == 0, most, column("min_mw").clip(max=most))
    audit.require("the forecast or max_mw", plants.names, mw - most, mw)
    audit.require("the limit on curtailment", plants.names, least - mw, mw)
    mwh = mw * plants.horizon.step_h
    audit.book(
        plants,
        net_mw=mw,
        output_mwh=mwh,
        spare_up_mw=most - mw,
        spare_down_mw=mw - least,
        cost=mwh * column("cost_linear"),
    )
