"""Thermal units in the program: limits on the loading, heat, ramps, and start and stop limits."""

from functools import partial

import numpy as np

from dispatch.arrays import Floats, Ints, previous
from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.common.duties import Duty
from dispatch.fleet.common.model import Block, Model, Offer, Rule, Spare
from dispatch.fleet.thermal.arrays import Units
from dispatch.fleet.thermal.commitment import Status, add_commitment
from dispatch.fleet.thermal.cuts import add_trajectory_cuts, lift_ramps
from dispatch.fleet.thermal.running import Running, add_running_costs
from dispatch.recourse.builder import ABSENT


def add(model: Model, units: Units) -> Block:
    status, max_mw = add_commitment(model, units), np.minimum(units.max_mw, model.ceiling_mw)
    online, undecided = status.online, np.isnan(units.fixed_online)
    loading = model.variables(
        np.where(units.fixed_online == 1, units.min_mw, 0.0),
        np.where(units.fixed_online == 0, 0.0, max_mw),
    )
    model.rows((1, loading), (-max_mw, online), upper=0, where=undecided)
    model.rows((1, loading), (-units.min_mw, online), lower=0, where=undecided)
    model.note_switch(loading, online, units.min_mw)
    running, step_h = Running(online, loading, max_mw), units.horizon.step_h
    filled = add_running_costs(model, units, running)
    heat, lost = _add_heat(model, units, running), units.chp.power_loss
    model.book(units, "net_mw", (1, loading), (-lost, heat))
    model.book(units, "output_mwh", (step_h, loading), (-lost * step_h, heat))
    model.book(units, "heat_mw", (1, heat))
    model.book(units, "room_up_mw", (max_mw, online), (-1, loading))
    model.book(units, "room_down_mw", (1, loading), (-units.min_mw, online))
    up, down = _add_ramps(model, units, status, loading, max_mw)
    starting, stopping, at_once = _add_switching_limits(model, units, status, loading, max_mw)
    add_trajectory_cuts(model, units, status, running, heat, filled)
    lift_ramps(model, units, status, max_mw, up.rows, down.rows)
    handover, last_stop = _add_handover(model, units, status, loading)
    ramp_rows = [up.rows, starting.rows, stopping.rows, last_stop]
    model.offers.append(_offer(units, running, heat, ramp_rows))

    def read(values: Floats, _: Floats) -> Amounts:
        is_on = values[online] > 0.5
        heat_mw = np.where(is_on & (heat != ABSENT), values[heat], 0.0)
        return {"online": is_on, "net_mw": values[loading] - lost * heat_mw, "heat_mw": heat_mw}

    return Block(read, (up, down, starting, stopping, at_once, *handover, *status.rules))


def _add_heat(model: Model, units: Units, running: Running) -> Ints:
    chp, (online, loading, max_mw) = units.chp, running
    most_mw = np.minimum(chp.heat_at(max_mw), model.ceiling_mw)
    heat = model.variables(0, most_mw, most_mw > 0)
    model.note_switch(heat, online)
    model.rows((1, heat), (-most_mw, online), upper=0, where=most_mw > 0)
    model.rows(
        (1, loading),
        (-chp.loading_per_heat, heat),
        lower=0,
        upper=np.where(chp.back_pressure, 0.0, np.inf),
        where=(most_mw > 0) | chp.back_pressure,
    )
    return heat


def _offer(units: Units, running: Running, heat: Ints, ramp_rows: list[Ints]) -> Offer:
    chp, (online, loading, max_mw) = units.chp, running
    most_mw = np.where(chp.back_pressure | (units.fixed_online == 0), 0.0, max_mw - units.min_mw)
    gives_heat = (heat != ABSENT) & ~chp.back_pressure
    mw = {
        "up": [Spare([(max_mw, online), (-1, loading)])],
        "down": [
            Spare([(1, loading), (-units.min_mw, online)]),
            Spare([(1, loading), (-chp.loading_per_heat, heat)], where=gives_heat),
        ],
    }
    ramps = {"up": units.ramp_up_mw_per_h, "down": units.ramp_down_mw_per_h}
    return Offer(units, most_mw, mw, ramp_mw_per_h=ramps, ramp_rows=ramp_rows, online=online)


