"""Round the parts of a sum so that they add up to the rounded sum, in every interval."""

import numpy as np

from dispatch.arrays import Bools, Floats, Ints

_NOISE = 0.005
"""Values that differ by less count as equal."""
_STEADY, _HELD, _CONSTANT, _LIMIT, _NEARLY_WHOLE = 1, 2, 4, 16, 64
"""How firmly a part is rounded one way. Each outweighs any remainder, and those before it."""


def round_parts(
    parts: Floats, low: Floats | float = -np.inf, high: Floats | float = np.inf
) -> Ints:
    """Round to whole numbers by largest remainder. Parts are rows, and intervals are columns.

    Each value goes to one of the two whole numbers next to it, and a whole number stays. As far as
    the sum allows, a value stays between `low` and `high`, and is rounded the same way for as long
    as it does not change. So the parts that move take up the difference.
    """
    floors = np.floor(parts)
    remainders = parts - floors
    counts = np.rint(parts.sum(axis=0)) - floors.sum(axis=0)
    inward = (floors + _NOISE < low).astype(int) - (floors + 1 - _NOISE > high)
    to_whole = (remainders > 1 - _NOISE).astype(int) - (remainders < _NOISE)
    claims = remainders + _LIMIT * inward + _NEARLY_WHOLE * to_whole
    claims[remainders == 0] = -np.inf  # the largest claims are rounded up, and these never

    unchanged = np.abs(np.diff(parts, axis=1)) < _NOISE
    as_before, as_next = (np.pad(unchanged, ((0, 0), ends)) for ends in ((1, 0), (0, 1)))
    firmness = np.where(unchanged.all(axis=1), _CONSTANT, _HELD)
    rounded, up = floors.astype(np.int64), np.zeros(len(parts), dtype=bool)
    for at, count in enumerate(counts):
        held, settling = as_before[:, at], as_next[:, at] & ~as_before[:, at]
        # Steady parts that are right in sum never have to give way to a single part that moves.
        owed = remainders[held | settling, at].sum() - up[held].sum()
        up[settling] = _largest(claims[settling, at], round(owed))
        weight = held * firmness + settling * _STEADY
        up = _largest(claims[:, at] + np.where(up, weight, -weight), int(count))
        rounded[:, at] += up
    return rounded


def _largest(claims: Floats, count: int) -> Bools:
    """Mark so many of the largest claims. Of equal ones, the first win."""
    marked = np.zeros(len(claims), dtype=bool)
    marked[np.argsort(-claims.round(3), kind="stable")[: max(count, 0)]] = True
    return marked
