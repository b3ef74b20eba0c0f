"""The dynamic program against every pattern of on and off."""

from itertools import product

import numpy as np
import pytest

from dispatch.recourse.search.runs import CheapestRuns, RunCosts
from dispatch.recourse.switches import Sequences

COUNT = 6


def random_case(seed):
    rng = np.random.default_rng(seed)
    periods, (steps, early, late) = rng.integers(1, 8), rng.integers(0, 4, 3)

    def costs(layers, low, high, forbidden, columns=periods):
        values = rng.uniform(low, high, (layers, COUNT, columns))
        return np.where(rng.random(values.shape) < forbidden, np.inf, values)

    unused = np.zeros((COUNT, periods), dtype=int)
    lengths = rng.integers(0, 4, (2, COUNT, periods))
    after = rng.integers(0, 4, (steps, COUNT, periods))
    sequences = Sequences(unused, unused, unused, unused, lengths, unused, after)
    return sequences, RunCosts(
        costs(2, -9, 9, 0.06, periods + 1),
        costs(2, 0, 3, 0.1),
        costs(steps, -1, 3, 0),
        costs(early, 0, 4, 0.05),
        costs(late, 0, 4, 0.05),
    )


def cost_of(pattern, row, sequences, costs):
    total = sum(costs.states[on, row, column] for column, on in enumerate(pattern))
    switches = [t for t in range(len(pattern) - 1) if pattern[t] != pattern[t + 1]]
    for began, ends in zip([-np.inf, *switches], switches, strict=False):
        was_on = pattern[ends]
        if ends - began < sequences.least_length[was_on, row, ends]:
            return np.inf
        total += costs.switches[was_on, row, ends]
        if not was_on:
            total += costs.steps[ends - began > sequences.step_after[:, row, ends], row, ends].sum()
    for period in np.flatnonzero(pattern[1:]):
        ages = [period - t for t in switches if t <= period][-1:]
        lefts = [t - 1 - period for t in switches if t > period][:1]
        near = [costs.after_start[a, row, period] for a in ages if a < len(costs.after_start)]
        near += [costs.before_stop[n, row, period] for n in lefts if n < len(costs.before_stop)]
        total += max(near, default=0)
    return total


@pytest.mark.parametrize("seed", range(40))
def test_least_costs_states_and_regrets_agree_with_enumeration(seed):
    sequences, costs = random_case(seed)
    patterns = np.array(list(product([0, 1], repeat=costs.states.shape[2])))
    runs = CheapestRuns(sequences, costs)
    truth = np.array(
        [[cost_of(p, row, sequences, costs) for p in patterns] for row in range(COUNT)]
    )
    np.testing.assert_allclose(runs.least, truth.min(axis=1))
    with np.errstate(invalid="ignore"):  # some sequences have no pattern at all
        regrets = runs.regrets
    for row in np.flatnonzero(np.isfinite(runs.least)):
        found = cost_of(runs.states[row].astype(int), row, sequences, costs)
        assert found == pytest.approx(runs.least[row])
        for on in (0, 1):
            least = np.where(patterns == on, truth[row][:, None], np.inf).min(axis=0)
            np.testing.assert_allclose(regrets[on, row], least - runs.least[row], atol=1e-9)
