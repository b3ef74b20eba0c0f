"""A short branch and bound on the warm relaxation, which plunges for good solutions.

Where a few long runs of fractional binaries cause the gap, halving those runs closes it in some
dozens of nodes. HiGHS would spend much longer on cuts and heuristics before it branched at all.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.recourse.linear import Basis
from dispatch.recourse.milp import Outcome
from dispatch.recourse.program import Infeasible
from dispatch.recourse.search.core import Core, is_fractional
from dispatch.recourse.search.incumbent import Incumbent

_BATCH, _BATCH_ROWS = 80, 20_000
"""The LP solves after which the tree looks at its progress. They are fewer with more rows."""
_LEAST_PROGRESS = 0.25
"""The share of the excess gap that a batch must close, for the tree to go on."""
_NEAR = 0.9
"""While the gap is being closed, a plunge ends once it has risen by so many times the gap."""
_SMALL_STEP, _LEAST_GAP = 0.01, 0.003
"""A branch that raises the bound by less than this share of the gap is taken at once. For that,
the gap counts as no narrower than the second figure."""
_TRIES_TO_BEAT = 4


@dataclass(frozen=True, order=True)
class _Node:
    bound: float
    fixed: tuple[tuple[int, float], ...]
    """The binaries that are decided."""
    basis: Basis | None = field(compare=False)
    values: Floats | None = field(default=None, compare=False)
    """The relaxation's solution. Without it, the bound and the basis are the parent's."""
    is_leaf: bool = False
    """Whether its binaries were whole, and it waits to be solved with more tangents."""


class Tree:
    def __init__(self, core: Core, root: Outcome, incumbent: Incumbent) -> None:
        self._core, self._incumbent, self._limit = core, incumbent, incumbent.limit
        self._open = [_Node(root.bound, (), core.model.linear.basis(), root.values)]
        self._loaded, self._held = core.bounds, self._open[0].basis
        self._gap = core.problem.gap * abs(root.bound)
        self._small_step = _SMALL_STEP * max(self._gap, _LEAST_GAP * abs(root.bound))
        self._solves, self._has_plunged = 0, False
        self._batch = _BATCH * min(_BATCH_ROWS / max(core.model.linear.highs.getNumRow(), 1), 1.0)
        sequences, sizes = core.problem.switches.sequences, core.problem.sizes
        states = sequences.states if sequences else np.empty((0, 1), dtype=np.int64)
        self._states = core.places[states[np.argsort(-sizes[states].max(axis=1), kind="stable")]]
        core.model.linear.set_options(simplex_dual_edge_weight_strategy=1)  # Devex restarts fast

    def dive(self) -> None:
        """Go down to a solution that beats the best one. From a dead end, back up a little."""
        self._open.sort(reverse=True)
        for _ in range(_BATCH if self._incumbent.x is None else _TRIES_TO_BEAT):
            if not self._open or not self._limit.left:
                break
            node = self._open.pop()
            if node.bound < self._incumbent.cost and self._plunge(node, np.inf):
                break

    def grow(self) -> bool:
        """Split the nodes with the least bound, for one batch. Say whether another is worthwhile.

        The core must be the whole problem.
        """
        incumbent, last = self._incumbent, self._solves + self._batch
        before = incumbent.bound
        while self._open and self._limit.left:  # with no node left, HiGHS is to confirm that
            self._open.sort(reverse=True)
            incumbent.note_bound(min(self._open[-1].bound, incumbent.cost))
            # One plunge is cheap, and mostly beats a guess that is only just within the gap.
            if self._has_plunged and incumbent.is_done():
                break
            if self._solves >= last:
                excess = incumbent.cost - self._gap - before
                return incumbent.bound - before >= _LEAST_PROGRESS * excess
            node, self._has_plunged = self._open.pop(), True
            leaf = self._plunge(node, node.bound + _NEAR * self._gap)
            if leaf and node.is_leaf and leaf.bound <= node.bound + 1e-12 * abs(node.bound):
                break  # no tangent helps
        return False

    def release(self) -> None:
        """Leave the core with no binary fixed."""
        self._load(())

    def _plunge(self, node: _Node, most: float) -> _Node | None:
        """Follow the cheaper branch while its bound is at most `most`, and keep the others.

        A node with whole binaries is offered as a solution and returned.
        """
        if node.values is None:
            node = self._solve(node)
        while node.values is not None and node.bound <= min(most, self._incumbent.cost):
            if (column := self._branching_variable(node.values)) is None:
                self._incumbent.offer(self._core.restore(node.values), node.bound)
                self._core.model.tighten(node.values, 0.05 * self._gap)
                self._keep(replace(node, values=None, is_leaf=True))
                return node
            nearer = float(node.values[column].round())
            first, second = (
                _Node(node.bound, (*node.fixed, (column, value)), node.basis)
                for value in (nearer, 1 - nearer)
            )
            first = self._solve(first)
            if first.bound > node.bound + self._small_step:
                first, second = sorted([first, self._solve(second)])
            self._keep(second)
            node = first
        self._keep(node)
        return None

    def _branching_variable(self, values: Floats) -> int | None:
        """The middle of the largest sequence's fractional states, or else of all fractions."""
        padded = np.append(values, 0.0)
        undecided = is_fractional(padded[self._states]).any(axis=1)
        columns = self._states[undecided.argmax()] if undecided.any() else self._core.binaries
        shares = padded[columns]
        weights = (np.abs(shares - shares.round()) * is_fractional(shares)).cumsum()
        return int(columns[weights.searchsorted(weights[-1] / 2)]) if weights.any() else None

    def _keep(self, node: _Node) -> None:
        if np.isfinite(node.bound):
            self._open.append(node)

    def _solve(self, node: _Node) -> _Node:
        """It stays unsolved if time runs out, and its bound is infinite if it is infeasible."""
        linear = self._core.model.linear
        self._load(node.fixed)
        if node.basis is not None and node.basis is not self._held:
            linear.start_from(node.basis)
        self._held, self._solves = None, self._solves + 1
        try:
            outcome = self._core.model.solve(self._limit.left)
        except Infeasible:
            return _Node(np.inf, node.fixed, None)
        if outcome.values is None:
            return replace(node, values=None)
        self._held = linear.basis()
        return _Node(max(outcome.bound, node.bound), node.fixed, self._held, outcome.values)

    def _load(self, fixed: tuple[tuple[int, float], ...]) -> None:
        bounds = self._core.bounds.copy()
        for column, value in fixed:
            bounds[:, column] = value
        changed = np.flatnonzero((bounds != self._loaded).any(axis=0))
        self._core.model.linear.set_bounds(changed, *bounds[:, changed])
        self._loaded = bounds
