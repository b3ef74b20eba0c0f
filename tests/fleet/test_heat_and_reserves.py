"""Heat and reserves against sums done by hand, and every kind's state from one plan to the next."""

import json
from dataclasses import replace

import numpy as np
import pytest

import dispatch
from dispatch.analysis.risk import KeptPlan, cost_of_keeping
from dispatch.planning.check import check_schedule
from dispatch.planning.planner import make_plan, prepare
from tests.fleet.utility import TOWN, utility
from tests.studies import DAY, plan_for, store, unit, write_study

MARKET = {"name": "Market", "min_mw": -500, "max_mw": 500, "price": 50}
CHP = unit("CHP", 100, 40, max_heat_mw=80, power_to_heat=0.5, power_loss=0.2, **TOWN)
UP = {"name": "Up", "direction": "up", "required_mw": 10}


def town(demand_mw, **columns):
    return [{"name": "Town", "demand_mw": demand_mw, **columns}]


@pytest.mark.parametrize(
    ("price", "power_mw", "heat_price"), [(50, 88, 0.2 * 50), (30, 30, 0.7 * 40 - 0.5 * 30)]
)
def test_an_extraction_unit_lies_on_an_edge_of_its_region(tmp_path, price, power_mw, heat_price):
    market = MARKET | {"price": price}
    plan = plan_for(tmp_path, 0, thermal=[CHP], contracts=[market], heat_networks=town(60))
    assert plan.schedule["CHP"].to_numpy() == pytest.approx(power_mw)
    assert plan.heat["price"].to_numpy() == pytest.approx(heat_price)
    assert plan.expected_cost == pytest.approx(24 * (40 * (power_mw + 12) - price * power_mw))


def test_a_heat_pump_draws_from_the_schedule_until_a_boiler_is_cheaper(tmp_path):
    pump = {"name": "Pump", "max_heat_mw": 30, "fuel": "Electricity", "efficiency": 3, **TOWN}
    plan = plan_for(
        tmp_path,
        100,
        fuels={"gas": {"price": 27}},
        contracts=[MARKET],
        boilers=[pump, pump | {"name": "Boiler", "fuel": "gas", "efficiency": 0.9}],
        heat_networks=town(24),
        varying={"Market.price": [60, 120] * 12},
    )
    assert list(plan.schedule["Market"]) == pytest.approx([108, 100] * 12)
    assert list(plan.heat["price"]) == pytest.approx([20, 30] * 12)
    assert plan.plants["fuel_mwh"].sum() == pytest.approx(12 * 24 / 0.9)


def test_a_shortage_of_heat_is_priced_and_told_first(tmp_path):
    networks = town(100, shortage_cost=500)
    plan = plan_for(tmp_path, 0, thermal=[CHP], contracts=[MARKET], heat_networks=networks)
    assert plan.heat[["shortage_mw", "price"]].to_numpy() == pytest.approx(
        np.tile([20, 500], (24, 1))
    )
    assert (
        "'Town' short of heat for 00:00–24:00 on 2024-01-10: by up to 20 of 100 MW"
        in plan.warnings[0]
    )
    assert plan.plants["cost"].sum() + plan.heat["cost"].sum() == pytest.approx(
        plan.generation_cost
    )


def test_a_reserve_costs_the_margin_that_its_holder_forgoes(tmp_path):
    thermal = [unit("A", 100, 20), unit("B", 100, 45, ramp_up_mw_per_h=24)]
    plan = plan_for(
        tmp_path, 0, thermal=thermal, contracts=[MARKET], reserves=[UP | {"minutes": 10}]
    )
    assert list(plan.holdings["held_mw"]) == pytest.approx([6, 4] * 24)
    assert plan.reserves["price"].to_numpy() == pytest.approx(30)


def test_a_block_holds_its_highest_requirement_and_spreads_its_price(tmp_path):
    plan = plan_for(
        tmp_path,
        0,
        thermal=[unit("A", 100, 20)],
        contracts=[MARKET],
        reserves=[UP | {"block_h": 2, "price": 4}],
        varying={"Up.required_mw": [5, 12] * 12, "Market.price": [30, 50] * 12},
    )
    assert plan.reserves["held_mw"].to_numpy() == pytest.approx(12)
    assert plan.reserves["price"].to_numpy() == pytest.approx(20 - 4)
    assert plan.reserves["cost"].sum() == pytest.approx(-24 * 12 * 4)


