"""Good prices for the rows that join the sequences, by column generation with a box step.

The master LP mixes the responses that each sequence has given so far. Its prices would swing
wildly, so slack variables hold each in a box around the best ones. A box grows while its price
presses on one side, and shrinks otherwise.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array, hstack, vstack

from dispatch.arrays import Floats
from dispatch.recourse.limits import TimeLimit
from dispatch.recourse.search.decomposition import Decomposition, Response
from dispatch.recourse.switches import Switches
from dispatch.recourse.tangents import TangentModel

_MAX_ROUNDS = 60
_FIRST_WIDTH, _LEAST_WIDTH = 0.3, 0.003
"""Of a box, in typical costs."""
_GROW, _TURN, _SHRINK = 1.5, 0.5, 0.75
_TOLERANCES, _NEAR = (1e-4, 3e-3), 0.03
"""As shares of the cost."""
_MOST_IDLE_ROUNDS = 4
_MOST_GROUPS = 128
"""Sequences are mixed in groups, since the master's time grows fast with its rows."""


class ColumnGeneration:
    def __init__(self, split: Decomposition, note_bound: Callable[[float], None]) -> None:
        self._split, self._note_bound, self._master = split, note_bound, _Master(split)
        self.best: Response = split.unpriced
        """The response with the best bound."""
        self.mix: Floats = self.best.x
        """The mix of responses that costs least."""
        self._master.add(self.mix)
        self._widths = np.full(len(split.links), _FIRST_WIDTH)
        self._pressed = np.zeros(len(split.links))
        self._rounds, self._distance = 0, np.inf

    @property
    def is_near(self) -> bool:
        """Whether the mix is good enough to be rounded."""
        return self._distance <= _NEAR or self._rounds == _MAX_ROUNDS

    def run(self, limit: TimeLimit) -> None:
        """Go on until the mix costs about as much as the bound."""
        split, master, unit = self._split, self._master, self._split.problem.cost_unit
        tolerance = float(np.clip(split.problem.gap / 3, *_TOLERANCES))
        while self._rounds < _MAX_ROUNDS and self._distance > tolerance and limit.left:
            centre = self.best.multipliers[split.links]
            if not master.solve(centre, self._widths * unit, limit.left):
                break
            self.mix, size = master.mix, max(abs(master.cost), unit)
            doubt = master.tighten(tolerance * size / 10) + 0.1 * unit * np.abs(master.slack).sum()
            self._distance = (master.cost + doubt - self.best.bound) / size
            self._rounds += 1
            if self._distance > tolerance:
                self._step()

    def _step(self) -> None:
        response = self._split.respond(self._master.multipliers, self.mix)
        self._master.add(response.x)
        side, factors = np.sign(self._master.slack), np.array(_SHRINK)
        if response.bound > self.best.bound:
            again = side * self._pressed
            factors = np.select([again > 0, again < 0, side == 0], [_GROW, _TURN, _SHRINK], 1.0)
            self.best, self._pressed = response, side
            self._note_bound(response.bound)
        self._widths = np.maximum(self._widths * factors, _LEAST_WIDTH)


class _Master:
    """After a solve it has a `cost`, a `mix`, `multipliers`, and the `slack` of each link."""

    def __init__(self, split: Decomposition) -> None:
        self._split, program, rest = split, split.problem.program, split.rest
        self._rows, self._count = ~split.own, min(len(split.sequences.start), _MOST_GROUPS)
        self._matrix, self._squares = program.matrix[self._rows], program.squares[self._rows]
        self._slacks = len(rest.lower) + np.arange(2 * len(split.links))
        master = rest.with_slacks(split.links, 0.0, 2 * split.reach + 1)
        every = np.ones(len(master.lower), dtype=bool)
        master = master.part(self._rows, every, master.lower)
        master = master.with_rows(csr_array((self._count, len(every))), 1.0, 1.0)
        none = Switches(np.empty(0, dtype=np.int64), np.full(len(every), -1), master.lower)
        self._model = TangentModel(master, none, split.problem.recourse, split.problem.cost_unit)
        self._model.linear.set_options(simplex_strategy=0)  # primal, if it has gained columns only
        self._first = self._model.linear.highs.getNumCol()
        self._responses = csc_array((len(split.owner), 0))
        self._idle = np.zeros(0)
        self._duals: Floats | None = None

    def add(self, x: Floats) -> None:
        """A column for each group whose part of `x` would lower the cost."""
        program, used = self._split.problem.program, np.flatnonzero(x)
        parts = csc_array(
            (x[used], (used, self._split.owner[used] % self._count)), (len(x), self._count)
        )
        squared = parts.power(2)
        costs = program.linear @ parts + program.quadratic @ squared
        activity = self._matrix @ parts + self._squares @ squared
        columns, unit = vstack([activity, eye_array(self._count)], "csc"), self._model.cost_unit
        gains = np.ones(self._count, dtype=bool)
        if self._duals is not None:
            gains = costs + self._duals @ columns < -1e-7 * unit
        self._model.linear.add_columns(columns[:, gains], costs[gains] / unit)
        self._responses = hstack([self._responses, parts[:, gains]], "csc")
        self._idle = np.append(self._idle, np.zeros(gains.sum()))

    def solve(self, centre: Floats, widths: Floats, seconds: float) -> bool:
        """Say whether there was time for it."""
        model, split = self._model, self._split
        edges = np.append(centre + widths, widths - centre)
        model.linear.change_costs(self._slacks, edges / model.cost_unit)
        outcome = model.solve(seconds)
        if (values := outcome.values) is None:
            return False
        self.cost, self._values, self._duals = outcome.objective, values, model.multipliers()
        self.multipliers = np.zeros(len(self._rows))
        self.multipliers[self._rows] = self._duals[: -self._count]
        self.slack = np.subtract(*values[self._slacks].reshape(2, -1))
        self.mix: Floats = self._responses @ values[self._first :]
        self.mix[split.is_rest] = values[: len(split.rest.lower)]

        self._idle = np.where(model.linear.reduced_costs()[self._first :] > 1e-9, self._idle + 1, 0)
        kept = self._idle <= _MOST_IDLE_ROUNDS
        model.linear.delete_columns(self._first + np.flatnonzero(~kept))
        self._responses, self._idle = self._responses[:, kept], self._idle[kept]
        return True

    def tighten(self, allowance: float) -> float:
        return self._model.tighten(self._values, allowance)
