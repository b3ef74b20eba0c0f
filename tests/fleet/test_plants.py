"""Curves, starts, batteries, markets and renewables, against sums done by hand."""

import numpy as np
import pytest

from tests.fleet.utility import rows
from tests.studies import plan_for as _plan_for
from tests.studies import store, unit

GAS = {"fuels": {"gas": {"price": 20, "co2_t_per_mwh": 0.2}}, "co2_price": 50}
"""30 for each MWh of fuel."""
MARKET = {"name": "Market", "min_mw": -500, "max_mw": 500, "price": 50}


def plan_for(*arguments, **keys):
    return _plan_for(*arguments, format=2, **keys)


def burner(name="A", max_mw=200, **columns):
    return {"name": name, "max_mw": max_mw, "fuel": "gas", **columns}


@pytest.mark.parametrize(
    ("measure", "values", "per_unit"),
    [
        ("cost_per_h", (150, 250, 400), 1),
        ("fuel_mwh_per_h", (150, 250, 400), 30),
        ("efficiency", (1 / 3, 0.4, 0.375), 30),
        ("heat_rate", (3, 2.5, 8 / 3), 30),
    ],
)
def test_totals_are_joined_by_lines_that_run_on(tmp_path, measure, values, per_unit):
    points = list(zip((50, 100, 150), values, strict=True))[::-1]
    curves = rows("A", f"output_mw {measure}", *points)
    demand, totals = [30, 75, 100, 125, 200, 50] * 4, np.array([110, 200, 250, 325, 550, 150] * 4)
    plan = plan_for(tmp_path, demand, thermal=[burner(cost_fixed=7)], curves=curves, **GAS)
    assert list(plan.plants["cost"]) == pytest.approx(totals * per_unit + 7)
    assert plan.gap <= 1e-8


def test_a_curve_that_is_not_convex_is_solved_exactly_with_the_commitment_given(tmp_path):
    """Its convex hull, at 45 a MWh, would win against the market at any demand."""
    curves = rows("A", "output_mw cost_per_h", (0, 0), (100, 6000), (200, 9000))
    keys = {"thermal": [unit("A", 200, 0)], "contracts": [MARKET | {"min_mw": 0}], "curves": curves}
    plan = plan_for(tmp_path, [120, 140, 160] * 8, commitment={"gap": 1e-7}, **keys)
    assert list(plan.schedule["A"]) == pytest.approx([0, 0, 160] * 8, abs=1e-4)
    assert plan.expected_cost == pytest.approx(8 * (6000 + 7000 + 7800))


def test_a_start_takes_the_step_that_its_time_off_has_reached(tmp_path):
    on = [int(hour in (1, 5, 10, 19)) for hour in range(24)]
    plan = plan_for(
        tmp_path,
        [10 * each for each in on],
        thermal=[burner(efficiency=0.5, initial_hours=-0.5, stop_cost=7)],
        starts=rows("A", "off_h cost fuel_mwh", (8, 900, 0), (2, 100, 1), (4, 300, 5)),
        commitment_table={"A": on},
        **GAS,
    )
    starts = plan.plants[plan.plants["online"] == 1]
    assert list(starts["start_cost"]) == [100, 100, 300, 900]
    assert list(starts["fuel_mwh"]) == pytest.approx([21, 21, 25, 20])
    assert plan.expected_cost == pytest.approx(1400 + 87 * 30 + 4 * 7)


def test_a_limit_on_starts_holds_for_each_day(tmp_path):
    plan = plan_for(
        tmp_path,
        [100] * 48,
        days=2,
        thermal=[unit("A", 100, 40, min_mw=100, initial_hours=-1)],
        contracts=[MARKET],
        varying={"Market.price": ([0] * 5 + [41] + [0] * 5 + [60] + [0] * 5 + [50] + [0] * 6) * 2},
        quotas=[{"name": "Wear", "members": "A", "measure": "starts", "max": 2}],
        commitment={"mode": "optimise", "gap": 0},
    )
    assert list(np.flatnonzero(plan.commitment["A"])) == [11, 17, 35, 41]
    assert list(plan.quotas["used"]) == [2, 2]


def test_losses_begin_in_the_first_interval_and_what_is_left_has_its_value(tmp_path):
    battery = store(turbine_mw=0, pump_mw=0, loss_per_h=0.01, end_value=40)
    plan = plan_for(tmp_path, 0, step="30min", storage=[battery])
    left = 200 * 0.99 ** (np.arange(1, 49) / 2)
    assert list(plan.plants["level_mwh"]) == pytest.approx(left)
    assert plan.expected_cost == pytest.approx(40 * (200 - left[-1]))