def test_no_more_is_held_than_is_required_or_paid_for(tmp_path):
    reserves = [UP | {"required_share": 0.1}, UP | {"name": "Paid", "price": 1, "max_mw": 70}]
    plan = plan_for(tmp_path, 200, thermal=[unit("A", 900, 20)], reserves=reserves)
    assert list(plan.reserves["held_mw"]) == pytest.approx([30, 70] * 24)


def test_a_store_holds_what_it_can_sustain_and_an_empty_one_is_warned_of(tmp_path):
    sold = {"name": "Up", "direction": "up", "price": 5}
    keys = {"storage": [store(initial_mwh=20, pump_mw=0)]}
    backed = plan_for(tmp_path / "a", 0, reserves=[sold | {"sustain_h": 2}], **keys)
    assert backed.reserves["held_mw"].to_numpy() == pytest.approx(20 * 0.9 / 2)
    assert not backed.warnings
    (warning,) = plan_for(tmp_path / "b", 0, reserves=[sold], **keys).warnings
    assert "'Lake' for 'Up' while too empty" in warning


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"reserves": [UP | {"required_mw": 40}]}, "40 MW of 'A' is held as upward reserve"),
        (
            {"thermal": [CHP | {"back_pressure": 1}], "heat_networks": town(20)},
            "demand for heat holds back 'CHP'",
        ),
        (
            {"thermal": [], "contracts": [MARKET | {"block_h": 24}], "format": 2}
            | {"varying": {"demand.shift_mw": [0] * 23 + [50]}},
            "from 'Market' would have to be bought for a whole block",
        ),
    ],
)
def test_a_shortfall_is_traced_to_heat_reserves_or_a_block(tmp_path, keys, words):
    keys = {"thermal": [unit("A", 100, 20)], "recourse": {"shortfall_cost": 200}} | keys
    assert words in plan_for(tmp_path, 90, **keys).warnings[0]


@pytest.mark.parametrize("elapsed", [4, 16])
def test_the_rest_of_the_day_costs_what_it_did_in_the_whole_days_plan(tmp_path, elapsed):
    whole = plan_for(tmp_path, **utility(), commitment={"mode": "optimise", "gap": 0})._solved
    inputs = prepare(
        whole.study, replace(whole.horizon, elapsed=elapsed), whole.state_after(elapsed)
    )
    rest = make_plan(inputs, inputs.estimate())
    costs = whole.generation_costs + whole.recourse_costs
    assert rest.expected_cost == pytest.approx(costs[elapsed:].sum(), rel=1e-6)
    joined = {
        key: {name: np.hstack([run[name][:, :elapsed], rest.operation[key][name]]) for name in run}
        for key, run in whole.operation.items()
    }
    assert check_schedule(whole, joined, None).violations == ()


def test_levels_and_loadings_pass_through_a_result_folder(tmp_path, cli):
    path = write_study(tmp_path / "study", **utility(72), look_ahead_hours=12)
    study = dispatch.load_study(path)
    first = dispatch.schedule(study, DAY)
    assert cli("schedule", path, "--date", DAY, "--out", "a", "--no-report")[0] == 0
    state = json.loads((tmp_path / "a" / "summary.json").read_text())["end_state"]
    last = first.plants.groupby("name").last()
    assert state["heat_levels_mwh"]["Tank"] == pytest.approx(last.at["Tank", "level_mwh"])
    assert abs(state["heat_levels_mwh"]["Tank"] - 50) > 1
    loading = last.at["CCGT", "net_mw"] + 0.2 * last.at["CCGT", "heat_mw"]
    assert state["units"]["CCGT"]["output_mw"] == pytest.approx(loading)

    assert cli("schedule", path, "--after", "a", "--out", "b", "--no-report")[0] == 0
    second = json.loads((tmp_path / "b" / "summary.json").read_text())
    assert second["expected_cost"] == pytest.approx(
        dispatch.schedule(study, after=first).expected_cost
    )


