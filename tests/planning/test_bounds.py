"""The certificate against enumeration, at any level of prices."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

import dispatch
from dispatch.planning import modes
from dispatch.recourse import continuous
from dispatch.recourse.linear import LinearProgram
from dispatch.recourse.tangents import TangentModel
from tests.enumeration import exhaustive_optimum, interval_cost
from tests.studies import plan_for, skewed_residuals, store, unit


def priced_fleet(seed):
    """Three units at a price level from 0.01 to 10,000, with sales and load shedding up to 1e6."""
    rng = np.random.default_rng(seed)
    level = 10.0 ** rng.integers(-2, 5)
    thermal = []
    for index in range(3):
        size, hot = int(rng.integers(10, 30)) * 10, level * rng.uniform(0, 50)
        dear = index == 2 and rng.random() < 0.25
        thermal.append(
            unit(
                f"G{index}",
                size,
                1e6 if dear else level * rng.uniform(1, 3),
                min_mw=size // 10 * int(rng.integers(0, 5)),
                cost_fixed=level * rng.uniform(0, 100),
                cost_quadratic=level * rng.choice([0, 0.003]),
                start_cost=hot,
                cold_start_cost=hot * rng.choice([1, 3]),
                cold_after_h=2,
                min_up_h=int(rng.integers(0, 4)),
                min_down_h=int(rng.integers(0, 4)),
                initial_hours=-4 if dear else int(rng.choice([-4, -1, 1, 4])),
            )
        )
    shedding = rng.choice([1e6, max(1e4, 10 * level)])
    contracts = [
        {"name": "Import", "min_mw": 0, "max_mw": 1000, "price": 6 * level},
        {"name": "Market", "min_mw": -rng.choice([250, 400]), "max_mw": 0},
        *(
            {"name": f"Shed {n}", "min_mw": 0, "max_mw": rng.choice([1000, 50_000])}
            | {"price": shedding}
            for n in range(rng.integers(1, 7))
        ),
    ]
    contracts[1]["price"] = level * rng.uniform(0.5, 5)
    forecast = rng.uniform(60, 450, 6).round().repeat(4)
    keys = {"thermal": thermal, "contracts": contracts, "forecast": forecast}
    if rng.random() < 0.6:
        shortfall = rng.choice([1e6, 10 * level])
        keys["recourse"] = {"shortfall_cost": shortfall, "surplus_cost": level * rng.uniform(-1, 1)}
        if rng.random() < 0.6:
            keys["residuals"] = skewed_residuals(7, seed, 10)[:, :6].repeat(4, axis=1)
            keys["estimator"] = {"distribution": "empirical"}
    return keys, forecast + keys.get("residuals", np.zeros((1, 24)))


def assert_certified(plan, truth, target):
    money = max(abs(plan.expected_cost), 0.01 * plan.plants["cost"].abs().sum())
    rounding = 1e-9 * money
    assert plan.lower_bound <= truth + rounding
    assert truth - 1e-8 * money <= plan.expected_cost <= truth + plan.gap * money + rounding
    assert plan.expected_cost - plan.lower_bound == pytest.approx(plan.gap * money, 0.2, rounding)
    assert plan.gap <= target


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_of_a_decided_commitment_never_exceeds_the_optimum(tmp_path, seed):
    keys, demand = priced_fleet(seed)
    truth = exhaustive_optimum(keys["thermal"], demand, 1, keys.get("recourse"), keys["contracts"])
    if seed % 2:  # load shedding as units, whose prices then outnumber the real ones
        keys["thermal"] += [unit(c["name"], c["max_mw"], c["price"]) for c in keys["contracts"][2:]]
        del keys["contracts"][2:]
    assert_certified(plan_for(tmp_path, **keys, commitment={"mode": "optimise"}), truth, 1e-3)


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_of_a_given_commitment_never_exceeds_the_optimum(tmp_path, seed):
    keys, demand = priced_fleet(seed)
    for row in keys["thermal"]:
        row |= {"initial_hours": 9, "min_mw": row["min_mw"] * (row["cost_linear"] < 1e6)}
    truth = sum(
        interval_cost(keys["thermal"], keys["contracts"], scenarios, keys.get("recourse"))
        for scenarios in demand.T
    )
    assert_certified(plan_for(tmp_path, **keys), truth, 1e-8)


OPTIMISE = {"mode": "optimise"}
TWO_UNITS = [
    unit("Big", 4000, 15, min_mw=500, cost_fixed=4000),
    unit("Small", 1100, 17.5, min_mw=500, cost_fixed=1200),
]
GLUT = {
    "thermal": [unit("A", 600, 20, min_mw=100, ramp_up_mw_per_h=150, ramp_down_mw_per_h=150)],
    "storage": [store(capacity_mwh=500)],
    "recourse": {"shortfall_cost": 150, "surplus_cost": 40},
    "forecast": -150 * np.sin(np.pi * (np.arange(24) + 4) / 12),
}


def test_dear_contracts_that_are_never_used_do_not_hide_a_gap(tmp_path):
    shedding = [{"name": f"Shed {n}", "max_mw": 1000, "price": 10_000} for n in range(2)]
    plan = plan_for(tmp_path, 1000, thermal=TWO_UNITS, contracts=shedding, commitment=OPTIMISE)
    assert plan.expected_cost == pytest.approx(24 * (1200 + 17_500))


@pytest.mark.parametrize("mode", ["given", "optimise"])
def test_a_plan_that_costs_nothing_beside_dear_load_shedding_is_certified(tmp_path, mode):
    contracts = [
        {"name": "Wind", "max_mw": 900, "price": 0},
        {"name": "Shed", "max_mw": 900, "price": 1e6},
    ]
    thermal = [unit("Oil", 100, 300)]
    plan = plan_for(tmp_path, thermal=thermal, contracts=contracts, commitment={"mode": mode})
    assert (plan.lower_bound, plan.expected_cost) == pytest.approx((0, 0), abs=1e-6)
    assert plan.warnings == ()


def test_with_a_look_ahead_the_gap_is_a_share_of_the_days_own_cost(tmp_path):
    keys = {"thermal": TWO_UNITS, "commitment": {"mode": "optimise", "gap": 0.01}}
    keys["varying"] = {f"{row['name']}.cost_quadratic": [1e-4] * 24 + [1] * 24 for row in TWO_UNITS}
    plan = plan_for(tmp_path, [1000] * 24 + [3000] * 24, look_ahead_hours=24, **keys)
    assert plan.expected_cost - plan.lower_bound == pytest.approx(plan.gap * plan.expected_cost)
    assert plan.lower_bound <= 24 * (1200 + 17_500 + 100)
    assert (plan.gap <= 0.01, plan.warnings) == (True, ())


def test_the_search_for_storage_modes_reaches_the_commitments_gap(tmp_path):
    plan = plan_for(tmp_path, **GLUT)
    close = plan_for(tmp_path, **GLUT, commitment={"gap": 2e-4})
    assert plan.lower_bound <= close.expected_cost and close.lower_bound <= plan.expected_cost
    assert (plan.gap <= 1e-3, close.gap <= 2e-4) == (True, True)


def test_all_searches_of_a_plan_share_one_time_limit(tmp_path, monkeypatch):
    limits, solve = [], modes.solve_lazily
    monkeypatch.setattr(modes, "solve_lazily", lambda *a: limits.append(a[4]) or solve(*a))
    plan_for(tmp_path, **GLUT, commitment={"gap": 0.02})
    assert len(limits) == 3 and all(limit is limits[0] for limit in limits)


def test_a_bound_above_the_cost_is_an_error(tmp_path, monkeypatch):
    solve = TangentModel.solve

    def boastful(model, seconds):
        outcome = solve(model, seconds)
        return replace(outcome, bound=2 * outcome.bound)

    monkeypatch.setattr(TangentModel, "solve", boastful)
    with pytest.raises(dispatch.SolverError, match="above the cost"):
        plan_for(tmp_path, 1000, thermal=TWO_UNITS, commitment=OPTIMISE)

    bound = continuous.lagrangian_bound
    monkeypatch.setattr(continuous, "lagrangian_bound", lambda *parts: bound(*parts) + 10)
    with pytest.raises(dispatch.SolverError, match="above the cost"):
        plan_for(tmp_path, 1000, thermal=TWO_UNITS)


@pytest.mark.parametrize("step", ["solve", "solve_integer"])
def test_a_failure_of_highs_keeps_the_schedule_that_there_is(tmp_path, monkeypatch, step):
    def fail(*_):
        raise dispatch.SolverError("The solver HiGHS stopped with the status 'Solve error'.")

    monkeypatch.setattr(TangentModel, step, fail)
    plan = plan_for(tmp_path, 1000, thermal=TWO_UNITS, commitment=OPTIMISE)
    assert plan.lower_bound <= 448_800 <= plan.expected_cost + 1e-3
    assert "numerical difficulty" in plan.warnings[0]


def test_a_row_that_highs_refuses_is_not_left_out_in_silence():
    program = LinearProgram(np.zeros(1), np.ones(1))
    with pytest.raises(dispatch.SolverError, match="refused"):
        program.add_rows(csr_array([[1e30]]), np.zeros(1), np.ones(1))
