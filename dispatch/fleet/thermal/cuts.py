"""Cuts for the search: a unit cannot be at full load just after a start, or just before a stop.

Every schedule keeps them, unless a re-plan must miss the units' limits. They only stop the
relaxation from starting a unit a little at a time. They bound the loading, and with it the heat and
each segment of a curve.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatch.arrays import Bools, Floats, Ints, previous
from dispatch.fleet.common.model import Model
from dispatch.fleet.thermal.arrays import Units
from dispatch.fleet.thermal.commitment import Status, keeps_limits
from dispatch.fleet.thermal.running import Running
from dispatch.recourse.builder import ABSENT

_MOST_STEPS = 8


class _Switch(NamedTuple):
    """The starts, or the stops, at one distance from each interval, and the loading they allow."""

    variables: Ints
    cap_mw: Floats


def add_trajectory_cuts(
    model: Model, units: Units, status: Status, running: Running, heat: Ints, filled: Ints
) -> None:
    if not keeps_limits(model, units):
        return
    segments, every = units.fuel_use.segments, np.arange(len(units.names))
    switches = list(_switches(units, status, running.max_mw))

    def bound(variables: Ints, owners: Ints, most_at: Callable[[Floats], Floats]) -> None:
        most = most_at(running.max_mw)
        terms = [(most - most_at(cap_mw), switch[owners]) for switch, cap_mw in switches]
        helps = np.any([(less > 0) & (switch != ABSENT) for less, switch in terms], axis=0)
        limit = (-most, running.online[owners])
        model.cuts((1, variables), limit, *terms, where=helps & (variables != ABSENT))

    model.cuts((1, status.stop), where=_too_soon_to_stop(units))
    bound(running.loading, every, lambda mw: mw)
    bound(heat, every, lambda mw: np.minimum(units.chp.heat_at(mw), model.ceiling_mw))
    bound(filled, segments.unit, lambda mw: segments.filled(mw) - segments.filled(units.min_mw))


def lift_ramps(
    model: Model, units: Units, status: Status, max_mw: Floats, up: Ints, down: Ints
) -> None:
    """The rows of the ramps allow any loading at a start or a stop. The units' limits do not."""
    if keeps_limits(model, units):
        model.lift(up, ((max_mw - units.start_mw).clip(0.0), status.start))
        model.lift(down, (_earlier((max_mw - units.stop_mw).clip(0.0), 0.0), status.stop))


def _too_soon_to_stop(units: Units) -> Bools:
    """The first intervals, by which a unit cannot have come down from its initial output."""
    initial_mw, stop_mw = units.before.output_mw, units.stop_mw
    lowest_mw = previous(initial_mw, initial_mw[:, None] - units.fall_mw.cumsum(axis=1))
    too_high = lowest_mw > previous(stop_mw[:, 0], stop_mw) + 1e-5
    return np.logical_and.accumulate(too_high & units.available, axis=1)


def _switches(units: Units, status: Status, max_mw: Floats) -> Iterator[_Switch]:
    """The nearest starts and stops, as many as `min_up_h` keeps from happening together."""
    shortest = np.maximum(units.horizon.intervals(units.min_up_h), 1)[:, None]
    shortest[units.must_run.any(axis=1)] = 1  # an outage may cut such a unit's run short
    rise, fall = units.ramp_up_mw_per_h * units.horizon.step_h, _later(units.fall_mw, np.inf)
    start, since = status.start, units.start_mw
    stop, until = _later(status.stop, ABSENT), units.stop_mw
    for steps in range(min(_MOST_STEPS, int(shortest.max(initial=0) + 1) // 2 + 1)):
        for count, switch, cap_mw in ((2 * steps, start, since), (2 * steps + 1, stop, until)):
            yield _Switch(
                np.where(count < shortest, switch, ABSENT), cap_mw.clip(units.min_mw, max_mw)
            )
        start, since = _earlier(start, ABSENT), _earlier(since, np.inf) + rise
        stop, until = _later(stop, ABSENT), _later(until, np.inf) + fall


def _earlier(values: NDArray[Any], first: float) -> NDArray[Any]:
    return np.insert(values[:, :-1], 0, first, axis=1)


def _later(values: NDArray[Any], last: float) -> NDArray[Any]:
    return _earlier(values[:, ::-1], last)[:, ::-1]
