"""Thermal units: plants that burn fuel, and that are committed to be on or off."""

from dataclasses import replace

from dispatch.fleet.common.kind import Carried, Kind, plant_details
from dispatch.fleet.thermal import (
    check,
    conflicts,
    hazards,
    issued,
    model,
    notice,
    points,
    readings,
    resolve,
    results,
    starts,
    state,
    table,
)
from dispatch.fleet.thermal.arrays import Units

THERMAL = Kind(
    key="thermal",
    title="Thermal units",
    noun="thermal unit",
    holds_reserves="by default",
    columns=table.COLUMNS,
    rating="max_mw",
    problems=table.problems,
    warnings=table.warnings,
    resolve=resolve.resolve,
    capability=conflicts.capability,
    conflicts=conflicts.conflicts,
    add=model.add,
    check=check.check,
    carried=Carried(
        state.STATE_KEY,
        state.UnitState,
        state.state_after,
        state.correct,
        readings.read,
        issued.state_before,
    ),
    without_handover=Units.without_handover,
    committed_as=lambda units, run: replace(
        units, fixed_online=run["online"].astype(float), is_decided=False
    ),
    recall=issued.recall,
    keeps=notice.keeps,
    metered=issued.metered,
    causes=results.CAUSES,
    accounts=results.accounts,
    tables=results.tables,
    limits=results.limits,
    call_rates=results.call_rates,
    room=results.idle_room,
    doubts=hazards.doubts,
    hazards=hazards.jump_warnings,
)
CURVES = plant_details(
    key="curves",
    title="Curves",
    noun="curve point",
    role="detail",
    columns=points.COLUMNS,
    label_columns=("name", "output_mw"),
    problems=points.problems,
    warnings=points.warnings,
)
STARTS = plant_details(
    key="starts",
    title="Starts",
    noun="start step",
    role="detail",
    columns=starts.COLUMNS,
    label_columns=("name", "off_h"),
    problems=starts.problems,
    warnings=starts.warnings,
)