def test_a_reading_corrects_a_level_and_leaves_the_end_as_it_was(tmp_path):
    path = write_study(tmp_path, **utility(48))
    first = dispatch.schedule(dispatch.load_study(path), DAY)
    readings = {"plants.Tank.initial_mwh": 5, "plants.Battery.initial_mwh": 39}
    plan = dispatch.schedule(dispatch.load_study(path, readings), after=first)
    tank = plan.plants.query("name == 'Tank'")
    assert tank["level_mwh"].iloc[0] + tank["heat_mw"].iloc[0] == pytest.approx(5 * 0.995)
    assert tank["level_mwh"].iloc[-1] == pytest.approx(50)
    assert np.isnan(plan._solved.fleet.arrays["storage"].final_mwh).all()


def test_a_limit_a_start_step_and_a_point_can_vary_or_be_set(tmp_path):
    keys = utility()
    del keys["reserve_limits"][0]["max_mw"]
    keys["varying"]["reserve_limits.FCR.Battery.max_mw"] = [3] * 12 + [0] * 12
    keys["varying"]["starts.Engine.4.cost"] = np.arange(24) + 500
    path = write_study(tmp_path, **keys)
    plan = dispatch.schedule(dispatch.load_study(path, {"curves.CCGT.50.efficiency": "40%"}), DAY)
    held = plan.holdings[plan.holdings["name"] == "Battery"]["held_mw"].to_numpy()
    assert (held[:12].max(), held[12:].max()) == pytest.approx((3, 0), abs=1e-5)
    assert plan.plants["start_cost"].sum() == 500
    at_50 = plan._solved.fleet.arrays["thermal"].fuel_use.at(np.full((2, 24), 50.0), True)
    assert at_50[0] == pytest.approx(125)


def test_a_shortage_of_heat_is_not_advised_as_a_way_to_fill_a_heat_store(tmp_path):
    boiler = {"name": "Rod", "max_heat_mw": 1, "fuel": "electricity", "efficiency": 1, **TOWN}
    levels = {"capacity_mwh": 100, "initial_mwh": 0, "final_mwh": 50}
    tank = {"name": "Tank", "charge_mw": 10, "discharge_mw": 10, **levels, **TOWN}
    with pytest.raises(dispatch.InfeasibleError, match="final_mwh of 'Tank' by 26 MWh") as error:
        plan_for(
            tmp_path,
            0,
            contracts=[MARKET],
            heat_networks=town(30, shortage_cost=100),
            boilers=[boiler],
            heat_stores=[tank],
        )
    assert "shortage_cost" not in str(error.value)


def test_heat_that_nothing_can_give_costs_its_shortage_and_fills_no_store(tmp_path):
    tank = {"name": "Tank", "capacity_mwh": 99, "initial_mwh": 0, "charge_mw": 9, "discharge_mw": 9}
    plan = plan_for(
        tmp_path,
        0,
        heat_stores=[tank | TOWN],
        heat_networks=town(0),
        varying={"Town.demand_mw": [0, 5] * 12, "Town.shortage_cost": [100, 300] * 12},
    )
    assert list(plan.heat["price"]) == pytest.approx([100, 300] * 12)
    assert plan.expected_cost == pytest.approx(12 * 5 * 300)


def test_a_holding_counts_against_a_stop_that_is_fixed_for_midnight(tmp_path):
    plan = plan_for(
        tmp_path,
        15,
        thermal=[unit("A", 100, 20, min_mw=10, stop_mw=20)],
        reserves=[UP | {"required_mw": 0, "price": 50, "shares_ramp": 1}],
        commitment_table={"A": [1] * 24 + [0] * 24},
    )
    assert list(plan.reserves["held_mw"]) == pytest.approx([85] * 23 + [5])


def test_a_kept_plan_pays_for_the_power_that_a_worse_heat_pump_draws(tmp_path):
    pump = {"name": "Pump", "max_heat_mw": 30, "fuel": "electricity", "efficiency": 3, **TOWN}
    keys = {"contracts": [MARKET], "boilers": [pump], "heat_networks": town(30)}
    path = write_study(tmp_path, 100, recourse={"shortfall_cost": 200}, **keys)
    base, worse = (
        dispatch.schedule(dispatch.load_study(path, {"plants.Pump.efficiency": cop}), DAY)._solved
        for cop in (3, 2)
    )
    assert cost_of_keeping(KeptPlan.of(base), worse) == pytest.approx(24 * (110 * 50 + 5 * 200))
