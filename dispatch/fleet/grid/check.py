"""The independent check of the grid, which works the flows out again from the injections."""

import numpy as np

from dispatch.arrays import sums_by
from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.common.audit import Audit
from dispatch.fleet.common.duties import Duty, Miss
from dispatch.fleet.grid.load_flow import load_flow
from dispatch.fleet.grid.network import Grid
from dispatch.system.siting import BUS_LOAD, BUSES, LINES, bus_zones, plant_buses

_EXTENT = "for {when}: by up to {amount} MW, and {total} MWh in all."
_SHORT = Miss(Duty.DEMAND, f"The load at the bus '{{name}}' can no longer be met {_EXTENT}")
_OVER = Miss(
    Duty.DEMAND,
    f"The bus '{{name}}' has more power than its lines can take {_EXTENT} If a plant there has to "
    "stop, enter an outage for it.",
)


def check(audit: Audit, grid: Grid, run: Amounts) -> None:
    if not grid.names:
        return
    values, lines, buses = audit.values, grid.lines, len(grid.names)
    net_mw, unserved_mw = audit.accounts["net_mw"], run["unserved_mw"]
    size = np.abs(net_mw).sum(axis=0)
    audit.require("the balance at this bus", grid.names, unserved_mw, size, _SHORT)
    audit.require("the balance at this bus", grid.names, -unserved_mw, size, _OVER)

    own_mw = sums_by(plant_buses(values.study), net_mw, buses) + unserved_mw
    own_mw -= values.column(BUSES, BUS_LOAD)
    zones, weights = bus_zones(values.study), values.column(BUSES, "load_share")
    scheduled_mw = sums_by(zones, own_mw + lines.arrivals_mw(run["flow_mw"], buses), buses)[zones]
    totals = sums_by(zones, weights, buses)[zones]
    shares = np.divide(weights, totals, out=grid.shares.copy(), where=np.abs(totals) > 1e-9)
    flow_mw, left_mw = load_flow(lines, own_mw - shares * scheduled_mw, run["flow_mw"])

    caps, forward = values.outage_caps(LINES), values.column(LINES, "max_mw")
    reverse = values.column(LINES, "reverse_mw")
    reverse = np.where(np.isnan(reverse), forward, reverse)
    flows = np.array([flow_mw, run["flow_mw"]])
    for rule, most_mw, mw in (("max_mw", forward, flows), ("reverse_mw", reverse, -flows)):
        if values.study.has_line_limits:
            audit.require(rule, lines.names, mw.max(axis=0) - np.minimum(most_mw, caps), size)
    audit.require("the balance of its island", grid.names, np.abs(left_mw), size)
    audit.require("the load flow", lines.names, np.abs(flow_mw - run["flow_mw"]), size)
