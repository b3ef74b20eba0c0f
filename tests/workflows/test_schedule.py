"""Optimality conditions, and the fleet's rules one by one."""

import numpy as np
import pytest
from scipy import stats

import dispatch
from tests.reference import random_case
from tests.studies import DAY, RECOURSE, plan_for, skewed_residuals, store, unit, write_study

CURVED = [unit("A", 400, 20, cost_quadratic=0.04), unit("B", 500, 35, cost_quadratic=0.03)]
WAVE = list(500 + 200 * np.sin(np.arange(24) / 3.8))


def test_the_schedule_is_the_quantile_that_the_price_asks_for(tmp_path):
    residuals = skewed_residuals()
    keys = {"residuals": residuals, "recourse": RECOURSE, "estimator": {"bandwidth": 20}}
    system = plan_for(tmp_path, WAVE, thermal=CURVED, storage=[store()], **keys).system
    level = stats.triang(0.5, -20, 40).cdf(system["scheduled_mw"].to_numpy() - WAVE - residuals)
    assert level.mean(axis=0) == pytest.approx((150 - system["price"]) / 140, abs=2e-4)
    assert system["shortfall_probability"].to_numpy() == pytest.approx(
        1 - level.mean(axis=0), abs=1e-5
    )


def test_the_newsvendor_has_its_closed_form(tmp_path):
    residuals = skewed_residuals()
    keys = {"residuals": residuals, "recourse": RECOURSE, "estimator": {"distribution": "normal"}}
    plan = plan_for(tmp_path, thermal=[unit("A", 2000, 50)], **keys)
    mean, std, score = 500 + residuals.mean(0), residuals.std(0, ddof=1), stats.norm.ppf(100 / 140)
    assert plan.system["scheduled_mw"].to_numpy() == pytest.approx(mean + std * score, abs=0.02)
    cost = 50 * mean + 140 * std * stats.norm.pdf(score)
    assert plan.expected_cost == pytest.approx(cost.sum(), rel=1e-8)


@pytest.mark.parametrize("step", ["1h", "15min"])
@pytest.mark.parametrize("uncertain", [False, True])
def test_the_price_is_the_finite_difference_of_cost_in_demand(tmp_path, step, uncertain):
    keys = {"thermal": CURVED, "storage": [store()], "step": step}
    keys |= {"residuals": skewed_residuals(), "recourse": RECOURSE} if uncertain else {}
    forecast = np.repeat(WAVE, 1 if step == "1h" else 4)
    bump = 2.0 * (np.arange(len(forecast)) == 7)
    low, plan, high = (plan_for(tmp_path, forecast + sign * bump, **keys) for sign in (-1, 0, 1))
    slope = (high.expected_cost - low.expected_cost) / (4 * 24 / len(forecast))
    assert plan.system["price"][7] == pytest.approx(slope, abs=0.03)


def test_water_values_and_quota_prices_are_finite_differences(tmp_path):
    case = random_case(1)
    path, limit = write_study(tmp_path, **case), case["quotas"][0]["max"]
    lake = case["storage"][0]

    def plan(**changes):
        changes = {"plants.Lake.final_mwh": lake["initial_mwh"], **changes}
        return dispatch.schedule(dispatch.load_study(path, changes), DAY)

    def slope(key, value):
        low, high = (plan(**{key: value * share}).expected_cost for share in (0.998, 1.002))
        return (low - high) / (0.004 * value)

    water = plan().plants.query("name == 'Lake'")["water_value"].iloc[0]
    assert water == pytest.approx(slope("plants.Lake.initial_mwh", lake["initial_mwh"]), rel=2e-3)
    assert plan().quotas["shadow_price"].item() == pytest.approx(
        slope("quotas.Gas.max", limit), rel=2e-2
    )


