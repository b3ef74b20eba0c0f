"""Fill a network's first and last day with intervals in which nothing is used or paid for."""

from collections.abc import Callable
from math import inf

import numpy as np

from dispatch.arrays import Floats
from dispatch.inputs.importers.draft import Cells, Draft, Profile
from dispatch.inputs.importers.pypsa_network.timeline import Timeline
from dispatch.inputs.importers.units import ZERO_WHEN_IDLE

_RAMPS = ("ramp_up_mw_per_h", "ramp_down_mw_per_h")
_ZERO = {
    "buses": ("load_mw",),
    "lines": ("shift_deg",),
    **ZERO_WHEN_IDLE,
    "renewables": ("forecast_mw",),
    "storage": ("turbine_mw", "pump_mw", "inflow_mw", "loss_per_h"),
}
_LOOSEST: dict[str, Callable[[Floats], float]] = {"min_mwh": np.min, "capacity_mwh": np.max}


def fill_days(draft: Draft, timeline: Timeline) -> None:
    """With no load and no store at work, the idle intervals add nothing to the optimum."""
    if timeline.before or timeline.after:
        for table, rows in draft.rows.items():
            rows[:] = [_filled_row(table, cells, timeline) for cells in rows]


def _filled_row(table: str, cells: Cells, timeline: Timeline) -> Cells:
    return {
        column: value if isinstance(value, str) else _filled(table, column, value, timeline)
        for column, value in cells.items()
    }


def _filled(table: str, column: str, value: Profile, timeline: Timeline) -> Floats:
    values, widths = np.full(timeline.snapshots, value, float), (timeline.before, timeline.after)
    if column in _ZERO.get(table, ()):
        return np.pad(values, widths)
    if column in _RAMPS:
        values[0] = inf if timeline.before else values[0]
        return np.pad(values, widths, constant_values=inf)
    if column in _LOOSEST:
        return np.pad(values, widths, constant_values=_LOOSEST[column](values))
    return np.pad(values, widths, mode="edge")
