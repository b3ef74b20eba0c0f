"""Zones that no line joins are separate studies, in every analysis. Scenarios change the grid."""

import numpy as np
import pandas as pd
import pytest
import tomlkit

from tests.grid.grids import KNOWN, changed, load, table, two_zones, wide, write_grid
from tests.grid.plain_grid import plain_optimum
from tests.replanning import summary
from tests.studies import DAY, store, unit

PERIOD = "--from", "2024-01-09", "--to", DAY, "--jobs", 1


def apart(days=40):
    """A study of two zones, and each zone as a study of its own."""
    both = {"zones": {}, "thermal": [], "storage": [], "reserves": []}
    alone = {}
    for index, name in enumerate(["North", "South"]):
        demand = load(100 + 80 * index, index, days)
        recourse = {"shortfall_cost": 150 + 90 * index, "surplus_cost": -10 + 4 * index}
        cheap = unit(f"{name} coal", 130, 20 + index, cost_quadratic=0.05, bus=name)
        call = {"direction": "up", "energy_price": 90 + 20 * index, "max_mw": 12}
        tables = {
            "thermal": [cheap, unit(f"{name} gas", 200, 70, cost_quadratic=0.05, bus=name)],
            "storage": [store(f"{name} lake", turbine_mw=20, pump_mw=20, bus=name)],
            "reserves": [{"name": f"{name} up", **call}],
        }
        alone[name] = {"zones": {None: demand}, "recourse": recourse, **tables}
        both["zones"][name] = demand | recourse
        both["thermal"] += tables["thermal"]
        both["storage"] += tables["storage"]
        both["reserves"] += [row | {"zone": name} for row in tables["reserves"]]
    return both, alone


def run_apart(desk, command, *options, days=40):
    both, alone = apart(days)
    each = {name: desk.run(command, keys, *options) for name, keys in alone.items()}
    return desk.run(command, both, *options), each


def assert_rows_by_zone(both, each, name, columns=None, atol=1e-5):
    rows = table(both, name)
    assert set(rows["zone"]) == set(each)
    for zone, folder in each.items():
        expected = table(folder, name)
        own = rows[rows["zone"] == zone].reset_index()
        shared = columns or expected.columns
        pd.testing.assert_frame_equal(own[shared], expected[shared], atol=atol, check_dtype=False)


def test_schedule(desk):
    both, each = run_apart(desk, "schedule", "--date", DAY)
    for key in "expected_cost", "recourse_cost", "daily_cost_mean", "expected_call_up_mwh":
        total = sum(summary(folder)[key] for folder in each.values())
        assert summary(both)[key] == pytest.approx(total, rel=1e-5)
    zones = table(both, "zones").set_index("zone")
    for name, folder in each.items():
        system = table(folder, "system").drop(columns=["time", "shortfall_probability"])
        np.testing.assert_allclose(zones.loc[name, system.columns], system, atol=0.01)


def test_fit(desk):
    both, each = run_apart(desk, "fit", "--date", DAY)
    assert_rows_by_zone(both, each, "fit")
    south = apart()[0]["zones"]["South"]
    mean_mw = wide(table(both, "fit"), "zone", "mean_mw")["South"]
    np.testing.assert_allclose(mean_mw, south["forecast"] + south["errors"][KNOWN].mean(axis=0))


def test_score(desk):
    options = "--policies", "empirical,conditional", "--replan-every", 12
    both, each = run_apart(desk, "score", *PERIOD, *options, days=70)
    assert_rows_by_zone(both, each, "quantiles")
    mean = sum(table(folder, "scores")["pinball_mw"] for folder in each.values()) / 2
    np.testing.assert_allclose(table(both, "scores")["pinball_mw"], mean, atol=1e-5)


