"""Simple recourse with binaries: the stages of the search, in their order.

Linear models on tangents give bounds and candidates. An exact solve, with a candidate's binaries
fixed, gives the solution.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import SolverError
from dispatch.recourse.certificate import lagrangian_bound, price_recourse
from dispatch.recourse.continuous import TARGET_GAP, solve_continuous
from dispatch.recourse.exact import Recourse
from dispatch.recourse.limits import TimeLimit
from dispatch.recourse.milp import Outcome
from dispatch.recourse.program import Infeasible, Program, Solution, Switches, Unbounded
from dispatch.recourse.search.core import Core, IntegerProblem
from dispatch.recourse.search.decomposition import Decomposition
from dispatch.recourse.search.incumbent import Incumbent
from dispatch.recourse.search.master import ColumnGeneration
from dispatch.recourse.search.sifting import Relaxation, Sifting
from dispatch.recourse.search.tree import Tree
from dispatch.recourse.search.windows import LEVELS, improve

_GRACE_SECONDS = 120.0
"""How much longer the search may go on if it has no solution, and the fallback is infeasible."""
_MANY_STATES, _STATES_PER_LINK = 1_500, 2
"""Decomposition pays from so many open states, if they far outnumber the rows that join them."""
_ROUND_UP_FROM = 0.1
_SIFTING_STAGES = ((0.6, 0.01), (0.1, 0.0))
"""A dive follows once the relaxation is known to within this share of the gap. For the first, the
gap counts as at least 1%, so that there is a solution early however narrow a gap is asked for."""
_DIVE_STATES = 200
_MILP_ROUNDS = 60
_MILP_SECONDS_PER_VARIABLE = 4e-4
"""HiGHS achieves nothing on the whole problem in less time, so less is not kept back for it."""


def solve_integer(
    program: Program,
    switches: Switches,
    recourse: Recourse | None,
    gap: float,
    limit: TimeLimit,
    start: Floats | None = None,
) -> Solution:
    """The best solution found, with a true bound on the mixed-integer optimum.

    Its multipliers are those of the continuous problem with the switches fixed. `start` holds
    values of the switches that are worth a try.
    """
    if program.fixes(switches.columns):
        return solve_continuous(program, recourse, min(gap, TARGET_GAP))
    limit.watch.has_searched = True
    try:
        return _Search(program, switches, recourse, gap, limit).run(start)
    finally:
        limit.watch.status = None


class _Search:
    def __init__(
        self,
        program: Program,
        switches: Switches,
        recourse: Recourse | None,
        gap: float,
        limit: TimeLimit,
    ) -> None:
        self._incumbent = Incumbent(program, switches, recourse, gap, limit)
        self._program, self._sequences, self._limit = program, switches.sequences, limit
        tight = program if switches.cuts is None else program.with_rows(switches.cuts, -np.inf, 0.0)
        self._problem = IntegerProblem(tight, switches, recourse, gap)
        self._sifting: Sifting | None = None
        self._has_given_up = False

    def run(self, start: Floats | None) -> Solution:
        incumbent, limit, stopped = self._incumbent, self._limit, ""
        try:
            self._begin_with(start)
            self._search()
            if not incumbent.is_done() and not self._has_given_up:
                stopped = f"at its time limit of {limit.seconds:g} s"
                stopped = "on request" if limit.watch.is_stopped else stopped
            if not self._has_solution() and not self._has_given_up:
                incumbent.takes_any, self._limit = True, TimeLimit.of_its_own(_GRACE_SECONDS)
                self._search()
        except (SolverError, Infeasible, Unbounded) as failure:
            if not (
                self._has_solution() if isinstance(failure, SolverError) else incumbent.exact()
            ):
                raise
            stopped = "on a numerical difficulty in the solver HiGHS"
        if (best := incumbent.exact()) is None:
            raise SolverError("The solver HiGHS found no solution within the time limit.")
        if stopped and best.gap > self._problem.gap:
            best = replace(best, bound=max(best.bound, self._dual_bound(best)))
        best.require_true_bound()
        return replace(best, stopped=stopped)

    @property
    def _working(self) -> TimeLimit:
        """The limit, less the time for the last exact solve, and as much again for its prices."""
        seconds = self._limit.seconds
        kept_back = min(2 * self._incumbent.exact_seconds, seconds / 2)
        return replace(self._limit, seconds=seconds - kept_back)

    def _goes_on(self) -> bool:
        return not self._incumbent.is_done() and self._working.left > 0

    def _has_solution(self) -> bool:
        """If the search has found none, the fallback is tried."""
        fallback = self._problem.switches.fallback
        if self._incumbent.exact() is None and fallback is not None:
            self._incumbent.try_binaries(fallback)
        return self._incumbent.exact() is not None

    @cached_property
    def _split(self) -> Decomposition:
        return Decomposition(self._problem)

    @cached_property
    def _columns(self) -> ColumnGeneration:
        return ColumnGeneration(self._split, self._incumbent.note_bound)

    @cached_property
    def _is_large(self) -> bool:
        if self._sequences is None:
            return False
        count = np.sum((self._program.lower < self._program.upper)[self._sequences.states])
        return bool(count > _MANY_STATES and count > _STATES_PER_LINK * len(self._split.links))

    def _begin_with(self, start: Floats | None) -> None:
        if start is not None:
            self._incumbent.try_binaries(start)
        elif self._sequences is not None and self._sequences.guess is not None:
            self._try_states(self._sequences.guess)

    def _search(self) -> None:
        if self._goes_on():
            self._search_large() if self._is_large else self._search_small()

    def _search_small(self) -> None:
        core, incumbent = Core(self._problem, self._problem.program), self._incumbent
        if (root := core.relax(self._working)) is None or root.values is None:
            return
        tree = Tree(core, root, incumbent, self._working)
        tree.grow()
        if self._goes_on() and incumbent.x is None:
            tree.dive()
        if self._goes_on() and self._sequences is not None:
            x = core.restore(root.values)
            relaxation = Relaxation.of(self._split, x, self._split.respond(core.multipliers, x))
            incumbent.note_bound(relaxation.bound)
            improve(self._split, relaxation, incumbent, self._working.share(0.5), LEVELS[:1])
        while self._goes_on() and tree.grow():
            pass
        tree.release()
        self._branch_and_cut(core)

    def _search_large(self) -> None:
        columns, incumbent = self._columns, self._incumbent
        columns.run(self._working)
        rough = Relaxation.of(self._split, columns.mix, columns.best)
        # With recourse, nearly any states are feasible. Without it, rounded ones seldom are.
        is_worth_rounding = self._problem.recourse is not None or not self._working.left
        if is_worth_rounding and columns.is_near and not incumbent.is_done():
            self._try_states((rough.states > _ROUND_UP_FROM).astype(float))
        self._sifting = sifting = self._sifting or Sifting(self._split, rough, incumbent.note_bound)
        for share, least_gap in _SIFTING_STAGES:
            # Once there is a solution, the time is better spent on improving it.
            part = 0.5 if incumbent.x is not None else 1.0
            allowed = share * max(self._problem.gap, least_gap)
            is_new = self._goes_on() and sifting.run(self._working.share(part), allowed)
            if is_new or incumbent.takes_any:
                self._dive_from(sifting.best)
        if self._goes_on():
            needed = _MILP_SECONDS_PER_VARIABLE * len(self._program.lower)
            part = 0.5 if self._working.left > 2 * needed else 1.0
            improve(self._split, sifting.best, incumbent, self._working.share(part), LEVELS)
        if self._goes_on():
            states = sifting.best.states_within(incumbent.cost)
            self._branch_and_cut(Core(self._problem, self._problem.with_states(states)))

    def _dive_from(self, relaxation: Relaxation) -> None:
        """With more states left open each time, if there is no solution among fewer."""
        for count in (_DIVE_STATES, 8 * _DIVE_STATES):
            if self._goes_on():
                free = relaxation.in_doubt(relaxation.states, count)
                states = np.where(free, np.nan, relaxation.states.round())
                self._dive(self._problem.with_states(states), relaxation.x)
            if self._incumbent.x is not None:
                break

    def _try_states(self, wanted: Floats) -> None:
        program = self._problem.with_states(self._split.nearest(wanted))
        binaries = self._problem.switches.columns
        if program.fixes(binaries) and (self._is_large or not self._working.left):
            self._incumbent.try_binaries(program.lower[binaries])
        else:
            self._dive(program, None)

    def _dive(self, program: Program, near: Floats | None) -> None:
        with suppress(Infeasible):
            core = Core(self._problem, program, near)
            if (root := core.relax(self._working)) is not None:
                Tree(core, root, self._incumbent, self._working).dive()

    def _branch_and_cut(self, core: Core) -> None:
        """Leave the rest to HiGHS. No solution outside the core may beat the best one."""
        incumbent, model, last = self._incumbent, core.model, np.inf

        def report(so_far: Outcome) -> None:
            x = None if so_far.values is None else core.restore(so_far.values)
            incumbent.note_progress(so_far.bound, x)

        for attempt in range(_MILP_ROUNDS):
            if not self._goes_on():
                return
            limit, gap, start = self._working, 0.8 * self._problem.gap / 2**attempt, None
            if incumbent.x is None:
                gap = max(gap, 0.02)
            else:
                start = core.project(incumbent.x)
                model.add_tangents_at(start)
            outcome = model.solve_integer(limit, gap, start, report)
            incumbent.note_bound(outcome.bound)
            if outcome.values is not None and not incumbent.is_done():
                incumbent.offer(core.restore(outcome.values), outcome.objective)
            if outcome.values is None or not limit.left:
                return
            if incumbent.x is None and np.isclose(outcome.objective, last, rtol=1e-9):
                break  # what it finds is feasible only within its tolerances
            last = outcome.objective
            model.tighten(outcome.values, 0.05 * gap * abs(outcome.objective))
        self._has_given_up = True

    def _dual_bound(self, best: Solution) -> float:
        """The Lagrangian bound at a solution's multipliers, for a search that ended early."""
        program = self._program
        if self._sequences is not None:
            cuts = len(self._problem.program.row_lower) - len(program.row_lower)
            return self._split.respond(np.pad(best.multipliers, (0, cuts)), best.x).bound
        recourse = self._problem.recourse
        multipliers, _, part = price_recourse(program, recourse, best.multipliers, best.tenders)
        return lagrangian_bound(program, best.x, multipliers, part)
