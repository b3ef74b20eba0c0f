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
    least = {"net_mw": low}
    for account, curve in units.curves.items():
        falls = (curve.linear < 0) | (curve.fixed < 0)  # then it is not least at the least output
        least[account] = np.where(falls, -np.inf, curve.at(low, on))
    room = np.where(off, 0.0, units.max_mw - units.min_mw)
    most = {"net_mw": high, "output_mwh": high * units.horizon.step_h, "room_up_mw": room}
    return least, most | {"size_mw": real_mw(units.max_mw) + units.min_mw}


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
    barred = units.must_run & (units.fixed_online == 0) & units.is_decided
    for row in rows_with(barred):
        yield (
            f"'{units.names[row]}' must run, but the commitment table has it off for "
            f"{horizon.describe(barred[row])}. Clear those cells, or its must_run."
        )
