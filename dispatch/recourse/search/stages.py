"""The stages of a search, in their order for a small problem and for a large one.

Each runs only while the gap is open and there is time.
"""

from contextlib import suppress
from functools import cached_property

import numpy as np

from dispatch.arrays import Floats
from dispatch.recourse.program import Infeasible, Program
from dispatch.recourse.search.branch_and_cut import branch_and_cut
from dispatch.recourse.search.core import Core
from dispatch.recourse.search.decomposition import Decomposition
from dispatch.recourse.search.incumbent import Incumbent
from dispatch.recourse.search.master import ColumnGeneration
from dispatch.recourse.search.sifting import Relaxation, Sifting
from dispatch.recourse.search.tree import Tree
from dispatch.recourse.search.windows import LEVELS, improve

_MANY_STATES, _STATES_PER_LINK = 1_500, 2
"""Decomposition pays from so many open states, if they well outnumber the rows that join them."""
_ROUND_UP_FROM = 0.1
_SIFTING_STAGES = ((0.6, 0.01), (0.1, 0.0))
"""A dive follows once the relaxation is known to within this share of the gap. For the first, the
gap counts as at least 1%, so that there is a solution early however narrow a gap is asked for."""
_DIVE_STATES = (200, 1_600)
"""How many states of little regret a dive leaves open. It takes more if it finds no solution."""
_MILP_SECONDS_PER_VARIABLE = 4e-4
"""HiGHS achieves nothing on the whole problem in less time, so less is not kept back for it."""


class Stages:
    def __init__(self, incumbent: Incumbent) -> None:
        self.problem, self._incumbent = incumbent.problem, incumbent
        self._sequences = self.problem.switches.sequences
        self.has_given_up = False
        """Whether rounding error keeps the gap open, so that more time would not help."""

    @cached_property
    def split(self) -> Decomposition:
        return Decomposition(self.problem)

    def begin_with(self, start: Floats | None) -> None:
        if start is not None:
            self._incumbent.try_binaries(start)
        elif self._sequences is not None and self._sequences.guess is not None:
            self._try_states(self._sequences.guess)

    def run(self) -> None:
        """Run again, a large search takes up its relaxation where it left it."""
        if not self._incumbent.goes_on():
            return
        core = self._search_large() if self._is_large else self._search_small()
        if core is not None:
            self.has_given_up = not branch_and_cut(core, self._incumbent)

    @cached_property
    def _is_large(self) -> bool:
        if self._sequences is None:
            return False
        program = self.problem.program
        count = np.sum((program.lower < program.upper)[self._sequences.states])
        return bool(count > _MANY_STATES and count > _STATES_PER_LINK * len(self.split.links))

    def _search_small(self) -> Core | None:
        """Return what is left for HiGHS, if anything."""
        core, incumbent = Core(self.problem, self.problem.program), self._incumbent
        if (root := core.relax(incumbent.limit)) is None or root.values is None:
            return None
        tree = Tree(core, root, incumbent)
        tree.grow()
        if incumbent.goes_on() and incumbent.x is None:
            tree.dive()
        if incumbent.goes_on() and self._sequences is not None:
            x = core.restore(root.values)
            relaxation = Relaxation.of(self.split, x, self.split.respond(core.multipliers, x))
            incumbent.note_bound(relaxation.bound)
            improve(self.split, relaxation, incumbent, incumbent.limit.share(0.5), LEVELS[:1])
        while incumbent.goes_on() and tree.grow():
            pass
        tree.release()
        return core

    @cached_property
    def _columns(self) -> ColumnGeneration:
        return ColumnGeneration(self.split, self._incumbent.note_bound)

    @cached_property
    def _sifting(self) -> Sifting:
        rough = Relaxation.of(self.split, self._columns.mix, self._columns.best)
        return Sifting(self.split, rough, self._incumbent.note_bound)

    def _search_large(self) -> Core | None:
        """Return what is left for HiGHS, if anything."""
        problem, columns, incumbent = self.problem, self._columns, self._incumbent
        columns.run(incumbent.limit)
        # With recourse, nearly any states are feasible. Without it, rounded ones seldom are.
        is_worth_rounding = problem.recourse is not None or not incumbent.limit.left
        if is_worth_rounding and columns.is_near and not incumbent.is_done():
            shares = columns.mix[self.split.sequences.states]
            self._try_states((shares > _ROUND_UP_FROM).astype(float))
        for share, least_gap in _SIFTING_STAGES:
            if not incumbent.goes_on():
                return None
            # Once there is a solution, half of the time is kept for improving it.
            limit = incumbent.limit.share(1.0 if incumbent.x is None else 0.5)
            is_new = self._sifting.run(limit, share * max(problem.gap, least_gap))
            if is_new or incumbent.x is None:
                self._dive_from(self._sifting.best)
        needed = _MILP_SECONDS_PER_VARIABLE * len(problem.program.lower)
        limit = incumbent.limit.share(0.5 if incumbent.limit.left > 2 * needed else 1.0)
        improve(self.split, self._sifting.best, incumbent, limit, LEVELS)
        if not incumbent.goes_on():
            return None
        return Core(problem, problem.with_states(self._sifting.best.states_within(incumbent.cost)))

    def _dive_from(self, relaxation: Relaxation) -> None:
        for count in _DIVE_STATES:
            if self._incumbent.goes_on():
                free = relaxation.in_doubt(relaxation.states, count)
                states = np.where(free, np.nan, relaxation.states.round())
                self._dive(self.problem.with_states(states), relaxation.x)
            if self._incumbent.x is not None:
                break

    def _try_states(self, wanted: Floats) -> None:
        """With no time to decide the other binaries, they take their fallback."""
        program = self.problem.with_states(self.split.nearest(wanted))
        binaries, fallback = self.problem.switches.columns, self.problem.switches.fallback
        if self._incumbent.limit.left and not (self._is_large and program.fixes(binaries)):
            self._dive(program, None)
        elif fallback is not None:
            bounds = program.lower[binaries], program.upper[binaries]
            self._incumbent.try_binaries(fallback.clip(*bounds))

    def _dive(self, program: Program, near: Floats | None) -> None:
        with suppress(Infeasible):
            core = Core(self.problem, program, near)
            if (root := core.relax(self._incumbent.limit)) is not None:
                Tree(core, root, self._incumbent).dive()
