"""`recourse.stay_within`, against a plain linear program that is solved twice."""

import cvxpy as cp
import numpy as np
import pytest

import dispatch
from dispatch.analysis.risk import KeptPlan, cost_of_keeping
from dispatch.workflows.stability import stability
from tests.studies import (
    DAY,
    RECOURSE,
    load_history,
    plan_for,
    skewed_residuals,
    store,
    unit,
    write_study,
)


def tempted_fleet(seed):
    """Prices that make imbalance pay, and a fleet that may be too small or stiff to avoid it."""
    rng = np.random.default_rng(seed)
    return {
        "forecast": rng.uniform(80, 520, 8).repeat(3),
        "residuals": skewed_residuals(21, seed, 10),
        "estimator": {"distribution": "empirical"},
        "thermal": [
            unit(f"G{n}", rng.uniform(150, 300), rng.uniform(5, 200), min_mw=rng.uniform(0, 90))
            | {"cost_fixed": 400, "start_cost": rng.uniform(0, 20_000), "initial_hours": 9}
            for n in range(2)
        ],
        "storage": [store(turbine_mw=30, pump_mw=30, simultaneous=True)],
        "contracts": [{"name": "Sale", "min_mw": -20, "max_mw": 0, "price": rng.uniform(0, 300)}],
        "recourse": {"shortfall_cost": 150, "surplus_cost": -30, "stay_within": 0.8},
        "commitment": {"mode": ["given", "optimise"][seed % 2], "gap": 1e-6},
    }


def nearest_then_cheapest(case):
    demand = case["forecast"] + case["residuals"]
    low, high = np.quantile(demand, [0.1, 0.9], axis=0, method="inverted_cdf")
    turbine, pump, sold = (cp.Variable(24) for _ in range(3))
    level = 200 + cp.cumsum(0.9 * pump - turbine / 0.9)
    supply, cost = turbine - pump - sold, -case["contracts"][0]["price"] * cp.sum(sold)
    rules = [level >= 0, level <= 400, level[-1] == 200]
    rules += [turbine >= 0, turbine <= 30, pump >= 0, pump <= 30, sold >= 0, sold <= 20]
    for row in case["thermal"]:
        power, on = cp.Variable(24), cp.Variable(24, boolean=True)
        rules += [power >= row["min_mw"] * on, power <= row["max_mw"] * on]
        rules += [on == 1] if case["commitment"]["mode"] == "given" else []
        supply, cost = supply + power, cost + cp.sum(row["cost_linear"] * power + 400 * on)
        cost += row["start_cost"] * cp.sum(cp.pos(cp.diff(on)))
    short, over = (cp.Variable(demand.shape, nonneg=True) for _ in range(2))
    below, above = (cp.Variable(24, nonneg=True) for _ in range(2))
    rules += [short[day] - over[day] == demand[day] - supply for day in range(len(demand))]
    rules += [supply + below >= low, supply - above <= high]
    cost, outside = cost + cp.sum(150 * short - 30 * over) / len(demand), cp.sum(below + above)
    options = {"solver": cp.HIGHS, "mip_rel_gap": 1e-9}
    least = cp.Problem(cp.Minimize(outside), rules).solve(**options)
    cheapest = cp.Problem(cp.Minimize(cost), [*rules, outside <= least + 1e-5]).solve(**options)
    return low, high, least, cheapest


@pytest.mark.parametrize("seed", [*range(12), 25])
def test_the_plan_comes_as_near_as_it_can_and_then_costs_the_least(tmp_path, seed):
    case = tempted_fleet(seed)
    low, high, least, cheapest = nearest_then_cheapest(case)
    plan = plan_for(tmp_path, **case)
    scheduled = plan.system["scheduled_mw"]
    assert (scheduled - scheduled.clip(low, high)).abs().sum() == pytest.approx(least, abs=1e-3)
    assert plan.expected_cost == pytest.approx(cheapest, rel=3e-6)
    assert plan.lower_bound <= cheapest * (1 + 1e-7)
    assert plan.gap <= (1e-6 if seed % 2 else 1e-8)
    assert any("fewer MWh outside demand's 80% band" in text for text in plan.warnings) == (
        least > 0.01
    )


def test_a_plan_may_not_sell_what_the_load_needs(tmp_path):
    keys = {
        "thermal": [unit("G", 250, 80)],
        "contracts": [{"name": "Market", "min_mw": -150, "max_mw": 150, "price": 400}],
        "recourse": {"shortfall_cost": 350, "surplus_cost": -50, "stay_within": 0.9},
    }
    certain = plan_for(tmp_path, 200, **keys)
    assert list(certain.schedule.iloc[0, 1:]) == pytest.approx([250, -50])
    assert certain.system["price"].to_numpy() == pytest.approx(400)
    assert certain.warnings == ()
    uncertain = plan_for(tmp_path, 200, residuals=skewed_residuals(), **keys)
    system = uncertain.system
    assert list(system["scheduled_mw"]) == pytest.approx(list(system["demand_q05_mw"]))
    assert uncertain.warnings == ()


def test_a_store_is_not_made_to_waste_energy_against_the_ban(tmp_path):
    plan = plan_for(
        tmp_path,
        thermal=[unit("Must", 700, 10, min_mw=600)],
        storage=[store()],
        recourse={"shortfall_cost": 150, "surplus_cost": -40, "stay_within": 0.9},
    )
    assert plan.plants[["turbine_mw", "pump_mw"]].min(axis=1).max() == 0
    assert plan.system["expected_surplus_mw"].sum() == pytest.approx(2400 - 0.19 * 1300, abs=0.3)


