"""Re-planning and settling with zones and lines."""

import numpy as np
import pandas as pd
import pytest

from tests.grid.grids import (
    HOURS,
    changed,
    line,
    outage,
    random_grid,
    table,
    triangle,
    two_zones,
    wide,
)
from tests.grid.plain_grid import assert_flows_follow, plain_optimum
from tests.replanning import summary
from tests.studies import store, timed


def blind(keys):
    """No actual of the day counts for a re-plan, so that its estimate is that of the plan."""
    for source in [*keys["zones"].values(), *keys.get("weather", {}).values()]:
        if "errors" in source:
            source["errors"][-2:] = np.nan
    return keys


def state(plan, hour):
    rows = table(plan, "plants").set_index("time").loc[HOURS[hour - 1].isoformat()]
    return dict(zip(rows["name"], rows["level_mwh"].fillna(rows["net_mw"]), strict=True))


def assert_rest_is_optimal(keys, earlier, later, hour):
    least = plain_optimum(keys, hour, state(earlier, hour))
    assert summary(later)["remaining_cost"] == pytest.approx(least, rel=1e-6, abs=0.05)
    assert summary(later)["missed"] == []
    before, after = (wide(table(plan, "flows"), "name", "flow_mw") for plan in (earlier, later))
    np.testing.assert_allclose(after[:hour], before[:hour], atol=1e-5)
    if None in keys["zones"]:
        scheduled_mw = {None: table(later, "system")["scheduled_mw"]}
    else:
        scheduled_mw = wide(table(later, "zones"), "zone", "scheduled_mw")
    assert_flows_follow(keys, table(later, "schedule"), scheduled_mw, after, hour)


def with_store():
    return blind(two_zones()) | {"storage": [store(bus="City", turbine_mw=30, pump_mw=30)]}


@pytest.mark.parametrize("file_format", ["csv", "parquet", "xlsx"])
def test_with_nothing_new_the_plan_stands(desk, file_format):
    keys = with_store()
    keys["lines"].append(line("Coast", "Works", 10, name="Link"))
    plan = desk.schedule(keys, "--format", file_format)
    again = desk.replan(keys, plan, 11)
    assert table(again, "changes").empty
    assert summary(again)["expected_cost"] == pytest.approx(summary(plan)["expected_cost"])
    assert summary(again)["congestion_rent"] == pytest.approx(summary(plan)["congestion_rent"])


def test_a_line_trips_and_then_another_is_derated(desk):
    keys = with_store()
    plan = desk.schedule(keys)
    keys["outages"] = [outage("Coast-City", 9, 8)]
    first = desk.replan(keys, plan, 9)
    assert "Coast-City" in desk.output
    assert_rest_is_optimal(keys, plan, first, 9)
    keys["outages"].append(outage("Coast-Works", 14, available_mw=20))
    assert_rest_is_optimal(keys, first, desk.replan(keys, first, 14), 14)


def assert_trip_is_replanned(desk, keys, hour):
    plan = desk.schedule(blind(keys))
    keys["outages"] += [outage(row["name"], hour) for row in keys["lines"][-1:]]
    later = desk.replan(keys, plan, hour)
    if np.isfinite(plain_optimum(keys, hour, state(plan, hour))):
        assert_rest_is_optimal(keys, plan, later, hour)
    else:
        assert summary(later)["missed"]


@pytest.mark.parametrize("seed", [3, 4])
def test_a_line_trips_in_a_random_grid(desk, seed):
    assert_trip_is_replanned(desk, random_grid(seed), 12)


def test_a_trip_before_the_replan_leaves_the_past_as_it_was_planned(desk):
    keys = with_store()
    plan = desk.schedule(keys)
    keys["outages"] = [outage("Coast-City", 6)]
    assert_rest_is_optimal(keys, plan, desk.replan(keys, plan, 9), 9)


@pytest.mark.parametrize("recourse", [{}, {"recourse": {"shortfall_cost": 500}}])
def test_a_bus_that_is_cut_off_still_gets_an_answer_that_says_so_first(desk, recourse):
    keys = triangle() | recourse
    keys["buses"].append({"name": "Farm", "load_mw": 7})
    keys["lines"].append(line("A", "Farm", 50, 0.1))
    plan = desk.schedule(keys)
    later = desk.replan(keys | {"outages": [outage("A-Farm", 12, 3)]}, plan, 12)
    for words in "Farm", "12:00–15:00", "7 MW":
        assert words in summary(later)["warnings"][0]
    outputs = table(later, "schedule")[["Cheap", "Dear"]].to_numpy()
    np.testing.assert_allclose(outputs[[11, 12, 15]], [[97, 60], [90, 60], [97, 60]], atol=1e-3)


def test_a_cut_off_bus_with_a_share_of_the_load_does_not_black_out_its_zone(desk):
    keys = changed(triangle(limit_mw=200, load_mw=100), "buses", "C", load_share=9)
    keys["buses"].append({"name": "Farm", "load_share": 1})
    keys["lines"].append(line("A", "Farm", 50, 0.1))
    later = desk.replan(keys | {"outages": [outage("A-Farm", 12)]}, desk.schedule(keys), 12)
    assert "Farm" in summary(later)["warnings"][0]
    np.testing.assert_allclose(table(later, "schedule")["Cheap"][12:], 90, atol=1e-3)


