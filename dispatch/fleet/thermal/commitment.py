"""Which units are online: starts and stops, their costs, and minimum times.

Three 0/1 variables a unit and interval give the tightest known form of the minimum times (Rajan
and Takriti's turn-on inequalities). Where the commitment is given, their bounds fix all three.
"""

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.fleet.common.model import Model, Rule
from dispatch.fleet.thermal.arrays import Units
from dispatch.recourse.builder import ABSENT, Term


@dataclass(frozen=True)
class Status:
    online: Ints
    start: Ints
    stop: Ints
    """1 in the first interval off."""
    rules: tuple[Rule, ...]


def add_commitment(model: Model, units: Units) -> Status:
    fixed = np.column_stack([units.before.online, units.fixed_online])
    free_start = np.isnan(fixed[:, 0])  # then the first interval repeats what came before it
    fixed[free_start, 0] = fixed[free_start, 1]
    low, high = np.nan_to_num(fixed, nan=0.0), np.nan_to_num(fixed, nan=1.0)
    may_switch = np.ones_like(units.available)
    may_switch[free_start, 0] = False

    # If time runs out, every unit that may run does so.
    may_run = np.insert(~_owed(units, online=False), 0, True, axis=1)
    fallback = np.where(np.isnan(fixed), may_run, fixed)
    change = np.diff(fallback, axis=1)

    states = model.binaries(low, high, fallback)
    earlier, online = states[:, :-1], states[:, 1:]
    may_start, may_stop = high[:, 1:] > low[:, :-1], high[:, :-1] > low[:, 1:]
    start = model.binaries(low[:, 1:] > high[:, :-1], may_start & may_switch, change > 0)
    stop = model.binaries(low[:, :-1] > high[:, 1:], may_stop & may_switch, change < 0)
    model.add_cost(start, units.start_cost)
    _add_cold_starts(model, units, start, stop)
    if not units.is_decided:
        return Status(online, start, stop, ())
    model.rows((1, online), (-1, earlier), (-1, start), (1, stop), lower=0, upper=0)
    return Status(online, start, stop, _add_minimum_times(model, units, online, start, stop))


def _owed(units: Units, online: bool) -> Bools:
    """The first intervals, in which a unit must stay on, or off, as it was before the horizon."""
    hours = (units.min_up_h if online else units.min_down_h) - units.before.hours
    within = units.horizon.intervals(hours)[:, None] > np.arange(len(units.horizon))
    owed: Bools = within & (units.before.online == online)[:, None]
    return owed


def _add_recent(model: Model, rows: Ints, term: Term, reach: Floats) -> None:
    """Add to each row the term of each earlier interval, up to `reach` intervals back."""
    sign, columns = term
    for back in range(1, int(min(reach.max(initial=0), rows.shape[1] - 1)) + 1):
        model.add(np.where(reach >= back, rows, ABSENT)[:, back:], (sign, columns[:, :-back]))


def _add_cold_starts(model: Model, units: Units, start: Ints, stop: Ints) -> None:
    """A start costs the extra for being cold unless a recent stop makes it hot."""
    step_h = units.horizon.step_h
    extra = units.cold_start_cost - units.start_cost
    off_before = np.where(units.before.online == 0, units.before.hours, np.inf)
    hours_off = off_before[:, None] + np.arange(len(units.horizon)) * step_h
    may_be_cold = (extra > 0) & (hours_off > units.cold_after_h[:, None] + 1e-9)
    if not may_be_cold.any():
        return
    cold = model.variables(0, 1, may_be_cold)
    model.add_cost(cold, extra)
    rows = model.rows((1, start), (-1, cold), upper=0, where=may_be_cold)
    hot_for = np.where(may_be_cold.any(axis=1), np.floor(units.cold_after_h / step_h + 1e-9), 0)
    _add_recent(model, rows, (-1, stop), hot_for[:, None])


def _add_minimum_times(
    model: Model, units: Units, online: Ints, start: Ints, stop: Ints
) -> tuple[Rule, ...]:
    horizon = units.horizon
    index = np.arange(len(horizon))
    owed_on = _owed(units, online=True) & np.minimum.accumulate(units.available, axis=1)

    # A unit that must run does so until its next outage, however soon that comes.
    excused = ~units.available & units.must_run.any(axis=1, keepdims=True)
    since_excused = index - np.maximum.accumulate(np.where(excused, index, -1), axis=1)
    up = model.rows((1, start), (-1, online), upper=-1.0 * owed_on)
    up_for = np.minimum(horizon.intervals(units.min_up_h)[:, None], since_excused)
    _add_recent(model, up, (1, start), up_for - 1)
    down = model.rows((1, stop), (1, online), upper=1.0 - _owed(units, online=False))
    _add_recent(model, down, (1, stop), horizon.intervals(units.min_down_h)[:, None] - 1)
    largest_mw = float(np.minimum(units.max_mw, model.ceiling_mw).max(initial=1.0))
    advice = "Shorten the min_{}_h of '{{name}}' by {{amount}} h, so that it can {} for {{when}}."
    return tuple(
        Rule("minimum times", units.names, rows, advice.format(*words), interval_mw=largest_mw)
        for rows, words in ((up, ("up", "be off")), (down, ("down", "run")))
    )
