"""The whole LP relaxation, solved on the few states that are in doubt.

Column generation leaves out the rows that tie a sequence's periods together. Here an LP has all
rows, but most states are fixed. Its multipliers give a true bound through the decomposition, and
wherever a sequence would then rather do something else, its states are set free.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.recourse.limits import TimeLimit
from dispatch.recourse.program import Infeasible
from dispatch.recourse.search.core import Core
from dispatch.recourse.search.decomposition import Decomposition, Response

_MAX_ROUNDS = 12
_MORE_FREE = 600
"""About so many states are set free in a round."""
_FIRST_MARGIN, _STEEPER = 0.5, 5.0
"""A joining row may be broken for a penalty, which keeps its price from leaping. That begins a
little above its price, by this many typical costs, and rises by this factor while it is paid."""
_TIMES_SHORT_IF_FEASIBLE = 2


@dataclass(frozen=True)
class Relaxation:
    response: Response
    """The one with the best bound."""
    x: Floats
    states: Floats

    @classmethod
    def of(cls, split: Decomposition, x: Floats, response: Response) -> Self:
        return cls(response, x, x[split.sequences.states])

    @property
    def bound(self) -> float:
        return self.response.bound

    @property
    def regrets(self) -> Floats:
        """No solution that is off, or on, in a column costs less than the bound and this."""
        return self.response.runs.regrets

    def states_within(self, cost: float) -> Floats:
        """The states that all solutions of at most this cost share, and NaN for the others."""
        is_out = self.bound + self.regrets > cost + 1e-6 * abs(cost)
        return np.select(list(is_out), [1.0, 0.0], np.nan)

    def in_doubt(self, states: Floats, count: int, among: Bools | bool = True) -> Bools:
        """Where `states` are not the relaxation's, and `count` more with the least regret."""
        differs = np.abs(states.round() - self.states) > 1e-6
        regrets = np.where(states > 0.5, self.regrets[0], self.regrets[1])
        regrets[differs | np.logical_not(among)] = np.inf
        chosen = np.zeros(states.size, dtype=bool)
        chosen[regrets.argsort(axis=None, kind="stable")[:count]] = True
        return np.asarray(differs & among | chosen.reshape(states.shape) & np.isfinite(regrets))


class Sifting:
    def __init__(
        self, split: Decomposition, rough: Relaxation, note_bound: Callable[[float], None]
    ) -> None:
        self._split, self._rough, self._note_bound = split, rough, note_bound
        self.best = rough
        """The last LP's solution, with the best bound."""
        self._fixed, self._count = rough.states.round(), _MORE_FREE
        self._free = np.zeros(rough.states.shape, dtype=bool)
        prices = np.abs(rough.response.multipliers[split.links])
        self._penalty = 1.5 * prices + _FIRST_MARGIN * split.problem.cost_unit
        self._rounds, self._times_short, self._distance = 0, 0, np.inf

    def run(self, limit: TimeLimit, allowed: float) -> bool:
        """Go on until the LP is within this share of the bound. Say if it changed."""
        before = self.best
        while self._rounds < _MAX_ROUNDS and self._distance > allowed and limit.left:
            self._free |= self._rough.in_doubt(self._rough.states, self._count)
            self._step(limit)
            self._rounds += 1
        return self.best is not before

    def _step(self, limit: TimeLimit) -> None:
        split, best = self._split, self.best
        program = split.problem.with_states(np.where(self._free, np.nan, self._fixed))
        program = program.with_slacks(split.links, self._penalty, split.reach)
        try:
            core = Core(split.problem, program, best.x)
            outcome = core.relax(limit)
        except Infeasible:  # the fixed states break one of a sequence's own rows
            self._count *= 4
            return
        if outcome is None or outcome.values is None:
            return
        x, slacks = np.split(core.restore(outcome.values), [len(best.x)])
        latest = Relaxation.of(split, x, split.respond(core.multipliers, x))
        self.best = latest if latest.bound > best.bound else replace(latest, response=best.response)
        self._note_bound(self.best.bound)
        is_short = slacks.reshape(2, -1).sum(axis=0) > 1e-6
        wanted = _most_wanted(latest, self._fixed, self._free)
        self._times_short += is_short.any()
        if is_short.any() and self._times_short > _TIMES_SHORT_IF_FEASIBLE:
            split.refute(core.multipliers, x)
        self._penalty[is_short] *= _STEEPER ** np.clip(self._times_short - 1, 1, 2)
        self._free |= wanted
        size = max(abs(outcome.objective), split.problem.cost_unit)
        distance = (outcome.objective - self.best.bound) / size * wanted.any()
        self._distance = np.inf if is_short.any() else distance


def _most_wanted(latest: Relaxation, fixed: Floats, free: Bools) -> Bools:
    """The fixed states that the sequences with most to gain would change."""
    wanted = (latest.response.runs.states != fixed) & ~free
    gains = np.where(wanted, np.where(fixed > 0, *latest.regrets[::-1]), 0.0).max(axis=1)
    order = np.argsort(-gains, kind="stable")
    counts = wanted[order].sum(axis=1)
    wanted[order[counts.cumsum() - counts > _MORE_FREE]] = False
    if wanted.any(axis=1).sum() * wanted.shape[1] <= _MORE_FREE:  # or they would come back for more
        wanted = wanted.any(axis=1, keepdims=True) & ~free
    return np.asarray(wanted)
