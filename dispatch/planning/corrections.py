"""Correct the state that an earlier plan hands over, with the values that were set by hand."""

from __future__ import annotations

from dataclasses import replace
from math import isnan, nan

from dispatch.system.state import State, UnitState
from dispatch.system.study import Records, Study


def corrected_start(study: Study, state: State, earlier: Study | None) -> tuple[Study, State]:
    """Overrides of `initial_mw`, `initial_hours` and `initial_mwh` replace what was carried over.

    Those that the `earlier` plan's study had as well were about that plan's start, not this one's.
    """
    units, stores = study.tables["thermal"], study.tables["storage"]
    outputs, hours, levels = (
        _newly_set(study, earlier, *cell)
        for cell in (
            ("thermal", "initial_mw"),
            ("thermal", "initial_hours"),
            ("storage", "initial_mwh"),
        )
    )
    carried, warnings = dict(state.units), list(study.warnings)
    for row, name in enumerate(units.names):
        if name in carried and (name in outputs or name in hours):
            unit = _unit(units, row, carried[name], outputs.get(name, nan), hours.get(name, nan))
            if unit.online != carried[name].online and name not in hours:
                warnings.append(
                    f"'{name}' is set to start {'on' if unit.online else 'off'}, unlike in "
                    f"{state.source}, and counts as having long been so. Set its initial_hours too."
                )
            carried[name] = unit

    # The end level defaults to the table's initial level, which a correction must not move.
    final = stores.numbers["final_mwh"].copy()
    for row, name in enumerate(stores.names):
        if isnan(final[row]) and (row, "initial_mwh") in stores.overridden:
            if name in levels or earlier is None:
                final[row] = stores.overridden[row, "initial_mwh"]
            else:
                before = earlier.tables["storage"]
                final[row] = before.numbers["final_mwh"][before.names.index(name)]
    stores = replace(stores, numbers={**stores.numbers, "final_mwh": final})
    levels = {name: levels.get(name, level) for name, level in state.levels_mwh.items()}
    return (
        replace(study, tables={**study.tables, "storage": stores}, warnings=tuple(warnings)),
        replace(state, units=carried, levels_mwh=levels),
    )


def _newly_set(study: Study, earlier: Study | None, table: str, column: str) -> dict[str, float]:
    def cells(records: Records) -> dict[str, float]:
        rows = [row for row, key in records.overridden if key == column]
        return {records.names[row]: float(records.numbers[column][row]) for row in rows}

    then = cells(earlier.tables[table]) if earlier else {}
    now = cells(study.tables[table])
    return {
        name: value for name, value in now.items() if not isnan(value) and then.get(name) != value
    }


def _unit(
    units: Records, row: int, carried: UnitState, output_mw: float, hours: float
) -> UnitState:
    """What is not set (NaN) is kept, as long as the unit stays on or off as it was."""
    if isnan(hours):
        idles = carried.online and units.numbers["min_mw"][row] == 0
        online = output_mw > 0 or bool(idles)
        kept = carried.hours if online == carried.online else None
        return replace(carried, online=online, output_mw=output_mw, hours=kept)
    if hours < 0:
        return replace(carried, online=False, output_mw=0.0, hours=-hours)
    if isnan(output_mw) and carried.online:
        output_mw = carried.output_mw
    return replace(carried, online=True, output_mw=output_mw, hours=hours)
