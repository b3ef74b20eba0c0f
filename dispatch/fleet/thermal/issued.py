"""What thermal units did in a plan that was issued, and what they did instead."""

from collections.abc import Mapping
from typing import Any

from dispatch.arrays import Floats
from dispatch.fleet.common.accounts import Amounts, ResultTables, recall_plants
from dispatch.fleet.thermal.arrays import Units
from dispatch.fleet.thermal.readings import OFF_SHARE
from dispatch.fleet.thermal.state import UnitState


def recall(units: Units, tables: ResultTables) -> Amounts:
    online, net_mw = recall_plants(units, tables, "online", "net_mw").values()
    heat_mw = tables.amounts("plants", "heat_mw", {"name": units.names}, optional=True)
    return {"online": online > 0.5, "net_mw": net_mw, "heat_mw": heat_mw}


def state_before(units: Units, tables: ResultTables, at_end: Mapping[str, Any]) -> dict[str, Any]:
    """A state from which the plan can have followed. What it does not tell is left unknown."""
    online, step_h = recall(units, tables)["online"], units.horizon.step_h
    start_cost = recall_plants(units, tables, "start_cost")["start_cost"]
    entries = {}
    for row, name in enumerate(units.names):
        was_on = bool(online[row, 0] and not start_cost[row, 0])
        at, hours = int((online[row] != was_on).argmax()), None
        if online[row, at] == was_on:  # it never switched
            if (total := at_end.get(name, {}).get("hours")) is not None:
                hours = max(total - len(units.horizon) * step_h, 0.0)
        elif not was_on and start_cost[row, at] <= units.starts.cost[row, at] + 1e-3:
            hours = max(float(units.min_down_h[row]) - at * step_h, 0.0)  # its start was hot
        entries[name] = UnitState(was_on, None if was_on else 0.0, hours, None).entry()
    return entries


def metered(units: Units, run: Amounts, net_mw: Floats) -> Amounts:
    """A unit that runs gives the heat that was planned."""
    idles = run["online"] & units.available & (units.min_mw == 0) & (net_mw >= 0)
    online = (net_mw > OFF_SHARE * units.min_mw + 1e-6) | idles
    return {"online": online, "net_mw": net_mw * online, "heat_mw": run["heat_mw"] * online}
