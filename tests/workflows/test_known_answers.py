"""Published optima, and the reference cases on real history."""

import csv
import json

import pandas as pd
import pytest

import dispatch
from tests.studies import plan_for, unit

REFERENCE_ROWS = 14


def test_three_units_of_wood_and_wollenberg(tmp_path):
    curves = [(150, 600, 561, 7.92, 0.001562), (100, 400, 310, 7.85, 0.00194)]
    curves.append((50, 200, 78, 7.97, 0.00482))
    thermal = [
        unit(f"G{n}", high, linear, min_mw=low, cost_fixed=fixed, cost_quadratic=quadratic)
        for n, (low, high, fixed, linear, quadratic) in enumerate(curves)
    ]
    plan = plan_for(tmp_path, 850, thermal=thermal)
    assert plan.expected_cost == pytest.approx(24 * 8194.356, rel=1e-7)
    assert list(plan.schedule.iloc[0, 1:]) == pytest.approx([393.2, 334.6, 122.2], abs=0.05)
    assert plan.system["price"].to_numpy() == pytest.approx(9.148, abs=1e-3)


@pytest.mark.parametrize(
    "part", ["plants", "heat", "reserves", "combined", "wind", "calls", "grid", "everything"]
)
def test_utility_case(shared, part):
    cases = pd.read_csv(shared / "cases" / "expected-fleets.csv", index_col="case")
    case = cases.loc[f"utility-{part}"]
    plan = dispatch.schedule(dispatch.load_study(shared / "cases" / case.name), case["date"])
    assert len(plan.system) == case["intervals"]
    assert plan.expected_cost == pytest.approx(case["expected_cost"], rel=3e-6)


def test_the_reference_study_with_calls_of_its_reserves(shared, cli, tmp_path):
    cases = pd.read_csv(shared / "cases" / "expected-fleets.csv", index_col="case")
    case = cases.loc["east-germany"]
    changes = [f"--set={change}" for change in case["set"].split("|")]
    study = shared / "cases" / case.name
    status, _ = cli("schedule", study, "--date", case["date"], *changes, "--out=out", "--no-report")
    assert status == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["expected_cost"] == pytest.approx(case["expected_cost"], rel=1e-6)
    assert summary["gap"] <= 1e-8


@pytest.mark.parametrize("number", range(REFERENCE_ROWS))
def test_reference_case(shared, cli, tmp_path, number):
    with (shared / "cases" / "expected.csv").open(encoding="utf-8") as file:
        case = list(csv.DictReader(file))[number]
    changes = [
        word for change in filter(None, case["set"].split("|")) for word in ("--set", change)
    ]
    study = shared / "cases" / case["case"] / "study.toml"
    status, _ = cli(
        "schedule", study, "--date", case["date"], *changes, "--out", "out", "--no-report"
    )
    assert status == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    system = pd.read_csv(tmp_path / "out" / "system.csv")
    assert summary["expected_cost"] == pytest.approx(float(case["expected_cost"]), rel=1e-6)
    assert summary["gap"] <= (1e-6 if "commitment" in case["case"] else 1e-8)
    assert len(system) == int(case["intervals"])
    at_13 = system[system["time"].str.contains("T13:00")].iloc[0]
    if case["scheduled_mw_at_13"]:
        assert at_13["scheduled_mw"] == pytest.approx(float(case["scheduled_mw_at_13"]), abs=3)
    if case["price_at_13"]:
        assert at_13["price"] == pytest.approx(float(case["price_at_13"]), abs=0.2)