def test_the_next_day_starts_where_the_replan_ended(desk):
    keys = changed(blind(two_zones()), "thermal", "Coal", ramp_up_mw_per_h=5)
    for zone in keys["zones"].values():
        zone["errors"][-3] = np.nan
    eve = desk.run("schedule", keys, "--date", "2024-01-09")
    keys["outages"] = [outage("Coast-City", 0) | {"start": "2024-01-09 12:00", "end": HOURS[0]}]
    later = desk.replan(keys, eve, 12)
    coal_mw = table(desk.schedule(keys, "--after", later), "schedule")["Coal"]
    assert coal_mw[0] == pytest.approx(table(later, "schedule")["Coal"].iloc[-1] + 5, abs=1e-3)


def imbalances(keys, plan):
    scheduled_mw = wide(table(plan, "zones"), "zone", "scheduled_mw")
    return {
        name: zone["forecast"] + zone["errors"][-1] - scheduled_mw[name].to_numpy()
        for name, zone in keys["zones"].items()
    }


def cost_of(imbalance_mw, short, over):
    return np.sum(short * imbalance_mw.clip(min=0) - over * imbalance_mw.clip(max=0))


def assert_settled(settled, imbalance_mw, cost):
    found = wide(table(settled, "intervals"), "zone", "imbalance_mw")
    for zone, mw in imbalance_mw.items():
        np.testing.assert_allclose(found[zone], mw, atol=1e-4)
    result = summary(settled)
    assert result["realised_cost"] == pytest.approx(cost, abs=0.05)
    explained = result["expected_cost"] + sum(result["difference_by_cause"].values())
    assert explained == pytest.approx(cost, abs=0.05)


def test_each_zone_settles_its_own_imbalance_at_its_own_prices(desk):
    plan = desk.schedule(keys := two_zones())
    mw = imbalances(keys, plan)
    cost = cost_of(mw["North"], 150, -10) + cost_of(mw["South"], 240, -5)
    settled = desk.run("settle", keys, "--plan", plan)
    assert_settled(settled, mw, summary(plan)["generation_cost"] + cost)


@pytest.mark.parametrize("elsewhere", [None, 33])
def test_a_zone_may_have_its_own_settlement_price(desk, elsewhere):
    plan = desk.schedule(keys := two_zones())
    mw, price = imbalances(keys, plan), np.linspace(-20, 300, 24)
    keys["varying"] = {"zones.North.settlement.imbalance_price": price}
    keys["varying"] |= {"settlement.imbalance_price": elsewhere} if elsewhere else {}
    south = elsewhere * mw["South"].sum() if elsewhere else cost_of(mw["South"], 240, -5)
    cost = summary(plan)["generation_cost"] + price @ mw["North"] + south
    assert_settled(desk.run("settle", keys, "--plan", plan), mw, cost)


def test_a_meter_counts_in_the_zone_of_its_plant(desk):
    plan = desk.schedule(keys := two_zones())
    meters = desk.folder / "meters.csv"
    timed({"Coal": table(plan, "schedule")["Coal"].to_numpy() - 30}).to_csv(meters, index=False)
    mw = imbalances(keys, plan)
    mw["North"] += 30
    cost = cost_of(mw["North"], 150, -10) + cost_of(mw["South"], 240, -5) - 24 * 30 * 20
    settled = desk.run("settle", keys, "--plan", plan, "--metered", meters)
    assert_settled(settled, mw, summary(plan)["generation_cost"] + cost)


def test_wind_and_calls_count_in_their_zone(desk):
    keys = two_zones() | {"renewables": [{"name": "Wind", "max_mw": 99, "bus": "City"}]}
    keys["weather"] = {"Wind": {"forecast": 40, "errors": keys["zones"]["North"]["errors"] * -1}}
    call = {"direction": "up", "external": True, "max_mw": 5, "energy_price": 61}
    keys["reserves"] = [{"name": "Intraday", "zone": "South", **call}]
    plan = desk.schedule(keys)
    mw = imbalances(keys, plan)
    mw["South"] -= keys["weather"]["Wind"]["errors"][-1]
    called_mw = mw["South"].clip(0, 5)
    assert called_mw.any()
    cost = cost_of(mw["North"], 150, -10) + cost_of(mw["South"] - called_mw, 240, -5)
    cost += summary(plan)["generation_cost"] + 61 * called_mw.sum()
    assert_settled(desk.run("settle", keys, "--plan", plan), mw, cost)


def test_settled_flows_follow_the_meters(desk):
    """Cheap makes up for 30 MW of Dear, which moves 20 MW on A-B, and 10 MW on the others."""
    keys = triangle() | {"recourse": {"shortfall_cost": 500}}
    keys["zones"][None]["errors"] = np.zeros((11, 24))
    plan, meters = desk.schedule(keys), desk.folder / "meters.csv"
    timed({"Cheap": [120] * 24, "Dear": 30}).to_csv(meters, index=False)
    flows = table(desk.run("settle", keys, "--plan", plan, "--metered", meters), "flows")
    expected = pd.DataFrame({"planned_mw": [10, 70, 80], "flow_mw": [30, 60, 90]})
    np.testing.assert_allclose(flows[expected.columns][:3], expected, atol=1e-3)
    assert "A-C" in desk.output
