"""What thermal units hand from one plan to the next, and its correction by hand."""

from dataclasses import asdict, dataclass, replace
from math import isfinite, isnan, nan
from typing import Annotated, Any

from pydantic import Field

from dispatch.fleet.common.accounts import Accounts, Amounts
from dispatch.fleet.common.cells import newly_set
from dispatch.fleet.thermal.arrays import Units
from dispatch.system.state import State
from dispatch.system.study import Records, Study

STATE_KEY = "units"
_Amount = Annotated[float, Field(ge=-1e-3, allow_inf_nan=False)]


@dataclass(frozen=True)
class UnitState:
    online: bool
    output_mw: _Amount | None
    """For CHP, the loading. None: not known."""
    hours: _Amount | None
    """How long it has been on or off. None: since before anything known, so nothing is owed."""
    max_mw: _Amount | None
    """Its maximum in the last interval, since a falling maximum loosens the ramp."""
    lost_mw: _Amount = 0.0
    """The power that a CHP unit's heat cost, which a meter does not show."""

    def entry(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value or key != "lost_mw"}


def state_after(units: Units, run: Amounts, _: Accounts, count: int) -> dict[str, Any]:
    hours = units.hours_in_state(run["online"])[:, 1:]
    lost_mw = units.chp.power_loss * run["heat_mw"]
    columns = (run["online"], units.loading_mw(run), hours, units.max_mw, lost_mw)
    rows = zip(units.names, *(column[:, count - 1].tolist() for column in columns), strict=True)
    return {
        name: UnitState(online, mw, _finite(hours), _finite(most), lost).entry()
        for name, online, mw, hours, most, lost in rows
    }


def _finite(value: float) -> float | None:
    return value if isfinite(value) else None


def correct(study: Study, state: State, earlier: Study | None) -> tuple[Study, State]:
    """Overrides of `initial_mw` and `initial_hours` replace what was carried over."""
    units = study.tables["thermal"]
    outputs = newly_set(study, earlier, "thermal", "initial_mw")
    hours = newly_set(study, earlier, "thermal", "initial_hours")
    carried, warnings = dict(state.carried[STATE_KEY]), list(study.warnings)
    for row, name in enumerate(units.names):
        if name in carried and (name in outputs or name in hours):
            before = UnitState(**carried[name])
            unit = _unit(units, row, before, outputs.get(name, nan), hours.get(name, nan))
            if unit.online != before.online and name not in hours:
                warnings.append(
                    f"'{name}' is set to start {'on' if unit.online else 'off'}, unlike in "
                    f"{state.source}, and counts as having long been so. Set its initial_hours too."
                )
            carried[name] = unit.entry()
    state = replace(state, carried={**state.carried, STATE_KEY: carried})
    return replace(study, warnings=tuple(warnings)), state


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
        return replace(carried, online=False, output_mw=0.0, hours=_finite(-hours))
    is_kept = isnan(output_mw) and carried.online
    known_mw = carried.output_mw if is_kept else _finite(output_mw)
    return replace(carried, online=True, output_mw=known_mw, hours=_finite(hours))
