"""The prices of heat, reserves and power against finite differences of the plain model's cost."""

from itertools import count

import numpy as np
import pytest

from tests.fleet.plain_model import Case
from tests.fleet.plain_optimum import enumerated_optimum
from tests.fleet.random_fleets import random_fleet
from tests.studies import plan_for

STEP_MW = 1e-3


def has_all_prices(keys):
    """It has CHP and reserves, and the plain model finds a schedule for it."""
    has_chp = any("heat_network" in row for row in keys["thermal"])
    return has_chp and "reserves" in keys and np.isfinite(enumerated_optimum(keys))


@pytest.fixture(scope="module", params=range(8))
def planned(request, tmp_path_factory):
    """Every other plan decides the commitment, which the plain model then holds."""
    fleets = (random_fleet(seed, "none") for seed in count(100 * request.param))
    keys = next(filter(has_all_prices, fleets))
    decided = keys | {"commitment": {"mode": "optimise", "gap": 0.01}, "commitment_table": None}
    plan = plan_for(tmp_path_factory.mktemp("study"), **(decided if request.param % 2 else keys))
    held = keys | {"commitment_table": plan.commitment}
    return plan, Case(held), enumerated_optimum(held)


def slope(case, cost, header, values, during):
    """Per MW and hour: that of one more MW, or of one less if no more is possible."""
    for step_mw in (STEP_MW, -STEP_MW):
        varying = case.keys["varying"] | {header: values + step_mw * during}
        changed = enumerated_optimum(case.keys | {"varying": varying})
        if np.isfinite(changed):
            return (changed - cost) / (step_mw * during.sum() * case.step_h)
    return 0


def telling_intervals(prices):
    return {prices.argmin(), prices.argmax()}


def test_the_heat_price_is_the_cost_of_one_more_mwh_of_heat(planned):
    plan, case, cost = planned
    for row in case.rows("heat_networks"):
        prices = plan.heat.loc[plan.heat["heat_network"] == row["name"], "price"].to_numpy()
        header, demand_mw = f"{row['name']}.demand_mw", case.value(row, "demand_mw")
        for at in telling_intervals(prices):
            expected = slope(case, cost, header, demand_mw, np.arange(case.count) == at)
            assert prices[at] == pytest.approx(expected, abs=0.01)


def test_the_reserve_price_is_the_cost_of_requiring_one_more_mw_throughout_a_block(planned):
    plan, case, cost = planned
    for row in case.rows("reserves"):
        prices = plan.reserves.loc[plan.reserves["reserve"] == row["name"], "price"].to_numpy()
        header, required_mw = f"{row['name']}.required_mw", case.value(row, "required_mw")
        blocks = case.blocks(row.get("block_h", case.step_h))
        for at in telling_intervals(prices):
            expected = slope(case, cost, header, required_mw, blocks == blocks[at])
            assert prices[blocks == blocks[at]] == pytest.approx(expected, abs=0.01)


def test_the_power_price_is_the_cost_of_one_more_mwh_of_demand(planned):
    plan, case, cost = planned
    prices = plan.system["price"].to_numpy()
    for at in telling_intervals(prices):
        expected = slope(case, cost, "demand.shift_mw", 0, np.arange(case.count) == at)
        assert prices[at] == pytest.approx(expected, abs=0.01)
