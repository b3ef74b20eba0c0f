"""The state that a plan starts from, corrected by overrides and by meter readings."""

from math import isnan

from dispatch.fleet.common.readings import Readings
from dispatch.fleet.kinds import KINDS
from dispatch.system.state import State
from dispatch.system.study import Study
from dispatch.wording import named


def with_overrides(study: Study, state: State, earlier: Study | None) -> tuple[Study, State]:
    """Overrides of initial values replace what is carried over, unless `earlier` had the same."""
    for kind in KINDS:
        if kind.carried and kind.carried.correct and kind.carried.key in state.carried:
            study, state = kind.carried.correct(study, state, earlier)
    return study, state


def with_readings(study: Study, state: State, readings: Readings) -> State:
    """Each kind takes its own. A plant that has none stays as the plan has it."""
    for kind in KINDS:
        if kind.carried and kind.carried.read:
            state = kind.carried.read(study, state, readings)
    records, unused = readings.records, []
    for row, name in enumerate(records.names):
        given = [column for column, cells in records.numbers.items() if not isnan(cells[row])]
        if given and not any((row, column) in readings.used for column in given):
            unused.append(name)
    readings.problems.raise_if_any()
    if unused:
        readings.warnings.append(
            f"{records.place}: the readings of {named(unused, 10)} are not used. A plan starts "
            "from the output_mw and hours of thermal units, and the level_mwh of stores."
        )
    return state