def _add_ramps(
    model: Model, units: Units, status: Status, loading: Ints, max_mw: Floats
) -> tuple[Rule, ...]:
    """Ramps bind while `online − start` is 1. A start or stop leaves only the output limits."""
    step_h = units.horizon.step_h
    initial = units.before.output_mw
    known = ~np.isnan(initial)
    earlier = np.column_stack([model.variables(initial, initial, known), loading[:, :-1]])
    earlier_min, earlier_max = previous(initial, units.min_mw), previous(initial, max_mw)
    rise, fall = units.ramp_up_mw_per_h * step_h, units.fall_mw
    up = model.rows(
        (1, loading),
        (-1, earlier),
        (-rise, status.online),
        (rise - max_mw, status.start),
        (earlier_min, status.stop),
        upper=0,
        where=(earlier != ABSENT) & (rise < max_mw - earlier_min),
    )
    down = model.rows(
        (1, earlier),
        (-1, loading),
        (-fall, status.online),
        (fall + units.min_mw, status.start),
        (-earlier_max, status.stop),
        upper=0,
        where=(earlier != ABSENT) & (fall < earlier_max - units.min_mw),
    )
    advice = "Raise the {} of '{{name}}' by {{amount}}, for {{when}}."
    rule = partial(Rule, "ramps", units.names, scale=1 / step_h, duty=Duty.PLANT_LIMITS)
    return (
        rule(up, advice.format("ramp_up_mw_per_h")),
        rule(down, advice.format("ramp_down_mw_per_h")),
    )


def _add_switching_limits(
    model: Model, units: Units, status: Status, loading: Ints, max_mw: Floats
) -> tuple[Rule, ...]:
    starting = model.rows(
        (1, loading),
        (-max_mw, status.online),
        (max_mw - units.start_mw, status.start),
        upper=0,
        where=units.start_mw < max_mw,
    )
    stopping = model.rows(
        (1, loading),
        (-max_mw, status.online),
        (max_mw - units.stop_mw, np.roll(status.stop, -1, axis=1)),
        upper=0,
        where=(units.stop_mw < max_mw) & (np.arange(len(units.horizon))[::-1] > 0),
    )
    # The output before the horizon cannot be changed, so it can only forbid a stop.
    excess = units.before.output_mw[:, None] - units.stop_mw[:, :1]
    too_high = (excess > 1e-5) & units.available[:, :1] & units.is_decided
    at_once = model.rows((excess, status.stop[:, :1]), upper=0, where=too_high)
    advice = "Raise the {} of '{{name}}' by {{amount}} MW, for {{when}}."
    rule = partial(Rule, "start and stop limits", units.names, duty=Duty.PLANT_LIMITS)
    return (
        rule(starting, advice.format("start_mw")),
        rule(stopping, advice.format("stop_mw")),
        rule(at_once, advice.format("stop_mw")),
    )


def _add_handover(
    model: Model, units: Units, status: Status, loading: Ints
) -> tuple[list[Rule], Ints]:
    """Also return the rows that hold `stop_mw` for a stop just after the horizon."""
    names, handover = units.names, units.handover
    if handover.is_free:
        return [], np.full(units.shape, ABSENT)
    last_mw, least_mw = np.full(loading.shape, np.inf), np.zeros(loading.shape)
    last_mw[:, -1], least_mw[:, -1] = handover.last_mw, handover.least_last_mw
    advice = {
        "Let '{name}' start for {when}, though it must be off again before its min_up_h is over.": (
            model.rows((1, status.start), upper=0, where=handover.no_start)
        ),
        "Let '{name}' stop for {when}, though it must run again before its min_down_h is over.": (
            model.rows((1, status.stop), upper=0, where=handover.no_stop)
        ),
        "Raise the stop_mw of '{name}' by {amount} MW, for its coming stop.": (
            last := model.rows((1, loading), upper=last_mw, where=np.isfinite(last_mw))
        ),
        "Lower the coming min_mw of '{name}' by {amount} MW.": (
            model.rows((least_mw, status.online), (-1, loading), upper=0, where=least_mw > 0)
        ),
    }
    rule = partial(Rule, "limits from the next day", names, duty=Duty.HANDOVER)
    rules = [rule(rows, text) for text, rows in advice.items()]
    return rules, np.where(handover.stops_at_once[:, None], last, ABSENT)
