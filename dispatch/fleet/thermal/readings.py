"""Meter readings of thermal units, in place of the state that a plan expected."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from math import isnan

from dispatch.fleet.common.cells import varies
from dispatch.fleet.common.readings import Readings
from dispatch.fleet.thermal.state import STATE_KEY, UnitState
from dispatch.system.state import State
from dispatch.system.study import Records, Study
from dispatch.wording import amount

OFF_SHARE = 0.02
"""A meter may show a little for a unit that is off: up to this share of its minimum."""


def read(study: Study, state: State, readings: Readings) -> State:
    units, is_derated = study.tables["thermal"], varies(study, "thermal", "max_mw")
    carried, kept = dict(state.carried.get(STATE_KEY, {})), dict(state.kept.get("thermal", {}))
    for row, unit, (output_mw, hours) in readings.of(units, "output_mw", "hours"):
        name, min_mw = units.names[unit], units.numbers["min_mw"][unit]
        output_mw = 0.0 if output_mw <= OFF_SHARE * min_mw else output_mw
        if not is_derated[unit]:
            rated_mw = units.overridden.get((unit, "max_mw"), 0.0), units.numbers["max_mw"][unit]
            readings.require_within(row, "output_mw", "max_mw", max(rated_mw))
        if hours < 0 < output_mw:
            message = f"'{name}' is off (hours = {hours:g}), yet gives {output_mw:g} MW."
            readings.refuse(row, "hours", message, "Make output_mw 0, or hours positive.")
        planned = UnitState(**carried[name]) if name in carried else _as_in_table(units, unit)
        found = _as_read(planned, output_mw, hours, may_idle=min_mw == 0)
        if _describe(found) != _describe(planned):
            text = f"'{name}' is {_describe(found)}, but was to be {_describe(planned)}."
            readings.differences.append(text)
        ramp_mw = units.numbers["ramp_up_mw_per_h"][unit] * study.settings.step_minutes / 60
        if output_mw > 0 and output_mw + found.lost_mw < min_mw - ramp_mw:
            found = replace(found, output_mw=float(min_mw - ramp_mw))
            readings.warnings.append(
                f"'{name}' reads {amount(output_mw)} MW, and its ramp would not take it to its "
                f"minimum of {amount(min_mw)} MW in one step. It counts as running up, and as "
                "getting there all the same. If it cannot, enter an outage."
            )
        carried[name] = found.entry()
        if found.online != planned.online:
            readings.warnings.extend(_switched(name, found, isnan(hours), name in kept))
            if name in kept:
                kept[name] = _staying(kept[name], found.online)
    return replace(
        state, carried={**state.carried, STATE_KEY: carried}, kept={**state.kept, "thermal": kept}
    )


def _as_in_table(units: Records, unit: int) -> UnitState:
    hours, output_mw = (float(units.numbers[key][unit]) for key in ("initial_hours", "initial_mw"))
    online = hours > 0 or (isnan(hours) and output_mw != 0)
    known_mw = None if isnan(output_mw) and online else output_mw if online else 0.0
    return UnitState(online, known_mw, abs(hours) if abs(hours) < float("inf") else None, None)


def _as_read(planned: UnitState, output_mw: float, hours: float, may_idle: bool) -> UnitState:
    """A unit with a minimum is off at 0 MW, whatever the sign of its hours.

    One that has switched against the plan did so just now, unless its hours say otherwise.
    """
    says_on = planned.online if isnan(hours) or hours == 0 else hours > 0
    online = bool(output_mw > 0 or (says_on and (isnan(output_mw) or may_idle)))
    is_same = online == planned.online
    since = (planned.hours if is_same else 0.0) if isnan(hours) else abs(hours)
    if not online:
        return UnitState(False, 0.0, since, planned.max_mw)
    unread_mw = planned.output_mw if is_same else None
    loading_mw = unread_mw if isnan(output_mw) else output_mw + planned.lost_mw
    return replace(planned, online=True, output_mw=loading_mw, hours=since)


def _describe(unit: UnitState) -> str:
    if not unit.online:
        return "off"
    return "on" if unit.output_mw is None else f"at {amount(unit.output_mw - unit.lost_mw)} MW"


def _switched(name: str, unit: UnitState, is_sudden: bool, needs_notice: bool) -> list[str]:
    sentences = [f"The readings have '{name}' {'on' if unit.online else 'off'}, against the plan."]
    if is_sudden:
        switch = "started" if unit.online else "stopped"
        sentences.append(f"With no hours given, it counts as having just {switch}.")
    if needs_notice:
        sentences.append("It is not switched back within its notice_h.")
    if not unit.online:
        sentences.append("It may be started again: if it has tripped, enter an outage.")
    return [" ".join(sentences)] if sentences[1:] else []


def _staying(planned: Sequence[float], online: bool) -> list[float]:
    """The planned commitment, from where it agrees with the unit again."""
    against = len(list(takewhile(lambda status: status != online, planned)))
    return [float(online)] * against + list(planned[against:])
