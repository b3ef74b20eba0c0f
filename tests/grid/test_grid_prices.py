"""Each price is what one more MW costs or saves, by hand and by finite differences."""

import numpy as np
import pytest

from tests.grid.grids import changed, grid_plan, line, random_grid, triangle, two_zones, wide
from tests.grid.plain_grid import Grid, plain_optimum
from tests.replanning import summary
from tests.studies import plan_for, unit

STEP_MW = 0.002


def first_hour(plan):
    """The buses' prices, and the lines' flows and shadow prices."""
    return (
        wide(plan.prices, "bus", "price").iloc[0].to_dict(),
        wide(plan.flows, "name", "flow_mw").iloc[0].to_dict(),
        wide(plan.flows, "name", "shadow_price").iloc[0].to_dict(),
    )


def near(**values):
    return pytest.approx({name.replace("_", "-"): x for name, x in values.items()}, abs=1e-3)


def test_three_buses_by_hand(tmp_path):
    """One more MW at C takes 2 MW more from B, and 1 MW less from A."""
    plan = grid_plan(tmp_path, triangle())
    prices, flows, shadow_prices = first_hour(plan)
    assert plan.expected_cost == pytest.approx(24 * (90 * 10 + 60 * 40))
    assert prices == near(A=10, B=40, C=70)
    assert flows == near(A_B=10, B_C=70, A_C=80)
    assert shadow_prices == near(A_B=0, B_C=0, A_C=90)
    np.testing.assert_allclose(plan.system["price"], 70, atol=1e-3)


def test_the_rent_and_the_cost_of_congestion_by_hand(desk):
    result = summary(desk.schedule(triangle(), report=True))
    assert result["congestion_rent"] == pytest.approx(24 * 80 * 90)
    assert result["congestion_cost"] == pytest.approx(24 * 60 * (40 - 10))
    assert result["congested_h"] == 24


def test_a_line_that_is_just_full_raises_prices_but_more_of_it_saves_nothing(tmp_path):
    prices, _, shadow_prices = first_hour(grid_plan(tmp_path, triangle(limit_mw=100)))
    assert prices == near(A=10, B=40, C=70)
    assert shadow_prices == near(A_B=0, B_C=0, A_C=0)


def test_a_phase_shift_pushes_power_around_the_loop(tmp_path):
    keys = changed(triangle(limit_mw=None), "lines", "A-C", shift_deg=3)
    loop_mw = 100 * np.radians(3) / 0.3
    flows = first_hour(grid_plan(tmp_path, keys))[1]
    assert flows == near(A_B=50 + loop_mw, B_C=50 + loop_mw, A_C=100 - loop_mw)


def test_equal_circuits_gain_a_mw_together_and_share_one_price(tmp_path):
    keys = triangle()
    keys["lines"][2:] = [line("A", "C", 40, 0.2), line("C", "A", 40, 0.2)]
    _, flows, shadow_prices = first_hour(grid_plan(tmp_path, keys))
    assert flows == near(A_B=10, B_C=70, A_C=40, C_A=-40)
    assert shadow_prices == near(A_B=0, B_C=0, A_C=90, C_A=90)


def test_of_two_full_lines_in_a_row_neither_saves_anything_alone(tmp_path):
    keys = triangle() | {"lines": [line("A", "B", 80, 0.1), line("B", "C", 80, 0.1)]}
    prices, _, shadow_prices = first_hour(
        grid_plan(tmp_path, changed(keys, "thermal", "Dear", bus="C"))
    )
    assert prices == near(A=10, B=40, C=40)
    assert shadow_prices == near(A_B=0, B_C=0)


def test_prices_are_per_mwh_at_any_step(tmp_path):
    prices, _, shadow_prices = first_hour(grid_plan(tmp_path, triangle() | {"step": "15min"}))
    assert prices == near(A=10, B=40, C=70)
    assert shadow_prices["A-C"] == pytest.approx(90, abs=1e-3)


def on_kinks(keys):
    """With round limits and certain, round loads, several limits are often met at once."""
    for zone in keys["zones"].values():
        zone["forecast"] = np.round(zone["forecast"], -1)
        zone |= {"errors": np.round(zone["errors"], -1)} if "errors" in zone else {}
    for row in keys["thermal"] + keys["lines"]:
        row |= {key: round(row[key], -1) for key in ("max_mw", "reverse_mw") if key in row}
    for row in keys.get("buses", []):
        row |= {"load_mw": round(row["load_mw"], -1), "load_share": round(row["load_share"])}
    return keys


