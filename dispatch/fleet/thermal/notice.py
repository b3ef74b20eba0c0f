"""The commitment that a re-plan keeps, since a unit needs notice to start or to stop."""

import numpy as np

from dispatch.arrays import Bools, Floats, rows_with, runs
from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.thermal.arrays import Before, Units
from dispatch.system.values import Values


def keeps(units: Units, run: Amounts, count: int) -> Floats:
    planned = run["online"][:, count:]
    within = np.arange(planned.shape[1]) < units.horizon.intervals(units.notice_h)[:, None]
    return np.where(within, planned, np.nan)


def kept_commitment(values: Values, available: Bools, before: Before) -> Floats:
    """1 or 0 where it is kept, and else NaN.

    An outage overrules it. A planned run is then left to the re-plan, if it would come too soon
    after that stop, or be cut short.
    """
    kept, horizon = values.kept("thermal"), values.horizon
    if values.study.settings.commitment.mode == "given":
        return kept
    numbers, wanted = values.study.tables["thermal"].numbers, np.where(available, kept, 0.0)
    for row in rows_with(wanted == 1):
        shortest_run = int(horizon.intervals(numbers["min_up_h"][row]))
        stopped_h = -before.hours[row] if before.online[row] == 0 else 0.0
        for first, after in runs(wanted[row] == 1).tolist():
            too_soon = first * horizon.step_h - stopped_h < numbers["min_down_h"][row] - 1e-9
            too_short = (wanted[row, first : first + shortest_run] == 0).any()
            if (first > 0 or before.online[row] == 0) and (too_soon or too_short):
                kept[row, first:after] = np.nan
            else:
                stopped_h = after * horizon.step_h
    return kept