@pytest.mark.parametrize(("wear", "given_mwh"), [(29, 360), (32, 0)])
def test_a_battery_cycles_only_if_the_spread_pays_its_wear(tmp_path, wear, given_mwh):
    """Bought at 40, a MWh that it gives has cost 49.4."""
    battery, prices = store(initial_mwh=0, cycle_cost=wear), [40] * 12 + [80] * 12
    plan = plan_for(
        tmp_path, 0, storage=[battery], contracts=[MARKET], varying={"Market.price": prices}
    )
    assert plan.plants["turbine_mw"].sum() == pytest.approx(given_mwh, abs=1e-3)
    assert plan.expected_cost == pytest.approx(given_mwh * (40 / 0.81 + wear - 80), abs=1e-3)


@pytest.mark.parametrize(
    ("date", "block_h", "lengths"),
    [
        ("2024-03-31", 4, [6, 8, 8, 8, 8, 8]),
        ("2024-10-27", 4, [10, 8, 8, 8, 8, 8]),
        ("2024-10-27", 1, [2] * 25),
        ("2024-10-26", 10, [20, 20, 8]),
    ],
)
def test_blocks_follow_the_local_clock(tmp_path, date, block_h, lengths):
    """Demand rises throughout, so each block buys the demand of its first interval."""
    demand = 100 + np.arange(sum(lengths))
    plan = plan_for(
        tmp_path,
        demand,
        date=date,
        step="30min",
        timezone="Europe/Berlin",
        contracts=[MARKET | {"min_mw": 0}, MARKET | {"name": "B", "price": 10, "block_h": block_h}],
    )
    firsts = demand[np.cumsum([0, *lengths[:-1]])]
    assert list(plan.schedule["B"]) == pytest.approx(np.repeat(firsts, lengths), abs=1e-4)


def test_recourse_costs_can_be_spreads_on_a_market(tmp_path):
    prices, residuals = np.linspace(-20, 120, 24), np.tile([[-30], [0], [45]], (20, 24))
    keys = {"contracts": [MARKET], "residuals": residuals}
    spreads = {"relative_to": "Market", "shortfall_cost": 30, "surplus_cost": 10}
    relative = plan_for(
        tmp_path / "a", 300, recourse=spreads, varying={"Market.price": prices}, **keys
    )
    series = {"recourse.shortfall_cost": prices + 30, "recourse.surplus_cost": 10 - prices}
    series["Market.price"] = prices
    spelt_out = plan_for(
        tmp_path / "b", 300, recourse={"shortfall_cost": 0}, varying=series, **keys
    )
    assert relative.expected_cost == pytest.approx(spelt_out.expected_cost)
    assert relative.system["shortfall_probability"].to_numpy() == pytest.approx(0.25, abs=1e-3)


def test_wind_is_curtailed_only_below_its_subsidy_and_as_far_as_it_may(tmp_path):
    plan = plan_for(
        tmp_path,
        0,
        contracts=[MARKET],
        renewables=[
            {"name": "Wind", "max_mw": 50, "min_mw": 10, "cost_linear": -5},
            {"name": "Sun", "max_mw": 50, "forecast_mw": 20, "curtailable": "no"},
        ],
        varying={"Market.price": [-4, -6, -6] * 8, "Wind.forecast_mw": [60, 60, 4] * 8},
        outages=[
            {"name": "Sun", "start": "2024-01-10 12:00", "end": "2024-01-11", "available_mw": 5}
        ],
    )
    wind = plan.plants.query("name == 'Wind'")
    assert list(wind["net_mw"]) == pytest.approx([50, 10, 4] * 8, abs=1e-4)
    assert list(wind["curtailed_mw"]) == pytest.approx([0, 40, 0] * 8, abs=1e-4)
    assert list(plan.schedule["Sun"]) == pytest.approx([20] * 12 + [5] * 12)


@pytest.mark.parametrize("column", [{"efficiency": "40%"}, {"heat_rate (kJ/kWh)": 9000}])
def test_one_efficiency_or_heat_rate_needs_no_curve(tmp_path, column):
    plan = plan_for(tmp_path, 100, thermal=[burner(**column)], **GAS)
    assert plan.expected_cost == pytest.approx(24 * 250 * 30)


def test_a_peak_product_has_one_amount_for_its_hours(tmp_path):
    peak = {"name": "Peak", "price": 10, "block_h": 12, "block_from_h": 8}
    plan = plan_for(
        tmp_path,
        100 + np.arange(24),
        contracts=[MARKET | {"min_mw": 0}, peak],
        varying={"Peak.max_mw": [0] * 8 + [500] * 12 + [0] * 4},
    )
    assert list(plan.schedule["Peak"]) == pytest.approx([0] * 8 + [108] * 12 + [0] * 4, abs=1e-4)
