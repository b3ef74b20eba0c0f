"""Thermal units: plants that burn fuel, and that are committed to be on or off."""

from dataclasses import replace

from dispatch.fleet.common.kind import Carried, Kind
from dispatch.fleet.thermal import check, conflicts, hazards, model, resolve, results, state, table
from dispatch.fleet.thermal.arrays import Units

THERMAL = Kind(
    key="thermal",
    title="Thermal units",
    noun="thermal unit",
    columns=table.COLUMNS,
    rating="max_mw",
    problems=table.problems,
    warnings=table.warnings,
    resolve=resolve.resolve,
    capability=conflicts.capability,
    conflicts=conflicts.conflicts,
    add=model.add,
    check=check.check,
    carried=Carried(state.STATE_KEY, state.UnitState, state.state_after, state.correct),
    without_handover=Units.without_handover,
    committed_as=lambda units, run: replace(
        units, fixed_online=run["online"].astype(float), is_decided=False
    ),
    causes=results.CAUSES,
    accounts=results.accounts,
    tables=results.tables,
    limits=results.limits,
    room=results.idle_room,
    hazards=hazards.hazards,
)
