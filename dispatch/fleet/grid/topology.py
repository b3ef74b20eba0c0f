"""The shape of a grid: its islands and its loops, which change only when lines are switched."""

from collections import deque
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from dispatch.arrays import Bools, Ints
from dispatch.fleet.grid.table import Lines

_Step = tuple[int, int, int]
"""A bus, the line that leads to or from it, and +1 if that is the line's own direction."""


def alike_intervals(cells: NDArray[np.bool_] | NDArray[np.float64]) -> Iterator[Ints]:
    """The groups of intervals in which all rows have the same values."""
    groups: dict[bytes, list[int]] = {}
    for interval, column in enumerate(cells.T):
        groups.setdefault(column.tobytes(), []).append(interval)
    return map(np.array, groups.values())


def components(lines: Lines, used: Bools, buses: int) -> Ints:
    """For each bus, the number of the part that the `used` lines join it to."""
    edges = np.ones(used.sum()), (lines.start[used], lines.end[used])
    labels: Ints = connected_components(coo_array(edges, (buses, buses)), directed=False)[1]
    return labels


def references(parts: Ints) -> Bools:
    """The first bus of each part."""
    return np.isin(np.arange(len(parts)), np.unique(parts, return_index=True)[1])


def islands(lines: Lines, buses: int) -> Iterator[tuple[Ints, Ints]]:
    """Groups of intervals, and in them each bus's island. Number 0 has the most buses."""
    for intervals in alike_intervals(lines.in_service):
        labels = components(lines, lines.in_service[:, intervals[0]], buses)
        yield intervals, np.argsort(-np.bincount(labels), kind="stable").argsort()[labels]


def loops(lines: Lines, used: Bools) -> Ints:
    """Independent loops, as rows of a loop's number, a line in it, and that line's direction.

    Lines are added outward from one bus. Each that joins two known buses closes a loop over the
    shortest way between them so far. Short loops keep the solver's factors sparse.
    """
    touching: dict[int, list[_Step]] = {}
    for line in np.flatnonzero(used).tolist():
        start, end = int(lines.start[line]), int(lines.end[line])
        touching.setdefault(start, []).append((end, line, 1))
        touching.setdefault(end, []).append((start, line, -1))
    added: dict[int, list[_Step]] = {}
    found: list[list[tuple[int, int]]] = []
    for bus in _breadth_first(touching):
        added[bus] = []
        for other, line, sign in touching[bus]:
            if other in added:
                if added[bus]:
                    found.append([(line, sign), *_shortest_way(added, other, bus)])
                added[bus].append((other, line, sign))
                added[other].append((bus, line, -sign))
    entries = [(number, *step) for number, loop in enumerate(found) for step in loop]
    return np.array(entries, dtype=np.int64).reshape(-1, 3)


def _breadth_first(touching: dict[int, list[_Step]]) -> list[int]:
    order: dict[int, None] = {}
    for root in touching:
        waiting = deque([root])
        while waiting:
            if (bus := waiting.popleft()) not in order:
                order[bus] = None
                waiting.extend(other for other, _, _ in touching[bus])
    return list(order)


def _shortest_way(touching: dict[int, list[_Step]], start: int, end: int) -> list[tuple[int, int]]:
    came_from: dict[int, _Step] = {start: (start, -1, 0)}
    waiting = deque([start])
    while end not in came_from:
        bus = waiting.popleft()
        for other, line, sign in touching[bus]:
            if other not in came_from:
                came_from[other] = bus, line, sign
                waiting.append(other)
    way = []
    while end != start:
        end, line, sign = came_from[end]
        way.append((line, sign))
    return way
