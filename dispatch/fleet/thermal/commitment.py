"""Which units are online: starts and stops, their costs, and minimum times.

Three 0/1 variables a unit and interval give the tightest known form of the minimum times (Rajan
and Takriti's turn-on inequalities). Where the commitment is given, their bounds fix all three.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.fleet.common.duties import Duty
from dispatch.fleet.common.model import Model, Rule
from dispatch.fleet.thermal.arrays import Units
from dispatch.recourse.builder import ABSENT, Term
from dispatch.recourse.switches import Sequences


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
    model.add_cost(stop, units.stop_cost)
    reached = _add_start_costs(model, units, start, stop)
    if not units.is_decided:
        return Status(online, start, stop, ())
    model.rows((1, online), (-1, earlier), (-1, start), (1, stop), lower=0, upper=0)
    if keeps_limits(model, units):
        model.sequences = _sequences(units, states, start, stop, reached)
    return Status(online, start, stop, _add_minimum_times(model, units, online, start, stop))


def keeps_limits(model: Model, units: Units) -> bool:
    """Whether there is a commitment to search, in which no unit may miss its own limits."""
    return units.is_decided and Duty.PLANT_LIMITS not in model.allowances


def _owed(units: Units, online: bool) -> Bools:
    """The first intervals, in which a unit must stay on, or off, as it was before the horizon."""
    hours = (units.min_up_h if online else units.min_down_h) - units.before.hours
    within = units.horizon.intervals(hours)[:, None] > np.arange(len(units.horizon))
    owed: Bools = within & (units.before.online == online)[:, None]
    return owed & np.minimum.accumulate(units.available, axis=1) if online else owed


def _least_lengths(units: Units) -> tuple[Floats, Floats]:
    """How many intervals a unit must have been off to run in each one, and on to be off in it."""
    horizon, index = units.horizon, np.arange(len(units.horizon))
    # A unit that must run does so until its next outage, however soon that comes.
    excused = ~units.available & units.must_run.any(axis=1, keepdims=True)
    since_excused = index - np.maximum.accumulate(np.where(excused, index, -1), axis=1)
    up_for = np.minimum(horizon.intervals(units.min_up_h)[:, None], since_excused)
    return np.broadcast_to(horizon.intervals(units.min_down_h)[:, None], units.shape), up_for


def _sequences(units: Units, states: Ints, start: Ints, stop: Ints, reached: Ints) -> Sequences:
    """The same rules once more, for the search to solve each unit on its own."""
    starts = units.starts
    layer = np.arange(len(starts.unit)) - starts.unit.searchsorted(starts.unit)
    shape = (layer.max(initial=-1) + 1, *units.shape)
    steps, after = np.full(shape, ABSENT), np.zeros(shape)
    steps[layer, starts.unit] = reached
    after[layer, starts.unit] = starts.after_intervals(units.horizon.step_h)
    barred = np.array([_owed(units, online=True), _owed(units, online=False)])
    guess = None if np.isnan(units.guess).all() else np.c_[units.before.online, units.guess]
    lengths = np.array(_least_lengths(units))
    return Sequences(states, start, stop, barred, lengths, steps, after, guess)


def _add_recent(model: Model, rows: Ints, term: Term, reach: Floats) -> None:
    """Add to each row the term of each earlier interval, up to `reach` intervals back."""
    sign, columns = term
    for back in range(1, int(min(reach.max(initial=0), rows.shape[1] - 1)) + 1):
        model.add(np.where(reach >= back, rows, ABSENT)[:, back:], (sign, columns[:, :-back]))


def _add_start_costs(model: Model, units: Units, start: Ints, stop: Ints) -> Ints:
    """Return the variables of the steps beyond the hottest."""
    starts, owners = units.starts, units.starts.unit
    extra_cost = starts.extra_cost + starts.extra_fuel_mwh * units.fuel_cost[owners]
    reached = _add_start_steps(model, units, start[owners], stop[owners], extra_cost)
    model.add_cost(start, starts.cost + starts.fuel_mwh * units.fuel_cost)
    model.add_cost(reached, extra_cost)
    model.book(units, "starts", (1, start))
    for account, each in units.per_fuel.items():
        model.book(units, account, (starts.fuel_mwh * each, start))
        model.book(units, account, (starts.extra_fuel_mwh * each[owners], reached), owners=owners)
    return reached


def _add_start_steps(model: Model, units: Units, start: Ints, stop: Ints, cost: Floats) -> Ints:
    """For each step beyond the hottest, 1 if a start reaches it, for lack of a recent stop."""
    starts, step_h, count = units.starts, units.horizon.step_h, len(units.horizon)
    off_before = np.where(units.before.online == 0, units.before.hours, np.inf)
    possible = starts.reached(off_before[:, None] + np.arange(count) * step_h)
    possible &= (cost != 0) | (starts.extra_fuel_mwh != 0)
    reached = model.variables(0, 1, possible)
    recent = starts.after_intervals(step_h) * possible.any(axis=1, keepdims=True)
    rows = model.rows((1, start), (-1, reached), upper=0, where=possible)
    _add_recent(model, rows, (-1, stop), recent)

    # A step that saves money or fuel would be claimed without cause, so it is held down too.
    saves = possible & ((cost < 0) | (starts.extra_fuel_mwh < 0))
    model.rows((1, reached), (-1, start), upper=0, where=saves)
    for back in range(1, min(int((recent * saves).max(initial=0)), count - 1) + 1):
        barred = (saves & (recent >= back))[:, back:]
        model.rows((1, reached[:, back:]), (1, stop[:, :-back]), upper=1, where=barred)
    return reached


def _add_minimum_times(
    model: Model, units: Units, online: Ints, start: Ints, stop: Ints
) -> tuple[Rule, ...]:
    down_for, up_for = _least_lengths(units)
    up = model.rows((1, start), (-1, online), upper=-1.0 * _owed(units, online=True))
    _add_recent(model, up, (1, start), up_for - 1)
    down = model.rows((1, stop), (1, online), upper=1.0 - _owed(units, online=False))
    _add_recent(model, down, (1, stop), down_for - 1)
    largest_mw = float(np.minimum(units.max_mw, model.ceiling_mw).max(initial=1.0))
    advice = "Shorten the min_{}_h of '{{name}}' by {{amount}} h, so that it can {} for {{when}}."
    rule = partial(
        Rule, "minimum times", units.names, interval_mw=largest_mw, duty=Duty.PLANT_LIMITS
    )
    return rule(up, advice.format("up", "be off")), rule(down, advice.format("down", "run"))
