"""Lagrangian decomposition: with the rows that join them priced, each sequence stands alone.

The sum of their least costs and that of the remaining variables is a lower bound, whatever the
multipliers are.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.recourse.certificate import lagrangian_bound, price_recourse
from dispatch.recourse.program import Infeasible, Program
from dispatch.recourse.search.cell_rows import label_range, read_cells
from dispatch.recourse.search.cells import CheapestCells
from dispatch.recourse.search.core import IntegerProblem
from dispatch.recourse.search.runs import CheapestRuns, RunCosts
from dispatch.recourse.switches import Sequences, Switches


@dataclass(frozen=True)
class Response:
    """What is cheapest at some multipliers."""

    multipliers: Floats
    bound: float
    x: Floats
    """The sequences' variables. All others are zero."""
    runs: CheapestRuns


class Decomposition:
    def __init__(self, problem: IntegerProblem) -> None:
        program, switches, sequences = problem.program, problem.switches, problem.switches.sequences
        assert sequences is not None
        self.problem, self.sequences = problem, sequences
        self.owner = _owners(switches, sequences)
        """For each variable, its sequence, or −1."""
        self.is_rest: Bools = (self.owner < 0) & (program.lower < program.upper)
        pattern = abs(program.matrix) + program.squares
        first, last = label_range(pattern, self.owner)
        self.own: Bools = (first == last) & (pattern @ self.is_rest == 0) & ~program.priced
        """The rows of one sequence alone."""
        self.rows = read_cells(program, switches, sequences, self.own)
        is_logic = self.own & (pattern @ (self.rows.cell_of >= 0) == 0)
        self._enforced: Bools = self.rows.enforced | is_logic
        """The rows that need no price, since every response keeps them."""
        constants = np.where(self.owner < 0, program.lower, 0.0)
        self.rest = program.part(np.ones(len(first), dtype=bool), self.is_rest, constants)
        most = np.where(self.owner >= 0, program.upper, 0.0)
        reach = abs(program.matrix) @ most + program.squares @ most**2
        self.links: Ints = np.flatnonzero(~self.own & (reach > 0))
        """The rows that join a sequence to others, or to the remaining variables."""
        self.reach: Floats = reach[self.links]
        """The most that the sequences can add to each of those."""
        self._upper = _upper_bounds(program, is_logic)

    def respond(self, multipliers: Floats, near: Floats) -> Response:
        """`near` holds typical values of the variables. Raises `Infeasible`."""
        program, recourse, rows = self.problem.program, self.problem.recourse, self.rows
        sequences, rest = self.sequences, near[self.is_rest]
        limit = np.where(multipliers > 0, program.row_upper, program.row_lower)
        limit[program.tender_rows] = 0.0
        multipliers = np.where(np.isfinite(limit) & ~self._enforced, multipliers, 0.0)
        tenders = self.rest.tenders(rest)
        multipliers, _, part = price_recourse(self.rest, recourse, multipliers, tenders)
        active = np.flatnonzero(multipliers)
        linear = program.linear + multipliers[active] @ program.matrix[active]
        quadratic = program.quadratic + multipliers[active] @ program.squares[active]

        cells = CheapestCells(rows, linear, quadratic, program.upper)
        by_distance = cells.costs[rows.situations].reshape(-1, *sequences.start.shape)
        runs = CheapestRuns(sequences, self._run_costs(linear, by_distance))
        if np.isinf(runs.least).any():
            raise Infeasible
        bound = float(runs.least.sum()) + lagrangian_bound(self.rest, rest, multipliers, part)
        return Response(multipliers, bound, self._values(runs.states, cells, by_distance), runs)

    def refute(self, multipliers: Floats, near: Floats) -> None:
        """Raise `Infeasible` if these multipliers prove that no point keeps the rows (Farkas)."""
        if self.problem.recourse is not None:  # then a tender may take any value
            multipliers = multipliers.copy()
            multipliers[self.problem.program.tender_rows] = 0.0
        size = np.abs(multipliers[self.links]) @ self.reach
        if self._costless.respond(multipliers, near).bound > 1e-8 * size + 1e-9:
            raise Infeasible

    @cached_property
    def _costless(self) -> Decomposition:
        program, nothing = self.problem.plain, np.zeros(len(self.owner))
        program = replace(program, linear=nothing, quadratic=nothing, constant=0.0)
        if self.problem.recourse is not None:
            program = replace(program, tender_rows=program.tender_rows[:0])
        return Decomposition(replace(self.problem, plain=program, recourse=None))

    @cached_property
    def unpriced(self) -> Response:
        return self.respond(np.zeros(len(self.own)), np.zeros(len(self.owner)))

    def nearest(self, wanted: Floats) -> Floats:
        """The allowed states that differ least from these. If in doubt, a sequence is on."""
        costs = vars(self.unpriced.runs.costs).values()
        allowed = RunCosts(*(np.where(np.isinf(each), np.inf, 0.0) for each in costs))
        misses = allowed.states + np.nan_to_num([3 * wanted, 1 - wanted])
        return CheapestRuns(self.sequences, replace(allowed, states=misses)).states.astype(float)

    def _run_costs(self, linear: Floats, by_distance: Floats) -> RunCosts:
        sequences, states = self.sequences, self.sequences.states
        barred = np.array([self.problem.program.lower[states] > 0, self._upper[states] < 1])
        barred[:, :, 1:] |= sequences.barred
        costs = np.array([np.zeros(states.shape), linear[states]])
        costs[1, :, 1:] += by_distance[0]
        switches = np.array([sequences.start, sequences.stop])
        more = by_distance[1:] - np.where(np.isinf(by_distance[0]), 0.0, by_distance[0])
        return RunCosts(
            np.where(barred, np.inf, costs),
            np.where(self._upper[switches] < 1, np.inf, linear[switches]),
            np.append(linear, 0.0)[sequences.steps],
            *np.split(more, [self.rows.start_distances]),
        )

    def _values(self, states: Bools, cells: CheapestCells, by_distance: Floats) -> Floats:
        """A cell that is on takes the dearer of its situations near a start and a stop."""
        sequences, rows = self.sequences, self.rows
        on, periods = states[:, 1:], np.arange(states.shape[1] - 1)
        starts, stops = on & ~states[:, :-1], ~on & states[:, :-1]
        far = len(periods) + len(by_distance)
        since_start, since_stop = (
            periods - np.maximum.accumulate(np.where(each, periods, -np.inf), axis=1)
            for each in (starts, stops)
        )
        next_stop = np.minimum.accumulate(np.where(stops, periods, 2 * far)[:, ::-1], axis=1)
        early = np.where(since_start < rows.start_distances, since_start + 1, 0).astype(np.int64)
        late = rows.start_distances + next_stop[:, ::-1] - periods
        late = np.where(late < len(by_distance), late, 0)
        costs = np.take_along_axis(by_distance, np.array([early, late]), axis=0)
        distance = np.where(costs[0] >= costs[1], early, late)

        x = cells.values(rows.situations[distance[on], np.flatnonzero(on)])
        x[sequences.states], x[sequences.start], x[sequences.stop] = states, starts, stops
        reached = starts & (since_stop > sequences.step_after) & (sequences.steps >= 0)
        x[sequences.steps[reached]] = 1.0
        return x


def _owners(switches: Switches, sequences: Sequences) -> Ints:
    owner = np.full(len(switches.switch_of) + 1, -1)
    for columns in (sequences.states, sequences.start, sequences.stop, *sequences.steps):
        owner[columns] = np.arange(len(columns))[:, None]
    owner[-1] = -1
    return np.asarray(np.maximum(owner[:-1], owner[switches.switch_of]))


def _upper_bounds(program: Program, is_logic: Bools) -> Floats:
    """With the rows that just forbid one switch."""
    single = is_logic & (np.diff(program.matrix.indptr) == 1) & (program.row_upper == 0)
    rows, upper = program.matrix[single], program.upper.copy()
    upper[rows.indices[rows.data > 0]] = 0.0
    return upper