def test_a_ramp_can_make_a_price_negative_or_higher_than_any_cost(tmp_path):
    thermal = [unit("Slow", 1000, 10, ramp_up_mw_per_h=50), unit("Quick", 1000, 60)]
    price = plan_for(tmp_path, [300] * 12 + [380] + [380] * 11, thermal=thermal).system["price"]
    assert list(price[11:13]) == pytest.approx([-40, 60], abs=1e-4)
    thermal = [unit("Cheap", 300, 10), unit("Slow", 1000, 60, ramp_up_mw_per_h=50)]
    price = plan_for(tmp_path, [250] * 12 + [380] * 12, thermal=thermal).system["price"]
    assert price[12] == pytest.approx(110, abs=1e-4)


def test_flat_data_give_the_same_totals_and_prices_at_every_step(tmp_path):
    quota = {"name": "Pit", "members": "A", "measure": "output_mwh", "max": 6000}
    keys = {"thermal": CURVED, "quotas": [quota], "recourse": RECOURSE}
    keys |= {"storage": [store(final_mwh=50, inflow_mw=10)], "residuals": skewed_residuals()}
    hourly, *finer = (plan_for(tmp_path, step=step, **keys) for step in ("1h", "30min", "15min"))
    for plan, parts in zip(finer, (2, 4), strict=True):
        assert plan.expected_cost == pytest.approx(hourly.expected_cost, rel=3e-8)
        assert list(plan.system["price"][::parts]) == pytest.approx(
            hourly.system["price"], abs=0.01
        )
        assert plan.quotas["used"].item() == pytest.approx(6000)


@pytest.mark.parametrize(("step", "first"), [("1h", 140), ("15min", 110)])
def test_the_first_ramp_starts_from_the_initial_output(tmp_path, step, first):
    thermal = [unit("A", 500, 10, ramp_up_mw_per_h=40, initial_mw=100), unit("B", 500, 90)]
    assert plan_for(tmp_path, thermal=thermal, step=step).schedule["A"][0] == pytest.approx(first)


def test_a_unit_with_no_minimum_ramps_from_an_initial_output_of_zero(tmp_path):
    thermal = [unit("A", 500, 10, ramp_up_mw_per_h=40, initial_mw=0), unit("B", 500, 90)]
    assert list(plan_for(tmp_path, thermal=thermal).schedule["A"][:2]) == pytest.approx([40, 80])


def test_outages_may_cut_faster_than_the_ramp_and_cap_every_interval_they_touch(tmp_path):
    ramps = {"ramp_up_mw_per_h": 30, "ramp_down_mw_per_h": 30, "initial_mw": 400}
    outages = [
        {"name": "A", "start": f"{DAY} 00:00", "end": f"{DAY} 01:00", "available_mw": 250},
        {"name": "A", "start": f"{DAY} 10:30", "end": f"{DAY} 12:10", "available_mw": 150},
        {"name": "A", "start": f"{DAY} 20:00", "end": f"{DAY} 22:00", "available_mw": 99},
    ]
    thermal = [unit("A", 400, 10, min_mw=100, **ramps), unit("B", 600, 90)]
    plan = plan_for(tmp_path, thermal=thermal, outages=outages)
    expected = [
        250,
        280,
        310,
        340,
        370,
        *[400] * 5,
        *[150] * 3,
        *range(180, 361, 30),
        0,
        0,
        400,
        400,
    ]
    assert list(plan.schedule["A"]) == pytest.approx(expected, abs=1e-4)
    assert list(plan.commitment["A"][19:23]) == [1, 0, 0, 1]


@pytest.mark.parametrize("step", ["1h", "15min"])
@pytest.mark.parametrize(("date", "hours"), [("2024-03-31", 23), ("2024-10-27", 25)])
def test_days_of_23_and_25_hours(tmp_path, date, hours, step):
    count = hours * (1 if step == "1h" else 4)
    lake = store(pump_mw=0, inflow_mw=10, capacity_mwh=1000, turbine_efficiency=1)
    keys = {"date": date, "step": step, "timezone": "Europe/Berlin"}
    plan = plan_for(tmp_path, [500] * count, thermal=[unit("A", 600, 10)], storage=[lake], **keys)
    assert len(plan.system) == count
    assert plan.expected_cost == pytest.approx(490 * 10 * hours)
    assert plan.plants["level_mwh"].iloc[-1] == pytest.approx(200)