def assert_slopes(folder, keys, hour):
    grid, least, step = Grid(keys), plain_optimum(keys), STEP_MW * (np.arange(24) == hour)
    plan = grid_plan(folder, keys)
    keys = keys | {"buses": list(grid.buses.values())}

    def assert_slope(name, price, series, sign=1):
        more = plain_optimum(keys | {"varying": (keys["varying"] or {}) | series})
        if np.isfinite(more):
            assert price == pytest.approx(sign * (more - least) / STEP_MW, abs=0.02), name

    def more_load(buses, share):
        return {f"{b['name']}.load_mw": grid.value(b, "load_mw") + step * share(b) for b in buses}

    for name, price in wide(plan.prices, "bus", "price").iloc[hour].items():
        assert_slope(name, price, more_load([grid.buses[name]], lambda bus: 1))
    if len(grid.zones) > 1:
        for name, price in wide(plan.zones, "zone", "price").iloc[hour].items():
            buses = [bus for bus in grid.buses.values() if bus["zone"] == name]
            assert_slope(name, price, more_load(buses, grid.share))
    for row in grid.rows("lines"):
        circuits = [
            other
            for other in grid.rows("lines")
            if other | {"name": row["name"]} == row
            and (grid.limits(other) == grid.limits(row))[:, hour].all()
        ]
        if grid.limits(row)[:, hour].any() and not keys["outages"]:
            wider = {
                f"{other['name']}.{column}": mw + step / len(circuits)
                for other in circuits
                for column, mw in zip(("max_mw", "reverse_mw"), grid.limits(other), strict=True)
            }
            price = wide(plan.flows, "name", "shadow_price")[row["name"]].iloc[hour]
            assert_slope(row["name"], price, wider, sign=-1)


def smooth_grid(seed):
    """No store needs a choice between charging and discharging, and no line has an outage."""
    keys = random_grid(seed) | {"outages": []}
    return changed(keys, "storage", "Lake", simultaneous=True) if "storage" in keys else keys


@pytest.mark.parametrize("seed", [2, 3])
def test_prices_are_finite_differences(tmp_path, seed):
    assert_slopes(tmp_path, smooth_grid(seed), hour=7)


@pytest.mark.parametrize("seed", [4, 5])
def test_at_kinks_prices_are_those_of_a_step_up(tmp_path, seed):
    assert_slopes(tmp_path, on_kinks(smooth_grid(seed)), hour=7)


def test_a_grid_with_no_limits_costs_what_one_bus_does(tmp_path):
    keys = two_zones()
    south = keys["zones"]["South"]
    keys["zones"] = {None: {"forecast": south["forecast"], "errors": south["errors"]}}
    keys["buses"] = [{"name": row["name"], "load_share": 1} for row in keys["buses"]]
    keys["lines"] = [row | {"max_mw": "", "shift_deg": 2} for row in keys["lines"]]
    keys["thermal"][0] = unit("Coal", 180, 20, cost_quadratic=0.1, bus="Coast")
    meshed = grid_plan(tmp_path / "meshed", keys)
    alone = grid_plan(tmp_path / "alone", keys | {"buses": None, "lines": None})
    assert meshed.expected_cost == pytest.approx(alone.expected_cost, rel=1e-8)
    for _, prices in wide(meshed.prices, "bus", "price").items():
        np.testing.assert_allclose(prices, alone.system["price"], atol=0.01)


def test_certain_zones_that_trade_freely_cost_what_their_sum_does(tmp_path):
    thermal = [unit("Coal", 120, 20, bus="North"), unit("Gas", 200, 60, bus="South")]
    zones = {"North": {"forecast": 50}, "South": {"forecast": 130}}
    keys = {"zones": zones, "thermal": thermal, "lines": [line("North", "South")]}
    together = plan_for(tmp_path / "sum", 180, thermal=thermal)
    assert grid_plan(tmp_path, keys).expected_cost == pytest.approx(together.expected_cost)
