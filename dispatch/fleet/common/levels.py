"""The level of a store in the program."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.fleet.common.duties import Duty
from dispatch.fleet.common.model import Model, Rule
from dispatch.fleet.common.reservoirs import Reservoirs
from dispatch.recourse.builder import ABSENT, Term


class Levels(NamedTuple):
    end: Ints
    """The variables for the level at each interval's end."""
    start: Ints
    """Those for its start. The first is absent, since it is `initial_mwh`."""
    balance: Ints
    """The rows whose savings are the worth of one more MWh in the store."""
    rules: tuple[Rule, ...]


def add_levels(
    model: Model,
    stores: Reservoirs,
    outflows: Sequence[Term],
    most_moved_mwh: Floats,
    group: str,
    below_minimum: str,
    inflow_mwh: Floats | float = 0.0,
) -> Levels:
    """`outflows` take MWh from the level, and move it by at most `most_moved_mwh` an interval."""
    # The level's limits are rows, which can be relaxed. Its own bounds only keep it finite for the
    # certificate. They lie beyond its reach, or they would take a part of the energy's value.
    initial, reach = stores.initial_mwh[:, None], 1 + 1.1 * most_moved_mwh.cumsum(axis=1)
    lowest = initial * stores.kept.cumprod(axis=1) - reach
    level = model.variables(np.maximum(lowest, 0.0), initial + reach)
    earlier = np.column_stack([np.full(len(level), ABSENT), level[:, :-1]])
    first = np.arange(len(stores.horizon)) == 0
    received = inflow_mwh + first * initial * stores.kept
    balance = model.rows(
        (1, level), (-stores.kept, earlier), *outflows, lower=received, upper=received, priced=True
    )
    within = model.rows((1, level), lower=stores.min_mwh, upper=stores.capacity_mwh)
    final = stores.final_mwh[:, None]
    at_end = model.rows((1, level), lower=final, upper=final, where=first[::-1] & ~np.isnan(final))
    beyond = "Let the level of '{name}' go up to {amount} MWh %s, for {when}."
    change = "%s the final_mwh of '{name}' by {amount} MWh."
    passes = beyond % "above capacity_mwh", beyond % below_minimum
    rules = (
        Rule(group, stores.names, within, *passes, duty=Duty.PLANT_LIMITS),
        Rule(group, stores.names, at_end, change % "Raise", change % "Lower", duty=Duty.END_LEVELS),
    )
    return Levels(level, earlier, balance, rules)
