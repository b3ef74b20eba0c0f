"""Stretches of consecutive intervals, and which of them are too constant to be chance."""

import math

import numpy as np

from dispatch.arrays import Bools, Floats, Ints, runs

SAME_MW = 1e-6
"""Values this close are equal: a difference of two equal loads is not always exactly zero."""

_FALSE_ALARMS = 1e-6
"""The expected count of false alarms if repeats were independent. It is tiny, as they cluster."""
_PAUSE_H = 6
_MIN_VARYING_STRETCH_H = 48
_MIN_VARYING_TOTAL_H = 72


def mark(stretches: Ints, size: int) -> Bools:
    marked = np.zeros(size, dtype=bool)
    for first, after in stretches:
        marked[first:after] = True
    return marked


def stuck_runs(values: Floats, step_h: float, least_h: float) -> Ints:
    """`(first, after)` for each run of one value that is too long to be chance.

    The threshold comes from the series itself. One that is rounded coarsely repeats itself often,
    and needs a longer run. One that never varies for days on end, such as a flat forecast or a
    synthetic pattern, is constant by nature and has no such runs.
    """
    repeats = np.abs(np.diff(values)) <= SAME_MW
    constant = runs(repeats) + np.array([0, 1])
    long: Ints = constant[_lengths(constant) >= max(min(least_h, _PAUSE_H) / step_h, 3)]
    if not long.size:
        return long

    present = np.append(0, np.cumsum(~np.isnan(values)))
    between = np.concatenate([[0], long.ravel(), [len(values)]]).reshape(-1, 2)
    varying = _lengths(present[between])
    if varying[varying * step_h >= _MIN_VARYING_STRETCH_H].sum() * step_h < _MIN_VARYING_TOTAL_H:
        return long[:0]

    chance_repeats = repeats.sum() - (_lengths(long) - 1).sum()
    chance = (chance_repeats + 1) / (varying.sum() + 2)
    needed = 1 + math.log(_FALSE_ALARMS / present[-1]) / math.log(chance)
    stuck: Ints = long[_lengths(long) >= max(needed, least_h / step_h)]
    return stuck


def _lengths(stretches: Ints) -> Ints:
    return stretches[:, 1] - stretches[:, 0]
