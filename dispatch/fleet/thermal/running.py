"""Running cost and fuel use in the program, exactly, whether or not a curve is convex."""

from typing import NamedTuple

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.fleet.common.model import Model
from dispatch.fleet.thermal.arrays import Units
from dispatch.recourse.builder import ABSENT


class Running(NamedTuple):
    online: Ints
    loading: Ints
    max_mw: Floats


def add_running_costs(model: Model, units: Units, running: Running) -> Ints:
    """Return the variables that say how full each segment of a curve is."""
    online, loading, _ = running
    cost, owners = units.cost.times(units.horizon.step_h), units.fuel_use.segments.unit
    filled = _add_segments(model, units, running)
    model.add_cost(online, cost.fixed + cost.bends_at(units.min_mw))
    model.add_cost(loading, cost.linear, cost.quadratic)
    model.add_cost(filled, cost.steeper)
    for account, curve in units.burnt.items():
        fixed = curve.fixed + curve.bends_at(units.min_mw)
        model.book(units, account, (fixed, online), (curve.linear, loading))
        model.book(units, account, (curve.quadratic, loading), squared=True)
        model.book(units, account, (curve.steeper, filled), owners=owners)
    return filled


def _add_segments(model: Model, units: Units, running: Running) -> Ints:
    """A variable for the part of each segment that lies between the minimum and the loading.

    Along a convex stretch they fill in order by themselves. Each further stretch has a 0/1
    variable, which lets it fill only when the stretch before it is full.
    """
    segments, (online, loading, max_mw) = units.fuel_use.segments, running
    unit, may_run = segments.unit, units.fixed_online != 0
    width = (segments.filled(max_mw) - segments.filled(units.min_mw)) * may_run[unit]
    filled = model.variables(0, width, width > 0)
    is_bent = np.isin(np.arange(len(units.names)), unit)[:, None] & may_run
    parts = model.rows((1, loading), (-units.min_mw, online), lower=0, upper=0, where=is_bent)
    model.add(parts[unit], (-1, filled))

    opens = units.flattens & (segments.low_mw > units.min_mw[unit]) & (width > 0)
    reached = model.binaries(0, 1, fallback=0, where=opens)
    model.note_switch(filled, online[unit])
    model.note_switch(reached, online[unit])
    own, following = _stretches(opens | (segments.low_mw == 0))
    gates = np.take_along_axis(np.where(opens, reached, online[unit]), own, axis=0)
    model.rows((1, filled), (-width, gates), upper=0, where=width > 0)
    later = np.take_along_axis(reached, following, axis=0)
    model.rows((1, filled), (-width, later), lower=0, where=(width > 0) & (later != ABSENT))
    return filled


def _stretches(begins: Bools) -> tuple[Ints, Ints]:
    """For each segment, the first of its own stretch, and the first of the next, or else 0."""
    index, count = np.arange(len(begins))[:, None], len(begins)
    own = np.maximum.accumulate(np.where(begins, index, 0), axis=0)
    ahead = np.where(np.roll(begins, -1, axis=0), index + 1, count)
    return own, np.minimum.accumulate(ahead[::-1], axis=0)[::-1] % max(count, 1)