def test_it_is_off_by_default_and_on_in_a_new_study(cli, tmp_path):
    assert dispatch.load_study().settings.recourse.stay_within is None
    assert cli("init", "new")[0] == 0
    study = dispatch.load_study(tmp_path / "new")
    assert study.settings.recourse.stay_within == 0.9
    assert np.isfinite([study.tables["thermal"].numbers[k] for k in ("start_mw", "stop_mw")]).all()


@pytest.mark.parametrize("share", [90, 0, 1])
def test_a_share_out_of_range_is_refused(tmp_path, share):
    path = write_study(tmp_path, thermal=[unit("A", 600, 9)], recourse=RECOURSE)
    with pytest.raises(dispatch.InputError, match=r"recourse.stay_within: \d+ is out of range"):
        dispatch.load_study(path, {"recourse.stay_within": share})


def test_a_quota_on_curves_that_forces_a_shortfall_leaves_the_prices_sound(tmp_path):
    curve = {"fuel": "gas", "fuel_linear": 2, "fuel_quadratic": 0.004}
    plan = plan_for(
        tmp_path,
        [400] * 12 + [500] * 12,
        thermal=[unit("A", 600, 0, **curve)],
        fuels={"gas": {"price": 10}},
        quotas=[{"name": "Gas", "members": "gas", "measure": "fuel_mwh", "max": 24 * 960}],
        recourse=RECOURSE | {"stay_within": 0.9},
    )
    assert plan.schedule["A"].to_numpy() == pytest.approx(300, abs=1)
    assert plan.system["price"].to_numpy() == pytest.approx(150)
    assert plan.quotas["shadow_price"].item() == pytest.approx(150 / 4.4 - 10, rel=0.01)
    assert "only estimates" in plan.warnings[-1]


def test_the_planned_day_does_not_leave_the_band_for_the_look_ahead(tmp_path):
    plan = plan_for(
        tmp_path,
        [200] * 24 + [400] * 24,
        thermal=[unit("G", 220, 50)],
        storage=[store(initial_mwh=0, capacity_mwh=5000, pump_efficiency=1, turbine_efficiency=1)],
        recourse=RECOURSE | {"stay_within": 0.9},
        look_ahead_hours=24,
    )
    assert plan.system["scheduled_mw"].to_numpy() == pytest.approx(200)
    assert plan.plants["level_mwh"].iloc[-1] == pytest.approx(480)
    assert plan.warnings == ()


class TestWhereImbalancePays:
    @pytest.fixture
    def path(self, tmp_path):
        return write_study(
            tmp_path / "study",
            None,
            history=load_history(60),
            thermal=[unit("G", 900, 80)],
            contracts=[{"name": "Market", "min_mw": -900, "max_mw": 0, "price": 400}],
            recourse={"shortfall_cost": 350, "surplus_cost": -50, "stay_within": 0.9},
            estimator={"model": "static", "day_types": False},
        )

    def test_foresight_is_never_worth_less_than_nothing(self, path):
        result = stability(dispatch.load_study(path), DAY, resamples=10)
        assert result.information_value[0] >= 0
        assert result.stochastic_value == pytest.approx(0, abs=0.1)

    def test_a_backtest_says_that_perfect_is_no_bound(self, cli, path):
        options = ["--from", "2024-01-08", "--to", DAY, "--policies", "forecast,kernel,perfect"]
        assert "'perfect' is no bound here" in cli("backtest", path, *options, "--no-report")[1]

    def test_a_base_plan_outside_a_scenarios_band_cannot_be_kept(self, path):
        base, higher = (
            dispatch.schedule(dispatch.load_study(path, {"demand.shift_mw": mw}), DAY)
            for mw in (0, 10)
        )
        assert "240.0 MWh outside the band" in cost_of_keeping(
            KeptPlan.of(base._solved), higher._solved
        )


@pytest.mark.parametrize("worse", [1e-2, 1e-3, 1e-4, 1e-5])
def test_a_near_tie_for_the_least_energy_outside_leaves_the_prices_exact(tmp_path, worse):
    """The lake covers most in the morning, though the afternoon's shortfall costs more."""
    plan = plan_for(
        tmp_path,
        500,
        thermal=[unit("A", 200, 20)],
        storage=[store(pump_mw=0, final_mwh=0)],
        varying={
            "Lake.turbine_efficiency": [0.9] * 12 + [0.9 - worse] * 12,
            "recourse.shortfall_cost": [150] * 12 + [200] * 12,
        },
        recourse=RECOURSE | {"stay_within": 0.9},
    )
    assert plan.system["price"].to_numpy() == pytest.approx([150] * 12 + [200] * 12, rel=1e-3)


@pytest.mark.parametrize("end_value", [200, -20])
def test_a_stores_end_value_does_not_count_as_energy_outside_the_band(tmp_path, end_value):
    plan = plan_for(
        tmp_path,
        format=2,
        thermal=[unit("Dear", 400, 300)],
        storage=[store(end_value=end_value)],
        recourse=RECOURSE | {"stay_within": 0.9},
    )
    assert plan.system["scheduled_mw"].sum() == pytest.approx(24 * 400 + 0.9 * 200)
