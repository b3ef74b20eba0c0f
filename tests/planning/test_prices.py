"""Every price against finite differences of the cost, on fleets that are full of kinks."""

from dataclasses import replace

import numpy as np
import pytest

import dispatch
from dispatch.fleet.storage import STORAGE
from dispatch.planning.plan_inputs import PlanInputs
from dispatch.planning.planner import make_plan, prepare
from dispatch.system.profiles import DailyProfile
from tests.studies import plan_for, skewed_residuals, store, unit

STEP = 0.02
"""MW or MWh: far below the round numbers at which these fleets have their kinks."""


def kinked_fleet(seed):
    """Round numbers, so that demand often meets a limit exactly. Prices are 0.01 to 1e6."""
    rng = np.random.default_rng(seed)
    level = 10.0 ** rng.integers(-2, 5)

    def fifties(low, high, size=None):
        return 50 * rng.integers(low, high + 1, size)

    thermal = [
        unit(
            f"G{index}",
            fifties(2, 4),
            level * (1 + index + rng.integers(0, 3) / 4),
            min_mw=fifties(0, 1),
            cost_quadratic=level * rng.choice([0, 0, 0.002]),
            ramp_up_mw_per_h=rng.choice([50, np.inf]),
            ramp_down_mw_per_h=rng.choice([50, np.inf]),
        )
        for index in range(2)
    ]
    lake = store(turbine_mw=50, pump_mw=fifties(0, 1), inflow_mw=rng.choice([0, 10]))
    keys = {
        "forecast": fifties(2, 8, 8).repeat(3),
        "thermal": thermal,
        "storage": [
            lake | {"final_mwh": fifties(2, 4), "turbine_efficiency": rng.choice([1, 0.9])}
        ],
        "contracts": [
            {"name": "Import", "min_mw": 0, "max_mw": 400, "price": 7 * level},
            {"name": "Export", "min_mw": -200, "max_mw": 0, "price": level * rng.choice([0.5, 2])},
            {"name": "Shed", "min_mw": 0, "max_mw": 1000, "price": 1e6},
        ],
        "quotas": [
            {"name": "Pit", "members": "G0", "measure": "output_mwh", "max": 24 * fifties(1, 4)}
        ],
        "headroom": {"up_mw": int(fifties(0, 1))},
    }
    if seed % 3:
        keys["recourse"] = {"shortfall_cost": level * rng.choice([5, 20]), "surplus_cost": 0}
    if seed % 3 == 2:
        keys["residuals"] = skewed_residuals(10, seed).round(-1)
        keys["estimator"] = {"distribution": rng.choice(["empirical", "kernel"])}
    if seed % 3 and rng.random() < 0.6:
        keys["recourse"]["stay_within"] = 0.5
        if rng.random() < 0.6:  # too small a fleet to stay within the band
            keys["contracts"] = keys["contracts"][1:2]
    return keys, level


def cost_after(plan, demand_mw=0.0, study=None, **stores):
    """The least cost with more demand, another study or changed stores; infinity if none."""
    solved = plan._solved
    study = study or solved.study
    fleet = prepare(study, solved.horizon, None).fleet
    fleet = replace(fleet, arrays={**fleet.arrays, "storage": replace(fleet[STORAGE], **stores)})
    zone = replace(solved.zones[0], load_shift_mw=solved.zones[0].load_shift_mw + demand_mw)
    demand = zone.demand(solved.demands[0].errors, study.settings.estimator)
    try:
        return make_plan(PlanInputs(study, None, (zone,), fleet), [demand]).expected_cost
    except dispatch.InfeasibleError:
        return np.inf


def assert_is_the_slope(price, plan, level, cost_at):
    """That of one more unit, or of one less if no more is possible."""
    slope = (cost_at(STEP) - plan.expected_cost) / STEP
    if np.isinf(slope):
        slope = (plan.expected_cost - cost_at(-STEP)) / STEP
    assert price == pytest.approx(slope if np.isfinite(slope) else 0, abs=0.02 * level)


@pytest.mark.parametrize("seed", range(24))
def test_all_multipliers_equal_finite_differences(tmp_path, seed):
    keys, level = kinked_fleet(seed)
    plan, rng = plan_for(tmp_path, **keys), np.random.default_rng(seed)
    stores, (quota,) = plan._solved.fleet[STORAGE], keys["quotas"]

    def check(price, cost_at):
        assert_is_the_slope(price, plan, level, cost_at)

    def with_water(mwh):
        return cost_after(plan, initial_mwh=stores.initial_mwh + mwh)

    def with_last_water(mwh):
        return cost_after(plan, final_mwh=stores.final_mwh - mwh)

    def with_quota(mwh):
        raised = {f"quotas.{quota['name']}.max": quota["max"] + mwh}
        return cost_after(plan, study=dispatch.load_study(tmp_path, raised))

    def with_headroom(mw):
        study, asked = plan._solved.study, keys["headroom"]["up_mw"] + mw * hour
        series = {**study.series, ("settings", "", "headroom.up_mw"): DailyProfile(asked, "")}
        return cost_after(plan, study=replace(study, series=series))

    water = plan.plants.query("name == 'Lake'")["water_value"]
    check(-water.iloc[0], with_water)
    check(-water.iloc[-1], with_last_water)
    check(-plan.quotas["shadow_price"].item(), with_quota)
    for hour in np.eye(24)[rng.choice(24, 3, replace=False)]:
        check(plan.system["price"] @ hour, lambda mw, hour=hour: cost_after(plan, mw * hour))
    if keys["headroom"]["up_mw"]:
        check(plan._solved.operation["headroom"]["price"][0] @ hour, with_headroom)


def test_a_store_that_starts_idle_has_the_value_of_its_water(tmp_path):
    lake = store(turbine_mw=50, pump_mw=0, capacity_mwh=2000, initial_mwh=1000, final_mwh=700)
    plan = plan_for(
        tmp_path,
        [100] * 12 + [500] * 12,
        thermal=[unit("G", 1000, 10, cost_quadratic=0.05)],
        storage=[lake | {"turbine_efficiency": 1}],
    )
    assert plan.plants["water_value"].dropna().to_numpy() == pytest.approx(10 + 0.1 * 475)


def test_where_headroom_holds_a_unit_back_the_price_is_the_next_sources(tmp_path):
    plan = plan_for(
        tmp_path,
        100,
        thermal=[unit("G", 200, 10)],
        contracts=[{"name": "Import", "max_mw": 500, "price": 90}],
        headroom={"up_mw": 100},
    )
    assert plan.system["price"].to_numpy() == pytest.approx(90)


def test_at_full_capacity_the_price_is_that_of_the_last_mwh(tmp_path):
    plan = plan_for(tmp_path, thermal=[unit("A", 300, 10), unit("B", 200, 20)])
    assert plan.system["price"].to_numpy() == pytest.approx(20)


def test_a_lossless_store_that_ties_does_not_bend_prices(tmp_path):
    lossless = store(pump_efficiency=1, turbine_efficiency=1)
    thermal = [unit("A", 500, 10), unit("B", 500, 60)]
    plan = plan_for(tmp_path, [500] + [490] * 23, thermal=thermal, storage=[lossless])
    assert plan.system["price"].to_numpy() == pytest.approx(10)
