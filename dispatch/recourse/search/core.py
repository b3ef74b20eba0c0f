"""A problem with most of its 0/1 variables fixed, as a small linear model."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.recourse.exact import Recourse
from dispatch.recourse.limits import TimeLimit
from dispatch.recourse.milp import Outcome
from dispatch.recourse.presolve import reduce
from dispatch.recourse.program import Infeasible, Program
from dispatch.recourse.switches import Switches
from dispatch.recourse.tangents import TangentModel, typical_rate

INTEGER_TOL = 1e-6
_RELAXATION_ROUNDS = 8


@dataclass(frozen=True)
class IntegerProblem:
    plain: Program
    """As it was given, which is how the exact solves take it."""
    switches: Switches
    recourse: Recourse | None
    gap: float

    @cached_property
    def program(self) -> Program:
        """With the cuts among its rows."""
        return self.switches.tightened(self.plain)

    @cached_property
    def cost_unit(self) -> float:
        return typical_rate(self.program, self.switches)

    @cached_property
    def sizes(self) -> Floats:
        """For each 0/1 variable, the largest value of a variable that it switches."""
        sizes = np.zeros(len(self.program.upper) + 1)
        np.maximum.at(sizes, self.switches.switch_of, self.program.upper)
        return sizes[:-1]

    def with_states(self, states: Floats) -> Program:
        """The program with the sequences' states fixed where they are not NaN, and what follows."""
        sequences, switch_of = self.switches.sequences, self.switches.switch_of
        assert sequences is not None
        lower, upper = self.program.lower.copy(), self.program.upper.copy()
        is_fixed = ~np.isnan(states)
        lower[sequences.states[is_fixed]] = upper[sequences.states[is_fixed]] = states[is_fixed]
        low, high = lower[sequences.states], upper[sequences.states]
        changes = low[:, 1:] - high[:, :-1], high[:, 1:] - low[:, :-1]
        for columns, (least, most) in (
            (sequences.start, changes),
            (sequences.stop, (-changes[1], -changes[0])),
        ):
            lower[columns], upper[columns] = least > 0, np.minimum(upper[columns], most > 0)
        upper[(switch_of >= 0) & (upper[switch_of] == 0)] = 0.0
        return replace(self.program, lower=lower, upper=upper)


class Core:
    """`program` is the problem's, with narrower bounds, and perhaps further variables at its end.

    Its tangents are exact at `near`. Raises `Infeasible` if presolve finds it so.
    """

    def __init__(
        self, problem: IntegerProblem, program: Program, near: Floats | None = None
    ) -> None:
        self.problem, self._reduced = problem, reduce(program)
        free, small, switches = self._reduced.free, self._reduced.program, problem.switches
        self.places: Ints = np.append(np.where(free, free.cumsum() - 1, -1), -1)
        """Where each of the problem's variables is in the model, or −1."""
        binaries = self.places[switches.columns]
        self.binaries: Ints = binaries[binaries >= 0]
        # Presolve may have left a fraction as a bound.
        small.lower[self.binaries] = np.ceil(small.lower[self.binaries] - INTEGER_TOL)
        small.upper[self.binaries] = np.floor(small.upper[self.binaries] + INTEGER_TOL)
        settled = self._reduced.fixed_values[switches.columns]
        if np.any(small.lower > small.upper) or is_fractional(settled).any():
            raise Infeasible
        self.bounds = np.array([small.lower, small.upper])
        padding = 0, len(free) - len(switches.switch_of)
        switch_of = self.places[np.pad(switches.switch_of, padding, constant_values=-1)]
        lower_when_on = np.maximum(np.pad(switches.lower_when_on, padding)[free], small.lower)
        inner = Switches(self.binaries, switch_of[free], np.minimum(lower_when_on, small.upper))
        self.model = TangentModel(small, inner, problem.recourse, problem.cost_unit)
        self.multipliers = np.zeros(len(program.row_lower))
        """Of the program's rows, after `relax`."""
        if near is not None:
            self.model.add_tangents_at(self.project(near))

    def restore(self, values: Floats) -> Floats:
        """The program's variables from the model's."""
        return self._reduced.restore(values[: self.bounds.shape[1]])

    def project(self, x: Floats) -> Floats:
        free = self._reduced.free
        return np.pad(x, (0, len(free) - len(x)))[free]

    def relax(self, limit: TimeLimit) -> Outcome | None:
        """Solve the LP relaxation, adding tangents until their error is a small part of the gap.

        None means that time ran out before the first solution.
        """
        last = None
        for _ in range(_RELAXATION_ROUNDS):
            outcome = self.model.solve_within(limit)
            if outcome.values is None:
                break
            if rescaled := self.model.rescaled(outcome.values):
                self.model = rescaled
                continue
            last, self.multipliers = outcome, self._reduced.restore_rows(self.model.multipliers())
            allowance = 0.05 * max(self.problem.gap, 1e-4) * abs(outcome.objective)
            if self.model.tighten(outcome.values, allowance) <= 2 * allowance:
                break
        return last


def is_fractional(values: Floats) -> Bools:
    return np.abs(values - values.round()) > INTEGER_TOL
