"""Warnings of thermal units that are implausible, are off unexpectedly, or switch in one jump."""

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import Floats, previous, rows_with
from dispatch.fleet.common.accounts import Accounts, Amounts
from dispatch.fleet.common.conflicts import real_mw
from dispatch.fleet.thermal.arrays import Units
from dispatch.system.values import Values
from dispatch.wording import amount, named

_MOST_UNITS = 8
_JUMP_MW = 0.01
_MOST_TOTAL_EFFICIENCY = 1.25
"""Condensing the flue gas of a wet fuel can give a fifth more than its lower heating value."""


def doubts(units: Units, values: Values) -> list[str]:
    return [*_chp_doubts(units), *_forced_off(units, values)]


def _forced_off(units: Units, values: Values) -> list[str]:
    """Units that must run but cannot, and units that a derating takes off altogether."""
    horizon, caps = units.horizon, values.outage_caps("thermal")
    min_mw, rated_mw = values.column("thermal", "min_mw"), values.column("thermal", "max_mw")
    left_mw, must_run = np.minimum(rated_mw, caps), values.column("thermal", "must_run") > 0
    derated, excused = ~units.available & (left_mw > 0), must_run & ~units.must_run
    warnings = []
    for row in rows_with(derated | excused):
        off, causes = derated[row] | excused[row], []
        if (hours := derated[row]).any():
            source = "an outage" if (caps[row] < rated_mw[row])[hours].all() else "its max_mw"
            causes.append(
                f"{source} leaves it {amount(left_mw[row, hours].min())} MW, below its minimum of "
                f"{amount(min_mw[row, hours].max())} MW"
            )
        if (excused[row] & (left_mw[row] == 0)).any():
            causes.append("it is unavailable")
        if (excused[row] & units.available[row] & units.within_notice[row]).any():
            causes.append(f"it needs {units.notice_h[row]:g} h of notice")
        if (resting := excused[row] & units.available[row] & ~units.within_notice[row]).any():
            when = f"for {horizon.describe(resting, dated=False)} " if causes else ""
            causes.append(f"{when}it is still within its min_down_h of {units.min_down_h[row]:g}")
        duty = "must run, but is" if excused[row].any() else "is"
        warnings.append(
            f"'{units.names[row]}' ({amount(rated_mw[row, off].max())} MW) {duty} off for "
            f"{horizon.describe(off)}: {', and '.join(causes)}."
        )
    if (rest := len(warnings) - _MOST_UNITS) > 0:
        warnings[_MOST_UNITS:] = [f"{rest} more units are off for such reasons."]
    return warnings


def jump_warnings(units: Units, run: Amounts, _: Accounts) -> Iterator[str]:
    """Ramps bind only while a unit is online, so without further limits it may jump past them."""
    on, power = run["online"], units.loading_mw(run)
    starts = units.started(on) & np.isinf(units.start_mw) & (power > units.min_mw + _JUMP_MW)
    yield from _jumps(units, "start_mw", power * starts, units.ramp_up_mw_per_h)

    earlier = np.maximum(np.arange(len(units.horizon)) - 1, 0)
    last_mw = previous(np.nan_to_num(units.before.output_mw), power)
    stops = ~on & units.available  # a unit that trips has no say in how it stops
    stops &= np.isinf(units.stop_mw[:, earlier]) & (last_mw > units.min_mw[:, earlier] + _JUMP_MW)
    yield from _jumps(units, "stop_mw", stops * last_mw, units.ramp_down_mw_per_h)


def _jumps(units: Units, column: str, step_mw: Floats, ramp_mw_per_h: Floats) -> Iterator[str]:
    names, horizon = units.names, units.horizon
    ramp_mw = ramp_mw_per_h * horizon.step_h
    jumps = step_mw > ramp_mw + _JUMP_MW
    if not jumps.any():
        return
    row, at = np.unravel_index((jumps * step_mw).argmax(), jumps.shape)
    ends = ["0", amount(step_mw[row, at])][:: 1 if column == "start_mw" else -1]
    others = [names[other] for other in rows_with(jumps) if other != row]
    yield (
        f"'{names[row]}' goes from {ends[0]} to {ends[1]} MW in one step, at "
        f"{horizon.times[at]:%H:%M on %Y-%m-%d}, though it ramps by at most "
        f"{amount(ramp_mw[row, at])} MW a step while online. "
        + (f"The same goes for {named(others)}. " if others else "")
        + f"Set {column} to limit that; an empty one means no limit."
    )


def _chp_doubts(units: Units) -> Iterator[str]:
    chp, names = units.chp, units.names
    loading = np.minimum(units.max_mw, chp.loading_per_heat * real_mw(chp.max_heat_mw))
    loading = real_mw(np.where(loading > 0, loading, units.max_mw).clip(units.min_mw))
    heat, fuel = real_mw(chp.heat_at(loading)), units.fuel_use.at(loading, units.available)
    given = loading + (1 - chp.power_loss) * heat
    total = np.divide(given, fuel, out=np.zeros(fuel.shape), where=(fuel > 0) & (heat > 0))
    for row in rows_with(total > _MOST_TOTAL_EFFICIENCY):
        yield (
            f"At full heat, '{names[row]}' would give {total[row].max():.0%} of its fuel's energy "
            "as power and heat. Its efficiency or curve must be the electrical one, not the total."
        )
    for row in rows_with(stuck := np.isnan(units.fixed_online) & units.overheats):
        yield (
            f"'{names[row]}' cannot run for {units.horizon.describe(stuck[row])}: as a "
            "back-pressure unit, it would give more than its max_heat_mw even at its min_mw. "
            "Check those two and its power_to_heat."
        )