class TestPumpingWhileGenerating:
    def glut(self, folder, **columns):
        thermal = [unit("Must", 700, 10, min_mw=600)]
        recourse = {"shortfall_cost": 150, "surplus_cost": 80}
        return plan_for(folder, thermal=thermal, storage=[store(**columns)], recourse=recourse)

    def test_is_forbidden_and_the_best_modes_are_certified(self, tmp_path):
        plan, wasteful = self.glut(tmp_path), self.glut(tmp_path, simultaneous=True)
        flows = plan.plants.query("kind == 'storage'")[["turbine_mw", "pump_mw"]]
        assert flows.min(axis=1).max() == 0
        assert wasteful.plants[["turbine_mw", "pump_mw"]].min(axis=1).max() > 50
        # With n hours of pumping, the pump or the turbine limits the MWh that can be cycled.
        pumped = max(min(100 * n, 100 * (24 - n) / 0.81) for n in range(25))
        truth = 24 * (6000 + 8000) - 80 * 0.19 * pumped
        assert plan.lower_bound <= truth <= plan.expected_cost + 1e-6
        assert plan.expected_cost - plan.lower_bound <= 1e-3 * plan.expected_cost

    def test_a_tie_costs_nothing_and_raises_no_warning(self, tmp_path):
        lossless = store(pump_efficiency=1, turbine_efficiency=1)
        plan = plan_for(tmp_path, WAVE, thermal=CURVED, storage=[lossless])
        assert plan.plants[["turbine_mw", "pump_mw"]].min(axis=1).max() == 0
        assert plan.gap <= 1e-8
        assert not plan.warnings


@pytest.mark.parametrize("huge", [1e6, 1e9, 1e15, "inf"])
def test_a_huge_number_is_as_good_as_no_limit(tmp_path, huge):
    def plan(limit, mode):
        ramps = {"ramp_up_mw_per_h": limit, "ramp_down_mw_per_h": limit, "start_mw": limit}
        return plan_for(
            tmp_path,
            WAVE,
            thermal=[CURVED[0] | ramps, unit("Big", limit, 70, cost_fixed=100)],
            storage=[store(capacity_mwh=limit)],
            contracts=[{"name": "Grid", "max_mw": limit, "price": 72}],
            quotas=[
                {"name": "Q", "members": "A", "measure": "output_mwh", "max": 24 * float(limit)}
            ],
            residuals=skewed_residuals(),
            recourse=RECOURSE,
            commitment={"mode": mode, "gap": 1e-6},
        )

    assert plan(huge, "given").gap <= 1e-8
    for mode in ("given", "optimise"):
        assert plan(huge, mode).expected_cost == pytest.approx(
            plan(5000, mode).expected_cost, rel=2e-6
        )


def test_unlimited_profit_is_refused_by_name(tmp_path):
    with pytest.raises(dispatch.InputError, match="'Grid' has no real limit"):
        plan_for(
            tmp_path, contracts=[{"name": "Grid", "max_mw": 1e9, "price": 5}], recourse=RECOURSE
        )


def test_linear_costs_follow_the_merit_order_whatever_was_solved_before(tmp_path):
    path = write_study(tmp_path, thermal=[unit("A", 300, 10), unit("B", 300, 20)])
    costs = [
        dispatch.schedule(dispatch.load_study(path, {"plants.A.cost_linear": cost})).expected_cost
        for cost in (10, 30, 10)
    ]
    assert costs[:2] == pytest.approx([24 * 7000, 24 * 12000], rel=1e-9)
    assert costs[2] == costs[0]


def test_the_solver_is_named(tmp_path, monkeypatch):
    import cvxpy

    solvers, solve = [], cvxpy.Problem.solve
    monkeypatch.setattr(
        cvxpy.Problem, "solve", lambda p, **k: solvers.append(k["solver"]) or solve(p, **k)
    )
    plan_for(tmp_path, thermal=CURVED)
    assert set(solvers) == {"CLARABEL"}


