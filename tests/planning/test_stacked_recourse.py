"""The recourse with calls of reserves, against a scenario LP, quadrature and finite differences."""

import numpy as np
import pytest

from tests.planning.stacks import (
    HOURS,
    cheapest_cover,
    energy_prices,
    random_stack,
    scenario_optimum,
    signs,
)
from tests.studies import plan_for

ROOT5 = np.sqrt(5)
DENSITIES = {
    "triangular": (1.0, lambda u: 1 - np.abs(u)),
    "biweight": (1.0, lambda u: 15 / 16 * (1 - u**2) ** 2),
    "epanechnikov": (ROOT5, lambda u: 3 / (4 * ROOT5) * (1 - u**2 / 5)),
}


def by_reserve(plan, column):
    return plan.reserves[column].to_numpy().reshape(HOURS, -1).T


def covers(plan, keys, hour, demand_mw):
    imbalance_prices = (
        keys["varying"][f"recourse.{s}_cost"][hour] for s in ("shortfall", "surplus")
    )
    stack = by_reserve(plan, "held_mw")[:, hour], energy_prices(keys)[:, hour], signs(keys)
    return cheapest_cover(demand_mw - plan.system["scheduled_mw"][hour], *stack, *imbalance_prices)


@pytest.mark.parametrize("seed", range(24))
def test_a_random_stack_costs_what_a_scenario_lp_does(tmp_path, seed):
    keys = random_stack(seed)
    plan = plan_for(tmp_path, **keys)
    assert plan.expected_cost == pytest.approx(scenario_optimum(keys), rel=2e-8, abs=1e-3)
    assert plan.gap <= 1e-8


@pytest.mark.parametrize("distribution", ["empirical", "kernel"])
@pytest.mark.parametrize("seed", range(50, 54))
def test_far_outliers_do_not_keep_the_gap_open(tmp_path, seed, distribution):
    keys = random_stack(seed, days=60) | {"estimator": {"distribution": distribution}}
    keys["residuals"][3, ::3], keys["residuals"][7, ::4] = 2000, -1500
    keys["reserves"].append({"name": "Deep", "direction": "up", "energy_price": 115})
    assert plan_for(tmp_path, **keys).gap <= 1e-8


@pytest.mark.parametrize("kernel", DENSITIES)
@pytest.mark.parametrize("seed", range(100, 104))
def test_each_kernel_agrees_with_quadrature(tmp_path, kernel, seed):
    keys, bandwidth = random_stack(seed), 9.0
    plan = plan_for(tmp_path, **keys | {"estimator": {"kernel": kernel, "bandwidth": bandwidth}})
    radius, density = DENSITIES[kernel]
    u = radius * ((np.arange(4000) + 0.5) / 2000 - 1)
    weights, total = density(u) * radius / 2000, 0.0
    for hour in range(HOURS):
        demand_mw = keys["forecast"][hour] + keys["residuals"][:, hour, None] + bandwidth * u
        total += (covers(plan, keys, hour, demand_mw) @ weights).mean()
    assert plan.recourse_cost == pytest.approx(total, rel=1e-6, abs=0.02)
    assert plan.gap <= 1e-8


@pytest.mark.parametrize("seed", range(200, 206))
def test_the_expected_calls_close_the_balance_and_add_up_to_the_cost(tmp_path, seed):
    keys = random_stack(seed)
    plan = plan_for(tmp_path, **keys | {"estimator": {"bandwidth": 9}})
    system, called = plan.system, signs(keys)[:, None] * by_reserve(plan, "expected_call_mw")
    short, over = system["expected_shortfall_mw"], system["expected_surplus_mw"]
    supply = system["scheduled_mw"] + called.sum(axis=0) + short - over
    np.testing.assert_allclose(supply, system["expected_demand_mw"], atol=1e-6)
    assert (np.abs(called) <= by_reserve(plan, "held_mw") + 1e-6).all()
    left = short @ keys["varying"]["recourse.shortfall_cost"]
    left += over @ keys["varying"]["recourse.surplus_cost"]
    assert plan.recourse_cost == pytest.approx(
        left + (called * energy_prices(keys)).sum(), abs=1e-3
    )


@pytest.mark.parametrize("seed", range(300, 304))
@pytest.mark.parametrize("band", [{}, {"stay_within": 0.5}])
def test_the_price_is_the_cost_of_one_more_mwh(tmp_path, seed, band):
    keys = random_stack(seed, days=30) | {"estimator": {"bandwidth": 15}}
    keys["recourse"] |= band
    for each in keys["thermal"]:
        each |= {"max_mw": 250, "cost_quadratic": 0.05}
    plan, step_mw = plan_for(tmp_path / "base", **keys), 0.02
    more = plan_for(tmp_path / "more", **keys | {"forecast": keys["forecast"] + step_mw})
    slope = (more.expected_cost - plan.expected_cost) / step_mw
    assert plan.system["price"].sum() == pytest.approx(slope, rel=2e-3)
