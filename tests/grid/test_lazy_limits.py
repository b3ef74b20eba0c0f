"""Small grids, forced the way of large ones, with the limits of the lines added lazily."""

import numpy as np
import pytest

import dispatch
from dispatch.recourse import condense, elastic, lazy
from tests.grid.grids import changed, grid_plan, random_grid, triangle
from tests.grid.test_random_grids import assert_optimal


@pytest.fixture
def rounds(monkeypatch):
    """Gathers the lazy solves that ended with a solution, so that no fallback passes for one."""
    monkeypatch.setattr(condense, "_MANY_DEPENDENTS", 1)
    monkeypatch.setattr(lazy, "_MANY_TIES", 0)
    ended, whole = [], lazy._Rounds._whole
    monkeypatch.setattr(lazy._Rounds, "_whole", lambda *a: ended.append(a) or whole(*a))
    return ended


@pytest.mark.parametrize("decided", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_cost_and_the_flows_are_those_of_a_plain_program(tmp_path, rounds, seed, decided):
    assert_optimal(tmp_path, random_grid(seed, decided, more_buses=6))
    assert rounds


@pytest.mark.parametrize("seed", range(3, 6))
def test_the_prices_are_those_of_the_whole_grid(tmp_path, request, seed):
    keys = random_grid(seed, more_buses=6)
    whole = grid_plan(tmp_path / "whole", keys)
    rounds = request.getfixturevalue("rounds")
    cut = grid_plan(tmp_path / "cut", keys)
    assert rounds and whole.flows["shadow_price"].max() > 1
    np.testing.assert_allclose(cut.prices["price"], whole.prices["price"], atol=0.01)
    np.testing.assert_allclose(cut.flows["shadow_price"], whole.flows["shadow_price"], atol=0.01)


def test_a_line_is_named_though_the_diagnosis_with_the_commitment_runs_out_of_time(
    tmp_path, monkeypatch
):
    """A third of the 150 MW take the direct line even if all comes from B: 10 MW too much."""
    solve = elastic._solve_elastic

    def slow_with_choices(model, program, *rest, integer):
        if not (np.isinf(program.row_lower) & np.isinf(program.row_upper)).any():
            raise TimeoutError
        return solve(model, program, *rest, integer=integer)

    monkeypatch.setattr(elastic, "_solve_elastic", slow_with_choices)
    keys = changed(triangle(40), "thermal", "Dear", min_mw=20, start_cost=100, min_up_h=3)
    with pytest.raises(dispatch.InfeasibleError, match="'A-C' carry up to 10 MW more"):
        grid_plan(tmp_path, keys | {"commitment": {"mode": "optimise"}})
