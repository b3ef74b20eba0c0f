"""On tiny random fleets, the plan costs what the best of all commitments and segments does."""

import numpy as np
import pytest

import dispatch
from tests.fleet.plain_optimum import enumerated_optimum, milp_optimum
from tests.fleet.random_fleets import random_fleet
from tests.studies import plan_for

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def assert_optimal(folder, keys, least_cost, days=1):
    if np.isinf(least_cost):
        with pytest.raises(dispatch.InfeasibleError, match=r"\d (MW|h|t|start)"):
            plan_for(folder, days=days, **keys)
    else:
        plan = plan_for(folder, days=days, **keys)
        assert plan.expected_cost == pytest.approx(least_cost, rel=1e-7, abs=0.01)
        assert plan.lower_bound <= least_cost + 0.01


@pytest.mark.parametrize("seed", range(24))
def test_the_optimum_agrees_with_enumeration(tmp_path, seed):
    keys = random_fleet(seed, "few")
    assert_optimal(tmp_path, keys, enumerated_optimum(keys))


@pytest.mark.parametrize("seed", range(24, 28))
def test_with_the_whole_commitment_open_it_agrees_with_a_plain_milp(tmp_path, seed):
    keys = random_fleet(seed, "all")
    assert_optimal(tmp_path, keys, milp_optimum(keys))


@pytest.mark.parametrize("seed", range(28, 34))
def test_with_the_commitment_given_curves_that_are_not_convex_are_still_exact(tmp_path, seed):
    keys = random_fleet(seed, "given")
    assert_optimal(tmp_path, keys, milp_optimum(keys))


@pytest.mark.parametrize("seed", range(34, 42))
def test_two_days_with_a_clock_change_agree_with_a_plain_lp(tmp_path, seed):
    keys = random_fleet(seed, "none", date=("2024-03-30", "2024-10-27")[seed % 2], days=2)
    assert_optimal(tmp_path, keys, enumerated_optimum(keys), days=2)


@pytest.mark.parametrize("seed", range(42, 52))
def test_with_a_small_market_the_plan_is_the_cheapest_of_those_nearest_to_the_band(tmp_path, seed):
    """The last kWh towards the band can be very dear, so the cost is held between two optima."""
    keys = random_fleet(seed, "none")
    keys["varying"] |= {"Market.min_mw": -20, "Market.max_mw": 40}
    keys["recourse"] = {"shortfall_cost": 30, "surplus_cost": -10, "stay_within": 0.5}
    nearest, almost = enumerated_optimum(keys), enumerated_optimum(keys, spare_mwh=0.01)
    if np.isinf(nearest):
        assert_optimal(tmp_path, keys, nearest)
    else:
        assert almost - 0.01 <= plan_for(tmp_path, **keys).expected_cost <= nearest + 0.01
