"""Thermal units in the program: output limits, running costs, ramps, and start and stop limits."""

import numpy as np

from dispatch.arrays import Floats, Ints, previous
from dispatch.fleet.common.model import Block, Model, Rule
from dispatch.fleet.thermal.arrays import Units
from dispatch.fleet.thermal.commitment import Status, add_commitment
from dispatch.recourse.builder import ABSENT


def add(model: Model, units: Units) -> Block:
    status, max_mw = add_commitment(model, units), np.minimum(units.max_mw, model.ceiling_mw)
    undecided = np.isnan(units.fixed_online)
    power = model.variables(
        np.where(units.fixed_online == 1, units.min_mw, 0.0),
        np.where(units.fixed_online == 0, 0.0, max_mw),
    )
    model.rows((1, power), (-max_mw, status.online), upper=0, where=undecided)
    model.rows((1, power), (-units.min_mw, status.online), lower=0, where=undecided)
    model.note_switch(power, status.online, units.min_mw)
    cost = units.cost.times(units.horizon.step_h)
    model.add_cost(status.online, cost.fixed)
    model.add_cost(power, cost.linear, cost.quadratic)
    model.book(units, "net_mw", (1, power))
    model.book(units, "room_up_mw", (max_mw, status.online), (-1, power))
    model.book(units, "room_down_mw", (1, power), (-units.min_mw, status.online))
    for account, curve in units.curves.items():
        model.book(units, account, (curve.fixed, status.online), (curve.linear, power))
        model.book(units, account, (curve.quadratic, power), squared=True)
    rules = (
        *_add_ramps(model, units, status, power, max_mw),
        *_add_switching_limits(model, units, status, power, max_mw),
        *_add_handover(model, units, status, power),
        *status.rules,
    )
    return Block(lambda x, _: {"online": x[status.online] > 0.5, "net_mw": x[power]}, rules)


def _add_ramps(
    model: Model, units: Units, status: Status, power: Ints, max_mw: Floats
) -> tuple[Rule, ...]:
    """Ramps bind while `online − start` is 1. A start or stop leaves only the output limits."""
    step_h = units.horizon.step_h
    initial = units.before.output_mw
    known = ~np.isnan(initial)
    earlier = np.column_stack([model.variables(initial, initial, known), power[:, :-1]])
    earlier_min, earlier_max = previous(initial, units.min_mw), previous(initial, max_mw)
    with np.errstate(invalid="ignore"):
        lost = -np.diff(units.max_mw, axis=1, prepend=units.before.max_mw[:, None])
    rise = units.ramp_up_mw_per_h * step_h
    fall = np.fmax(units.ramp_down_mw_per_h * step_h, lost)
    up = model.rows(
        (1, power),
        (-1, earlier),
        (-rise, status.online),
        (rise - max_mw, status.start),
        (earlier_min, status.stop),
        upper=0,
        where=(earlier != ABSENT) & (rise < max_mw - earlier_min),
    )
    down = model.rows(
        (1, earlier),
        (-1, power),
        (-fall, status.online),
        (fall + units.min_mw, status.start),
        (-earlier_max, status.stop),
        upper=0,
        where=(earlier != ABSENT) & (fall < earlier_max - units.min_mw),
    )
    advice = "Raise the {} of '{{name}}' by {{amount}}, for {{when}}."
    return (
        Rule("ramps", units.names, up, advice.format("ramp_up_mw_per_h"), scale=1 / step_h),
        Rule("ramps", units.names, down, advice.format("ramp_down_mw_per_h"), scale=1 / step_h),
    )


def _add_switching_limits(
    model: Model, units: Units, status: Status, power: Ints, max_mw: Floats
) -> tuple[Rule, ...]:
    starting = model.rows(
        (1, power),
        (-max_mw, status.online),
        (max_mw - units.start_mw, status.start),
        upper=0,
        where=units.start_mw < max_mw,
    )
    stopping = model.rows(
        (1, power[:, :-1]),
        (-max_mw[:, :-1], status.online[:, :-1]),
        ((max_mw - units.stop_mw)[:, :-1], status.stop[:, 1:]),
        upper=0,
        where=(units.stop_mw < max_mw)[:, :-1],
    )
    # The output before the horizon cannot be changed, so it can only forbid a stop.
    excess = units.before.output_mw[:, None] - units.stop_mw[:, :1]
    too_high = (excess > 1e-5) & units.available[:, :1] & units.is_decided
    at_once = model.rows((excess, status.stop[:, :1]), upper=0, where=too_high)
    advice = "Raise the {} of '{{name}}' by {{amount}} MW, for {{when}}."
    group = "start and stop limits"
    return (
        Rule(group, units.names, starting, advice.format("start_mw")),
        Rule(group, units.names, stopping, advice.format("stop_mw")),
        Rule(group, units.names, at_once, advice.format("stop_mw")),
    )


def _add_handover(model: Model, units: Units, status: Status, power: Ints) -> list[Rule]:
    names, handover = units.names, units.handover
    if handover.is_free:
        return []
    last_mw, least_mw = np.full(power.shape, np.inf), np.zeros(power.shape)
    last_mw[:, -1], least_mw[:, -1] = handover.last_mw, handover.least_last_mw
    advice = {
        "Let '{name}' start for {when}, though it must be off again before its min_up_h is over.": (
            model.rows((1, status.start), upper=0, where=handover.no_start)
        ),
        "Let '{name}' stop for {when}, though it must run again before its min_down_h is over.": (
            model.rows((1, status.stop), upper=0, where=handover.no_stop)
        ),
        "Raise the stop_mw of '{name}' by {amount} MW, for its coming stop.": (
            model.rows((1, power), upper=last_mw, where=np.isfinite(last_mw))
        ),
        "Lower the coming min_mw of '{name}' by {amount} MW.": (
            model.rows((least_mw, status.online), (-1, power), upper=0, where=least_mw > 0)
        ),
    }
    return [Rule("limits from the next day", names, rows, text) for text, rows in advice.items()]