@pytest.mark.parametrize(
    "options",
    [
        ("--policies", "forecast,fixed_share,perfect"),
        ("--policies", "kernel", "--replan-every", 12),
    ],
    ids=["on the eve", "re-planned"],
)
def test_backtest(desk, options):
    both, each = run_apart(desk, "backtest", *PERIOD, *options)
    for column in "realised_cost", "expected_cost":
        total = sum(table(folder, "days")[column] for folder in each.values())
        np.testing.assert_allclose(table(both, "days")[column], total, rtol=1e-4)
    columns = ["time", "policy", "scheduled_mw", "actual_mw", "shortfall_cost", "called_up_mw"]
    assert_rows_by_zone(both, each, "intervals", columns, atol=0.05)


def test_a_backtest_of_a_meshed_grid_costs_what_settling_its_plan_does(desk):
    keys = two_zones() | {"varying": {"zones.South.settlement.imbalance_price": [77] * 24}}
    settled = desk.run("settle", keys, "--plan", desk.schedule(keys))
    days = "--from", DAY, "--to", DAY, "--jobs", 1, "--policies", "empirical"
    (cost,) = table(desk.run("backtest", keys, *days), "days")["realised_cost"]
    assert cost == pytest.approx(summary(settled)["realised_cost"])


def test_stability_values_the_hedge_and_foresight_as_plain_programs_do(desk):
    keys = two_zones(days=14)
    result = summary(desk.run("stability", keys, "--date", DAY, "--resamples", 12, "--jobs", 1))

    def knowing(day):
        zones = {
            name: zone | {"errors": zone["errors"][[day] * 3]}
            for name, zone in keys["zones"].items()
        }
        return plain_optimum(keys | {"zones": zones})

    least = plain_optimum(keys)
    assert result["expected_cost"] == pytest.approx(least)
    foresight = least - np.mean([knowing(day) for day in range(12)])
    assert result["value_of_perfect_information"] == pytest.approx(foresight, rel=1e-5)
    assert result["value_of_stochastic_solution"] > 0


def test_compare_changes_a_line_or_a_zones_price_and_keeps_the_base_plan(desk):
    keys, path = two_zones(), desk.folder / "scenarios.toml"
    south = keys["zones"]["South"]
    dear = keys | {"zones": keys["zones"] | {"South": south | {"shortfall_cost": 900}}}
    scenarios = {
        "narrow": (
            {"lines.Coast-City.max_mw": 40},
            changed(keys, "lines", "Coast-City", max_mw=40),
        ),
        "wide": ({"Coast-City.max_mw": 90}, changed(keys, "lines", "Coast-City", max_mw=90)),
        "long": (
            {"Coast-Works.reactance": 0.4},
            changed(keys, "lines", "Coast-Works", reactance=0.4),
        ),
        "dear": ({"zones.South.shortfall_cost": 900}, dear),
    }
    rows = [{"name": name, "set": change} for name, (change, _) in scenarios.items()]
    path.write_text(tomlkit.dumps({"scenario": rows}))
    result = desk.run("compare", keys, "--date", DAY, "--scenarios", path, "--jobs", 1)
    found = table(result, "scenarios").set_index("scenario")
    for name, (_, study) in scenarios.items():
        assert found.loc[name, "expected_cost"] == pytest.approx(plain_optimum(study))
    base = found.loc["base", "expected_cost"]
    zones = table(result, "zones").query("scenario == 'base' and zone == 'South'")
    short_mwh = zones["expected_shortfall_mw"].sum()
    assert found.loc["dear", "base_plan_cost"] == pytest.approx(base + (900 - 240) * short_mwh)
    assert found.loc["wide", "base_plan_cost"] == pytest.approx(base)
    for name in "narrow", "long":
        assert "Coast-City" in found.loc[name, "base_plan_fault"]


def test_check_finds_a_gap_in_the_zone_that_has_it(cli, tmp_path):
    keys = two_zones()
    keys["zones"]["South"]["errors"][3, 5:9] = np.nan
    status, output = cli("check", write_grid(tmp_path, **keys))
    north, south = output.split("The zone North")[1].split("The zone South")
    assert status == 0
    assert "no gaps" in north
    assert "2024-01-03 05:00" in south
