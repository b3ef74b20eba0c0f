"""What thermal units can do at the least and the most, and where their own limits conflict."""

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import rows_with
from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.common.conflicts import Capability, exceeds, real_mw
from dispatch.fleet.thermal.arrays import Units
from dispatch.wording import amount, rounded_up


def capability(units: Units) -> tuple[Amounts, Amounts]:
    on, off = units.fixed_online == 1, units.fixed_online == 0
    low, high = np.where(on, units.min_mw, 0.0), np.where(off, 0.0, units.max_mw)
    chp, step_h = units.chp, units.horizon.step_h
    least_heat, most_heat = chp.heat_at(low), np.where(off, 0.0, chp.heat_at(high))
    least_mw = low - chp.power_loss * np.where(chp.power_loss > 0, least_heat, 0.0)
    most_mw = np.multiply(chp.power_to_heat, most_heat, out=high.copy(), where=chp.back_pressure)
    least = {
        "net_mw": least_mw,
        "output_mwh": least_mw * step_h,
        "heat_mw": np.where(chp.back_pressure, least_heat, 0.0),
        "starts": on & (units.was_online(units.fixed_online) == 0),
    }
    for account, curve in units.burnt.items():
        least[account] = np.where(curve.falls, -np.inf, curve.at(low, on))
    room = np.where(off, 0.0, units.max_mw - units.min_mw)
    return least, {
        "net_mw": most_mw,
        "output_mwh": most_mw * step_h,
        "heat_mw": most_heat,
        "room_up_mw": room,
        "spare_up_mw": np.where(chp.back_pressure, 0.0, room),
        "ramp_up_mw_per_h": units.ramp_up_mw_per_h,
        "ramp_down_mw_per_h": units.ramp_down_mw_per_h,
        "size_mw": real_mw(units.max_mw) + units.min_mw,
    }


def conflicts(units: Units, fleet: Capability) -> Iterator[str]:
    horizon = units.horizon
    was_off = units.was_online(units.fixed_online) == 0
    goes_off = np.column_stack([units.fixed_online[:, 1:], np.ones(len(units.names))]) == 0
    for column, limit, switching in (
        ("start_mw", units.start_mw, was_off),
        ("stop_mw", units.stop_mw, goes_off),
    ):
        stuck = switching & (units.fixed_online == 1) & exceeds(units.min_mw, limit)
        for row in rows_with(stuck):
            at = stuck[row].argmax()
            least = units.min_mw[row, at]
            yield (
                f"'{units.names[row]}' may produce {amount(limit[row, at])} MW ({column}) for "
                f"{horizon.describe(stuck[row])}, but its minimum is {amount(least)} MW. "
                f"Raise {column} by {rounded_up(least - limit[row, at])} MW."
            )
    chp, bound = units.chp, (units.fixed_online == 1) | units.must_run
    heat_mw = units.min_mw / np.maximum(chp.loading_per_heat, 1e-9)
    for row in rows_with(hot := bound & units.overheats):
        at = hot[row].argmax()
        yield (
            f"'{units.names[row]}' is online for {horizon.describe(hot[row])}, and as a "
            f"back-pressure unit gives {amount(heat_mw[row, at])} MW of heat at its minimum. Raise "
            f"its max_heat_mw by {rounded_up(heat_mw[row, at] - chp.max_heat_mw[row, at])} MW, "
            "or take it offline."
        )
    barred = units.must_run & (units.fixed_online == 0) & units.is_decided
    for row in rows_with(barred):
        yield (
            f"'{units.names[row]}' must run, but the commitment table has it off for "
            f"{horizon.describe(barred[row])}. Clear those cells, or its must_run."
        )