def test_equal_residuals_become_a_point_mass_with_a_warning(tmp_path):
    plan = plan_for(tmp_path, thermal=CURVED, residuals=np.full((40, 24), 7.0), recourse=RECOURSE)
    assert plan.system["scheduled_mw"].to_numpy() == pytest.approx(507)
    assert plan.system["shortfall_probability"].max() == 0
    assert any("point mass" in warning for warning in plan.warnings)


def test_shares_raise_demand_and_headroom_holds_capacity_back(tmp_path):
    plan = plan_for(
        tmp_path,
        thermal=[unit("A", 600, 10, min_mw=100)],
        contracts=[{"name": "Grid", "max_mw": 500, "price": 40}],
        demand={"loss_share": 0.06, "reserve_share": 0.04},
        headroom={"up_mw": 50, "up_share": 0.1},
    )
    assert list(plan.schedule.iloc[0, 1:]) == pytest.approx([500, 50])
    assert plan.system["forecast_mw"][0] == 500


def test_a_co2_quota_holds_each_day_and_a_store_ends_only_once(tmp_path):
    thermal = [
        unit("Coal", 600, 0, fuel="coal", fuel_fixed=50, fuel_linear=2),
        unit("Dear", 900, 80),
    ]
    plan = plan_for(
        tmp_path,
        [200] * 24 + [800] * 24,
        days=2,
        thermal=thermal,
        storage=[store()],
        fuels={"coal": {"price": 5, "co2_t_per_mwh": 0.3}},
        quotas=[{"name": "Cap", "members": "coal", "measure": "co2_t", "max": 6000}],
    )
    assert list(plan.quotas["used"]) == pytest.approx([0.3 * (1200 + 2 * (4800 + 200 / 0.9)), 6000])
    assert list(plan.plants["level_mwh"].dropna().iloc[[23, 47]]) == pytest.approx([400, 200])


def test_series_replace_prices_and_limits_and_overrides_replace_series(tmp_path):
    varying = {
        "Wind.max_mw": [0] * 12 + [300] * 12,
        "fuels.gas.price": [10, 20] * 12,
        "recourse.shortfall_cost": [15] + [150] * 23,
    }
    path = write_study(
        tmp_path,
        thermal=[unit("A", 600, 0, fuel="gas", fuel_linear=2)],
        contracts=[{"name": "Wind", "max_mw": 999, "price": 0}],
        fuels={"gas": {"price": 99}},
        recourse={"shortfall_cost": 1, "surplus_cost": 0},
        varying=varying,
    )
    cost = dispatch.schedule(dispatch.load_study(path)).expected_cost
    assert cost == pytest.approx(12 * 30 * 700 - 5 * 500)
    changes = {"plants.Wind.max_mw": 100, "fuels.gas.price": 1, "recourse.shortfall_cost": 50}
    assert dispatch.schedule(dispatch.load_study(path, changes)).expected_cost == pytest.approx(
        19200
    )


def test_a_fleet_with_nothing_to_decide(tmp_path):
    plan = plan_for(tmp_path, thermal=[unit("A", 400, 10, min_mw=400)], recourse=RECOURSE)
    assert plan.expected_cost == pytest.approx(24 * (4000 + 15000))
    assert plan.system["price"].to_numpy() == pytest.approx(150)
    assert plan_for(tmp_path, thermal=[unit("A", 500, 10, min_mw=500)]).expected_cost == 120_000


@pytest.mark.parametrize(("shortfall_cost", "price"), [(None, 20), (150, 20), (17, 17)])
def test_at_a_kink_the_price_is_that_of_one_more_mwh(tmp_path, shortfall_cost, price):
    keys = {"recourse": {"shortfall_cost": shortfall_cost}} if shortfall_cost else {}
    plan = plan_for(tmp_path, 300, thermal=[unit("A", 300, 10), unit("B", 300, 20)], **keys)
    assert plan.system["price"].to_numpy() == pytest.approx(price)
