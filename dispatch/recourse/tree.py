"""A short, best-first branch and bound on the warm relaxation.

Where a few long runs of fractional binaries cause the gap, halving those runs closes it in some
dozens of nodes. HiGHS would spend much longer on cuts and heuristics before it branched at all.
"""

import heapq
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from dispatch.arrays import Floats
from dispatch.recourse.linear import Basis
from dispatch.recourse.program import Infeasible, Program, Switches
from dispatch.recourse.tangents import TangentModel

INTEGER_TOL = 1e-6


@dataclass(frozen=True, order=True)
class _Node:
    bound: float
    fixed: tuple[tuple[int, float], ...]
    """The binaries that are decided, by their place among the switches."""
    values: Floats | None = field(compare=False)
    """The relaxation's solution, unless time ran out."""
    basis: Basis = field(compare=False)


class Tree:
    def __init__(
        self,
        model: TangentModel,
        program: Program,
        switches: Switches,
        seconds_left: Callable[[], float],
    ) -> None:
        self._model, self._columns, self._seconds_left = model, switches.columns, seconds_left
        self._root = np.array([program.lower, program.upper])[:, self._columns]
        self._loaded = self._root
        self._sizes = abs(program.matrix[:, self._columns]).sum(axis=0)
        self._open: list[_Node] = []

    @contextmanager
    def planted(self, bound: float) -> Iterator[None]:
        """Start from the root, and leave the model with no binary fixed."""
        try:
            self._add((), _Node(bound, (), None, self._model.linear.basis()))
            yield
        finally:
            self._load(())

    @property
    def bound(self) -> float:
        """No solution costs less."""
        return self._open[0].bound if self._open else np.inf

    def grow(self, try_out: Callable[[Floats], None]) -> bool:
        """Split the node with the least bound, and say whether that could be done.

        If its binaries are integral, it is tried out, and solved again with more tangents.
        """
        if not self._open or (values := self._open[0].values) is None:
            return False
        node, shares = heapq.heappop(self._open), values[self._columns]
        distance = np.minimum(shares, 1 - shares)
        weights = np.where(distance > INTEGER_TOL, distance * self._sizes, 0.0).cumsum()
        if weights[-1] > 0:
            middle = int(weights.searchsorted(weights[-1] / 2))
            for value in (0.0, 1.0):
                self._add((*node.fixed, (middle, value)), node)
            return True
        try_out(values)
        return self._add(node.fixed, node) > node.bound + 1e-12 * abs(node.bound)

    def _add(self, fixed: tuple[tuple[int, float], ...], parent: _Node) -> float:
        self._load(fixed)
        self._model.linear.start_from(parent.basis)
        try:
            outcome = self._model.solve(self._seconds_left())
        except Infeasible:
            return np.inf
        bound = parent.bound if outcome.values is None else max(outcome.bound, parent.bound)
        heapq.heappush(self._open, _Node(bound, fixed, outcome.values, self._model.linear.basis()))
        return bound

    def _load(self, fixed: tuple[tuple[int, float], ...]) -> None:
        bounds = self._root.copy()
        for place, value in fixed:
            bounds[:, place] = value
        changed = (bounds != self._loaded).any(axis=0)
        self._model.linear.set_bounds(self._columns[changed], *bounds[:, changed])
        self._loaded = bounds
