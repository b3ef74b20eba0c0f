"""The search of large fleets, against plain models of small ones."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import dispatch
from dispatch.planning import modes
from dispatch.recourse.search import stages
from dispatch.recourse.search.core import IntegerProblem
from dispatch.recourse.search.decomposition import Decomposition
from dispatch.recourse.search.incumbent import Incumbent
from tests.fleet.plain_optimum import milp_optimum
from tests.fleet.random_fleets import random_fleet
from tests.planning.searches import decompose_everything, many_units
from tests.studies import plan_for, unit

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture
def bounds(monkeypatch):
    """Every bound that the searches have claimed, whether or not it was their best."""
    claimed, note = [], Incumbent.note_bound
    monkeypatch.setattr(Incumbent, "note_bound", lambda *a: claimed.append(a[1]) or note(*a))
    return claimed


def open_fleet(seed):
    keys = random_fleet(seed, "all")
    keys.get("recourse", {}).pop("stay_within", None)
    for row in keys.get("storage", ()):
        row["simultaneous"] = True
    for table in keys["commitment_table"].values():
        table[:] = np.nan
    return keys | {"commitment": {"mode": "optimise", "gap": 3e-3}}


def first_search(folder, monkeypatch, keys):
    """The decomposition of a plan's problem, and the solution that the search found."""
    calls, solve = [], modes.solve_lazily
    monkeypatch.setattr(
        modes, "solve_lazily", lambda *a: calls.append((a, solve(*a))) or calls[-1][1]
    )
    plan_for(folder, **keys)
    (program, switches, recourse, gap, *_), solution = calls[0]
    return Decomposition(IntegerProblem(program, switches, recourse, gap)), solution


@pytest.mark.parametrize("seed", range(100, 110))
def test_with_every_kind_of_plant_it_agrees_with_a_plain_milp(tmp_path, monkeypatch, bounds, seed):
    decompose_everything(monkeypatch)
    keys = open_fleet(seed)
    if np.isinf(least := milp_optimum(keys)):
        with pytest.raises(dispatch.InfeasibleError):
            plan_for(tmp_path, **keys)
        return
    plan = plan_for(tmp_path, **keys)
    assert max(*bounds, plan.lower_bound) <= least + 0.01 <= plan.expected_cost + 0.02
    assert plan.gap <= 3e-3


@pytest.mark.parametrize("seed", range(4))
def test_a_response_is_what_a_milp_of_the_rows_that_it_keeps_gives(tmp_path, monkeypatch, seed):
    """At random prices, with curves, start steps, start limits and reserves up and down."""
    keys, rng = many_units(5, seed, uncertain=False, gap=0.05), np.random.default_rng(seed)
    keys["curves"], keys["contracts"] = [], [{"name": "Market", "min_mw": -999, "max_mw": 999}]
    keys["contracts"][0]["price"] = 45
    for row in keys["thermal"]:
        del row["cost_quadratic"], row["ramp_up_mw_per_h"], row["ramp_down_mw_per_h"]
        outputs = np.linspace(row["min_mw"], row["max_mw"], 4)
        keys["curves"] += [
            {"name": row["name"], "output_mw": mw, "cost_per_h": 9 * mw**2 / row["max_mw"]}
            for mw in outputs
        ]
    keys["reserves"] = [
        {"name": f"R{n}", "direction": side, "required_mw": 5, "max_mw": 60, "shares_ramp": n < 2}
        for n, side in enumerate(["up", "up", "down"])
    ]
    split, solution = first_search(tmp_path, monkeypatch, keys | {"format": 2})
    program, multipliers = split.problem.program, np.zeros(len(split.own))
    multipliers[split.links] = rng.uniform(-90, 10, len(split.links)) * rng.random(len(split.links))
    response = split.respond(multipliers, solution.x)

    mine, rows = split.owner >= 0, split.own
    costs = (program.linear + response.multipliers @ program.matrix) * mine
    whole = np.isin(np.arange(len(costs)), split.problem.switches.columns)
    limits = LinearConstraint(
        program.matrix[rows], program.row_lower[rows], program.row_upper[rows]
    )
    box = Bounds(program.lower, program.upper)
    truth = milp(
        costs, constraints=limits, integrality=whole, bounds=box, options={"mip_rel_gap": 0}
    )
    assert response.runs.least.sum() == pytest.approx(truth.fun, rel=1e-7)
    assert costs @ response.x == pytest.approx(truth.fun, rel=1e-7)


@pytest.mark.parametrize("seed", [*range(100, 104), "quadratic"])
def test_no_multipliers_lift_the_bound_or_a_regret_above_a_solution(tmp_path, monkeypatch, seed):
    keys = many_units(6, gap=0.01) if seed == "quadratic" else open_fleet(seed)
    keys["commitment"]["gap"] = 0.01
    split, solution = first_search(tmp_path, monkeypatch, keys)
    rng, states = np.random.default_rng(0), solution.x[split.sequences.states]
    optimal = np.pad(solution.multipliers, (0, len(split.own) - len(solution.multipliers)))
    for noise in (0, 1e-3, 0.03, 1):
        response = split.respond(optimal + noise * rng.normal(size=len(optimal)), solution.x)
        regret = np.where(states > 0.5, *response.runs.regrets[::-1]).max(axis=1).sum()
        assert response.bound + regret <= solution.cost + 1e-6 * solution.turnover


@pytest.mark.parametrize("uncertain", [True, False])
def test_both_ways_of_searching_enclose_one_optimum(tmp_path, monkeypatch, bounds, uncertain):
    keys = many_units(16, uncertain=uncertain, gap=0.01)
    decompose_everything(monkeypatch)
    large = plan_for(tmp_path, **keys)
    monkeypatch.setattr(stages, "_MANY_STATES", np.inf)
    small = plan_for(tmp_path, **keys)
    assert max(bounds) <= min(large.expected_cost, small.expected_cost)
    assert max(large.gap, small.gap) <= 0.01


def test_a_unit_that_must_ramp_down_before_it_stops_does_so(tmp_path, monkeypatch):
    decompose_everything(monkeypatch)
    slow = {"min_mw": 50, "stop_mw": 100, "ramp_down_mw_per_h": 100, "initial_mw": 400}
    thermal = [unit("Dear", 400, 90, **slow), unit("Cheap", 600, 10)]
    plan = plan_for(tmp_path, thermal=thermal, commitment={"mode": "optimise"})
    assert list(plan.schedule["Dear"][:4]) == pytest.approx([300, 200, 100, 0], abs=1e-4)


def test_a_fleet_that_cannot_ramp_to_its_demand_is_told_so(tmp_path, monkeypatch):
    decompose_everything(monkeypatch)
    keys = many_units(6, uncertain=False)
    capacity = sum(row["max_mw"] for row in keys["thermal"])
    keys["forecast"][11:13] = 0.05 * capacity, 0.95 * capacity
    monkeypatch.setattr(stages, "branch_and_cut", None)  # it must not need the whole MILP
    with pytest.raises(dispatch.InfeasibleError, match="12:00"):
        plan_for(tmp_path, **keys)


def test_what_tightens_the_search_does_not_hide_a_start_limit_from_the_diagnosis(tmp_path):
    slow = {"start_mw": 100, "ramp_up_mw_per_h": 200, "initial_hours": -5}
    with pytest.raises(dispatch.InfeasibleError, match="Raise the start_mw of 'A' by 400 MW"):
        plan_for(tmp_path, thermal=[unit("A", 600, 10, **slow)], commitment={"mode": "optimise"})
