"""Describe a course of figures by a few straight ramps, with the level held between them."""

from collections.abc import Iterator, Sequence
from math import inf


def ramps(figures: Sequence[int], tolerances: Sequence[float]) -> Iterator[tuple[int, int]]:
    """Yield the first and the last interval of each ramp that follows the first figure.

    A ramp goes in equal steps from the level before it to the figure of its last interval. Whoever
    follows the ramps, and holds the level between them, is within the tolerance of every figure.
    """
    level, first = figures[0], _held_until(figures, tolerances, 0)
    while first < len(figures):
        last, after = _longest_lasting(figures, tolerances, level, first)
        yield first, last
        level, first = figures[last], after


def _held_until(figures: Sequence[int], tolerances: Sequence[float], start: int) -> int:
    """The first interval for which the figure at `start` will not do."""
    later = range(start + 1, len(figures))
    misses = (at for at in later if abs(figures[at] - figures[start]) > tolerances[at])
    return next(misses, len(figures))


def _longest_lasting(
    figures: Sequence[int], tolerances: Sequence[float], level: int, first: int
) -> tuple[int, int]:
    """The end of the ramp that puts off the next one longest, and when that next one is due."""
    best, due = first, first
    least_slope, most_slope = -inf, inf
    for last in range(first, len(figures)):
        steps, rise = last - first + 1, figures[last] - level
        least_slope = max(least_slope, (rise - tolerances[last]) / steps)
        most_slope = min(most_slope, (rise + tolerances[last]) / steps)
        if least_slope > most_slope:
            break
        is_new = last >= due or figures[last] != figures[best]
        fits = is_new and least_slope <= rise / steps <= most_slope
        if fits and (until := _held_until(figures, tolerances, last)) > due:
            best, due = last, until
    return best, due
