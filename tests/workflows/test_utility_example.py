"""The second example: its day shows each part at work, and its script makes its series."""

import numpy as np
import pandas as pd
import pytest

import dispatch
from data.make_utility import make_tables
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.bundled import CONFIGS

STUDY, DATA = CONFIGS / "utility.toml", CONFIGS.parent / "data" / "utility"
NO_HURRY = {"commitment.time_limit_s": 3600}


@pytest.fixture(scope="module")
def study():
    return dispatch.load_study(STUDY, NO_HURRY)


@pytest.fixture(scope="module")
def plan():
    """The optimum itself, since plans within the example's gap use the plants in other ways."""
    return dispatch.schedule(dispatch.load_study(STUDY, NO_HURRY | {"commitment.gap": 1e-4}))


@pytest.fixture(scope="module")
def series(plan):
    """The planned day's, read without the product."""
    table = pd.read_csv(DATA / "series.csv").merge(pd.read_csv(DATA / "weather.csv"))
    table.index = pd.to_datetime(table.pop("time"), utc=True)
    return table.reindex(plan.system["time"], method="ffill")


def of(plan, name):
    return plan.plants[plan.plants["name"] == name].set_index("time")


def test_the_series_are_what_the_script_makes():
    for name, made in make_tables().items():
        kept = pd.read_csv(DATA / name)
        pd.testing.assert_frame_equal(kept, made, check_dtype=False, rtol=0, atol=0.11, obj=name)


def test_every_table_but_the_grid_and_the_outages_has_rows(study):
    assert [key for key in TABLES if not len(study.tables[key])] == ["buses", "lines", "outages"]


def test_the_last_day_is_planned_to_the_gap_and_warns_only_of_its_curtailment(plan):
    assert plan.system["time"].iloc[0] == pd.Timestamp("2025-04-02", tz="Europe/Berlin")
    assert len(plan.system) == 96
    assert plan.gap <= 0.001
    assert [text[:30] for text in plan.warnings] == ["The plan curtails 'Wind farm' "]


def test_wind_and_sun_are_uncertain_and_the_second_vendor_helps(plan):
    errors = plan._solved.demands[0].errors
    assert list(errors.by_day().weather) == ["Wind farm", "Rooftop solar"]
    assert errors.predictors["second_vendor"] > 0.01


def test_own_units_and_the_market_are_called_in_both_directions(plan):
    called_mwh = plan.reserves.groupby("reserve")["expected_call_mw"].sum() / 4
    assert set(called_mwh.index[called_mwh > 0.1]) == {
        *("Own up", "Own down", "Intraday buy", "Intraday sell")
    }


def test_units_start_and_stop(plan):
    changes = plan.commitment.set_index("time").diff()
    assert (changes["Combined cycle"] == 1).sum() == 2
    assert (changes["Combined cycle"] == -1).any()
    assert 1 <= (changes[["Engine 1", "Engine 2"]] == 1).sum().sum() <= 3


def test_the_battery_charges_cheaply_and_discharges_dearly(plan, series):
    battery, price = of(plan, "Battery"), series["Spot market.price"]
    assert np.ptp(battery["level_mwh"]) > 24
    assert np.average(price, weights=battery["pump_mw"]) < 50
    assert np.average(price, weights=battery["turbine_mw"]) > 100


def test_the_heat_store_shifts_the_chp_to_the_dear_hours(plan, series):
    running = of(plan, "Combined cycle")["online"] == 1
    given_mw, price = of(plan, "Heat store")["heat_mw"], series["Spot market.price"]
    assert given_mw[running].mean() < -10 < 10 < given_mw[~running].mean()
    assert price[running].mean() > price[~running].mean() + 30


def test_only_the_wind_is_curtailed_and_only_at_negative_prices(plan, series):
    negative = series["Spot market.price"] < 0
    lost_mw = series["Wind farm.forecast_mw"] * negative
    assert lost_mw.max() > 10
    np.testing.assert_allclose(of(plan, "Wind farm")["curtailed_mw"], lost_mw, atol=1e-3)
    solar_mw = of(plan, "Rooftop solar")["net_mw"]
    np.testing.assert_allclose(solar_mw, series["Rooftop solar.forecast_mw"], atol=1e-3)


def test_power_is_bought_in_blocks_and_both_bought_and_sold_on_the_spot(plan):
    assert plan.schedule["Four-hour block"].max() > 10
    assert plan.schedule["Spot market"].min() < -10 < 10 < plan.schedule["Spot market"].max()


def test_fcr_is_sold_and_reserves_move_between_plants(plan):
    held = plan.holdings.pivot(index="time", columns=["reserve", "name"], values="held_mw")
    assert held["FCR", "Battery"].max() == pytest.approx(6)
    upward = held["aFRR up"] + held["Spinning reserve"]
    assert {"Battery", "Combined cycle"} <= set(upward.idxmax(axis=1))


@pytest.mark.parametrize(("eve", "intervals"), [("2024-03-30", 92), ("2024-10-26", 100)])
def test_days_follow_one_another_across_a_clock_change(eve, intervals):
    study = dispatch.load_study(STUDY, {**NO_HURRY, "commitment.gap": 0.05})
    plan = dispatch.schedule(study, after=dispatch.schedule(study, eve))
    assert len(plan.system) == intervals
    assert [text for text in plan.warnings if not text.startswith("The plan curtails")] == []


def test_the_scenarios_move_the_cost_as_a_planner_would_expect(cli, tmp_path):
    scenarios = CONFIGS / "utility-scenarios.toml"
    quick = ["--date=2024-09-25", "--set=step=1h", "--no-report", "--jobs=1"]
    status, text = cli("compare", STUDY, "--scenarios", scenarios, *quick, "--out=out")
    assert status == 0, text
    difference = pd.read_csv(tmp_path / "out" / "scenarios.csv", index_col="scenario")["difference"]
    assert difference.pop("base") == 0
    assert difference.pop("Battery twice as large") < -500
    assert len(difference) == 4
    assert (difference > 500).all()
