import json

import numpy as np
import pandas as pd
import pytest

import dispatch
from tests.studies import DAY, RECOURSE, skewed_residuals, store, unit, write_rows, write_study

RESIDUALS = skewed_residuals(60) + np.random.default_rng(1).normal(0, 40, (60, 1))
SCENARIOS = """
[[scenario]]
name = "Dear gas"
set = { "fuels.gas.price" = 40 }
[[scenario]]
name = "A trips"
set = { plants.A.max_mw = 0 }
[[scenario]]
name = "More demand"
set = { "demand.scale" = 1.05, "demand.shift_mw" = 20 }
[[scenario]]
name = "Other fleet"
set = { "fleet.thermal" = "other.csv" }
[[scenario]]
name = "Impossible"
set = { "headroom.up_mw" = 5000 }
[sweep]
co2_price = [0, 50]
"recourse.shortfall_cost" = [150, 300]
"""


@pytest.fixture
def study(tmp_path):
    thermal = [
        unit("A", 400, 20, cost_quadratic=0.02),
        unit("B", 600, 1, fuel="gas", fuel_linear=2),
    ]
    write_rows(tmp_path / "other.csv", [unit("C", 900, 30)])
    (tmp_path / "scenarios.toml").write_text(SCENARIOS)
    keys = {"fuels": {"gas": {"price": 20, "co2_t_per_mwh": 0.2}}, "recourse": RECOURSE}
    forecast = list(500 + 150 * np.sin(np.arange(48) / 3.8))
    return write_study(
        tmp_path, forecast, thermal=thermal, storage=[store()], residuals=RESIDUALS, **keys
    )


def compare(cli, folder, *options):
    status, text = cli(
        "compare", "study.toml", "--scenarios", "scenarios.toml", "--out", "out", *options
    )
    assert status == 0, text
    return pd.read_csv(folder / "out" / "scenarios.csv", index_col="scenario")


def test_each_scenario_costs_what_its_schedule_does(cli, study, tmp_path):
    table = compare(cli, tmp_path, "--date", DAY)
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert len(table) == 10
    assert table.loc["Impossible", "status"] == "infeasible"
    assert "headroom" in table.loc["Impossible", "reason"]
    solved = table[table["status"] == "ok"]
    for number, name in enumerate(solved.index):
        changes = [
            f"--set={key}={value}" for key, value in summary["scenarios"][name]["set"].items()
        ]
        cli("schedule", study, "--date", DAY, *changes, "--out", number, "--no-report")
        alone = json.loads((tmp_path / str(number) / "summary.json").read_text())
        assert table.loc[name, "expected_cost"] == pytest.approx(alone["expected_cost"], rel=1e-11)
    causes = ["fuel", "co2", "other_running", "starts", "contracts", "recourse"]
    assert list(solved[[f"{c}_cost" for c in causes]].sum(axis=1)) == pytest.approx(
        solved["expected_cost"]
    )
    assert (tmp_path / "out" / "figures" / "sweep-1.png").exists()


def test_the_spread_comes_from_whole_days_and_the_base_plan_is_priced_anew(cli, study, tmp_path):
    table = compare(cli, tmp_path, "--date", DAY, "--no-report", "--jobs", 2)
    plan = dispatch.schedule(dispatch.load_study(study), DAY)
    miss = RESIDUALS + (plan.system["forecast_mw"] - plan.system["scheduled_mw"]).to_numpy()
    costs = np.sort(plan.generation_cost + np.where(miss > 0, 150 * miss, 10 * miss).sum(axis=1))
    assert table.loc["base", "daily_cost_var95"] == pytest.approx(costs[56])
    assert table.loc["base", "daily_cost_cvar95"] == pytest.approx(costs[57:].mean())
    kept = plan.expected_cost + 20 * plan.plants["fuel_mwh"].sum()
    assert table.loc["Dear gas", "base_plan_cost"] == pytest.approx(kept)
    assert table.loc[["A trips", "Other fleet"], "base_plan_cost"].isna().all()
    assert table.loc["A trips", "base_plan_fault"].startswith("A")


def test_a_range_of_days_is_planned_day_after_day(cli, study, tmp_path):
    table = compare(cli, tmp_path, "--from", DAY, "--to", "2024-01-11", "--no-report")
    loaded = dispatch.load_study(study)
    first = dispatch.schedule(loaded, DAY)
    total = first.expected_cost + dispatch.schedule(loaded, after=first).expected_cost
    assert table.loc["base", "expected_cost"] == pytest.approx(total)


def test_an_infeasible_base_still_gives_a_report(cli, study, tmp_path):
    (tmp_path / "scenarios.toml").write_text('[sweep]\n"headroom.up_mw" = [10, 0, 7000]')
    table = compare(cli, tmp_path, "--set", "headroom.up_mw=5000")
    assert list(table["status"]) == ["infeasible", "ok", "ok", "infeasible"]


def test_misspelt_keys_are_all_refused_before_anything_runs(cli, study, tmp_path, monkeypatch):
    monkeypatch.delattr("dispatch.workflows.compare.solve_from")
    wrong = (
        SCENARIOS.replace("fuels.gas", "fuels.gass")
        .replace("A.max_mw", "A.max")
        .replace("co2_price", "co2_prize")
    )
    (tmp_path / "scenarios.toml").write_text(wrong)
    status, text = cli("compare", study, "--scenarios", "scenarios.toml")
    assert status == 2
    assert "3 problems" in text
    assert "scenarios.toml, row 2, fuels.gass.price: In scenario 'Dear gas'" in text
    assert "Did you mean 'co2_price'?" in text
