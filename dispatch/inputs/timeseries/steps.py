"""How long each row lasts, when only its stamp is given.

A wide space between two stamps is either a coarser step or missing rows. Only a space that keeps
recurring is a step, so that a gap is never filled with the value before it.
"""

import numpy as np

from dispatch.arrays import Ints
from dispatch.system.horizon import HOUR

_RUN_INSIDE = 12
_RUN_AT_EDGE = 2
_STEPS = (60, 300, 600, 900, 1200, 1800, HOUR)


def usual_step(instants: Ints, default: int = HOUR) -> int:
    """The commonest space between sorted instants. Of equals, the shortest."""
    spaces = np.diff(instants)
    spaces, counts = np.unique(spaces[spaces > 0], return_counts=True)
    return int(spaces[counts.argmax()]) if len(spaces) else default


def infer_lengths(starts: Ints) -> Ints:
    """How many seconds each row lasts, given sorted, distinct starts."""
    spaces = np.diff(starts)
    if not len(spaces):
        return np.full(len(starts), HOUR)
    firsts = np.flatnonzero(np.diff(spaces, prepend=0))
    runs, sizes = spaces[firsts], np.diff(firsts, append=len(spaces))
    needed = np.full(len(runs), _RUN_INSIDE)
    needed[[0, -1]] = _RUN_AT_EDGE
    is_step = (runs == usual_step(starts)) | ((sizes >= needed) & np.isin(runs, _STEPS))
    latest = np.maximum.accumulate(np.where(is_step, np.arange(len(runs)), is_step.argmax()))
    steps = np.repeat(runs[latest], sizes)
    return np.append(np.minimum(spaces, steps), steps[-1])


def widen_sparse(starts: Ints, ends: Ints) -> Ints:
    """New ends for a column that is coarser than its table, such as one filled every other row."""
    spaces = np.diff(starts)
    sparse = (spaces > (ends - starts)[:-1]) & np.isin(spaces, _STEPS)
    if not sparse.any():
        return ends
    firsts = np.flatnonzero(np.diff(spaces * sparse, prepend=-1))
    sizes = np.diff(firsts, append=len(spaces))
    regular = sparse & np.repeat(sizes >= min(2 * _RUN_INSIDE, max(len(spaces), 2)), sizes)
    lengths = np.append(spaces * regular, 0)
    # The last value of a run lasts as long as the others, if there is room.
    closing = np.minimum(np.roll(lengths, 1), np.append(spaces, HOUR))
    return np.asarray(np.maximum(ends, starts + np.maximum(lengths, closing)))


def coarsest_step(starts: Ints, ends: Ints) -> int:
    """The longest row length among those that fill a day, or 5% of the time, in all."""
    lengths, counts = np.unique(ends - starts, return_counts=True)
    time = lengths * counts
    return int(lengths[time >= min(24 * HOUR, time.sum() / 20, time.max())].max())
