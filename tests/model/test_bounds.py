"""The certificate against enumeration, at any level of prices."""

import numpy as np
import pytest

from tests.enumeration import exhaustive_optimum, interval_cost
from tests.studies import plan_for, skewed_residuals, unit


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
