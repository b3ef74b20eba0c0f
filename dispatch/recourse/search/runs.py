"""The cheapest on and off runs of every sequence at once, by dynamic programming.

A run is numbered by its beginning: 0 if it began before the first period, and t + 1 if it begins
in period t. It ends at the period that follows it, or at the number of periods. Arrays with a
first axis of two are for off and for on.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.recourse.switches import Sequences


@dataclass(frozen=True)
class RunCosts:
    """Each has an axis of sequences, and then one of periods. Infinity forbids."""

    states: Floats
    """Of being off and of being on. The first column is for the time before the first period."""
    switches: Floats
    """Of ending an off run, which is a start, and of ending an on run."""
    steps: Floats
    """For each step of the starts."""
    after_start: Floats
    """What being on costs more in the period of a start, in the one after it, and so on."""
    before_stop: Floats
    """The same for the last period before a stop, the one before that, and so on. Where a period
    is near both a start and a stop, the larger of the two counts."""


class CheapestRuns:
    def __init__(self, sequences: Sequences, costs: RunCosts) -> None:
        self._sequences, self.costs = sequences, costs
        count, self._periods = sequences.start.shape
        forbidden = np.isinf(costs.states)
        self._sums = np.where(forbidden, 0.0, costs.states).cumsum(axis=2)
        self._before = np.insert(self._sums[:, :, :-1], 0, 0.0, axis=2)
        numbers = np.arange(1, self._periods + 2)
        self._earliest = np.maximum.accumulate(forbidden * numbers, axis=2)
        self._beginnings, self._endings, self._short_runs = _surcharges(costs)

        # The least cost of all that precedes each run, and for each end, the best run to end there.
        self._reach = np.zeros((2, count, self._periods + 2))
        self._best = np.empty((2, count, self._periods + 1), dtype=np.int64)
        for end in range(self._periods + 1):
            totals = self._reach[:, :, : end + 1] + self._runs_to(end)
            self._best[:, :, end] = totals.argmin(axis=2)
            self._reach[::-1, :, end + 1] = totals.min(axis=2)
        self.least: Floats = self._reach[:, :, -1].min(axis=0)
        """Each sequence's least cost."""

    @cached_property
    def states(self) -> Bools:
        """Where the cheapest runs are on, with a first column for the time before."""
        count = len(self.least)
        state = self._reach[::-1, :, -1].argmin(axis=0)
        changes = np.zeros((count, self._periods + 1), dtype=np.int64)
        left: Ints = np.arange(count)
        end = np.full(count, self._periods)
        while left.size:
            begins = self._best[state, left, end]
            changes[left, begins] = np.where(begins > 0, 1, state)
            left, state, end = left[begins > 0], 1 - state[begins > 0], begins[begins > 0] - 1
        return np.asarray(changes.cumsum(axis=1) % 2 == 1)

    @cached_property
    def regrets(self) -> Floats:
        """How much more the cheapest runs cost if they must be off, or on, in one column."""
        shape = (2, len(self.least), self._periods + 1)
        onward, through = np.full((2, *shape), np.inf)
        for end in reversed(range(self._periods + 1)):
            rest = self._runs_to(end)
            if end < self._periods:
                rest += onward[::-1, :, end + 1, None]
            upto = np.s_[:, :, : end + 1]
            onward[upto] = np.minimum(onward[upto], rest)
            covering = np.minimum.accumulate(self._reach[upto] + rest, axis=2)
            through[upto] = np.minimum(through[upto], covering)
        return np.asarray(np.maximum(through - self.least[:, None], 0.0))

    def _runs_to(self, end: int) -> Floats:
        """The cost of each run that ends here, with that of the switch that ends it."""
        sequences, costs = self._sequences, self.costs
        begins = np.arange(end + 1)
        lengths = np.where(begins > 0, end + 1 - begins, np.inf)
        runs: Floats = self._sums[:, :, end, None] - self._before[:, :, : end + 1]
        barred = begins < self._earliest[:, :, end, None]
        if end == self._periods:
            runs[1] += self._beginnings
        else:
            short = min(end, self._short_runs.shape[2])
            runs[1, :, : end + 1 - short] += (
                self._beginnings[:, : end + 1 - short] + self._endings[:, end, None]
            )
            runs[1, :, end + 1 - short :] += self._short_runs[:, end, :short][:, ::-1]
            barred |= lengths < sequences.least_length[:, :, end, None]
            runs += costs.switches[:, :, end, None]
            for cost, after in zip(costs.steps, sequences.step_after, strict=True):
                runs[0] += cost[:, end, None] * (lengths > after[:, end, None])
        runs[barred] = np.inf
        return runs


def _surcharges(costs: RunCosts) -> tuple[Floats, Floats, Floats]:
    """What on runs cost more near their start, by beginning, and near their stop, by end.

    Also both together, by end and by length from 1, for runs so short that the two overlap.
    """
    early, late = costs.after_start, costs.before_stop
    count, periods = costs.switches.shape[1:]
    beginnings, endings = np.zeros((2, count, periods + 1))
    for age, cost in enumerate(early[:periods]):
        beginnings[:, 1 : periods + 1 - age] += cost[:, age:]
    for left, cost in enumerate(late[:periods]):
        endings[:, left + 1 :] += cost[:, : periods - left]
    short = np.zeros((count, periods + 1, min(max(len(early) + len(late) - 1, 0), periods)))
    for length in range(1, short.shape[2] + 1):
        for age, left in enumerate(reversed(range(length))):
            near = [*early[age : age + 1], *late[left : left + 1]]
            short[:, left + 1 :, length - 1] += np.maximum(near[0], near[-1])[:, : periods - left]
    return beginnings, endings, short
