"""One day's end is the next one's start."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import dispatch
from dispatch.inputs.stored_state import read_state
from dispatch.planning.check import check_schedule
from dispatch.planning.dates import horizon_for
from dispatch.planning.planner import prepare
from dispatch.workflows.schedule import solve_from
from tests.studies import DAY, RECOURSE, plan_for, store, times, unit, write_study


def assert_joined_days_pass_the_checker(study, plans):
    inputs = prepare(
        study,
        horizon_for(study.with_settings(look_ahead_hours=0), plans[0].horizon.date, len(plans)),
        None,
    )
    runs = [plan.operation for plan in plans]
    joined = {
        key: {name: np.hstack([run[key][name] for run in runs]) for name in amounts}
        for key, amounts in runs[0].items()
    }
    if study.settings.look_ahead_hours:
        inputs = replace(inputs, fleet=inputs.fleet.ending_as(joined))
    verdict = check_schedule(inputs, joined, None)
    assert verdict.violations == verdict.notices == ()
    assert verdict.generation_cost == pytest.approx(sum(plan.generation_cost for plan in plans))
    return joined["thermal"]["online"]


@pytest.mark.parametrize(("step", "look_ahead"), [("1h", 0), ("1h", 12), ("30min", 0)])
def test_chained_days_join_into_one_valid_schedule(tmp_path, step, look_ahead):
    rng = np.random.default_rng(0)
    rules = {"min_mw": 90, "ramp_up_mw_per_h": 40, "ramp_down_mw_per_h": 40, "cost_fixed": 900}
    rules |= {
        "start_cost": 300,
        "cold_start_cost": 900,
        "cold_after_h": 7,
        "start_mw": 120,
        "stop_mw": 130,
    }
    thermal = [
        unit(f"G{n}", 250, 20 + 9 * n, min_up_h=9 - n, min_down_h=3 + 2 * n, **rules)
        for n in range(3)
    ]
    forecast = rng.uniform(100, 700, 16).repeat(5 if step == "1h" else 10)
    outages = [
        {"name": "G0", "start": "2024-01-11 00:00", "end": "2024-01-11 03:00", "available_mw": 100}
    ]
    keys = {"thermal": thermal, "storage": [store()], "recourse": RECOURSE, "outages": outages}
    keys |= {"commitment": {"mode": "optimise", "gap": 0.1}, "look_ahead_hours": look_ahead}
    study = dispatch.load_study(write_study(tmp_path, forecast, step=step, **keys))
    plans = [dispatch.schedule(study, DAY)]
    for _ in range(2):
        plans.append(dispatch.schedule(study, after=plans[-1]))
    assert (
        np.diff(assert_joined_days_pass_the_checker(study, [plan._solved for plan in plans])).sum()
        >= 3
    )


def test_time_owed_crosses_midnight_exactly(tmp_path):
    thermal = [unit("Base", 500, 10), unit("Peak", 200, 90, min_mw=100, min_up_h=5)]
    forecast = [400] * 22 + [600] * 2 + [400] * 24
    study = dispatch.load_study(
        write_study(tmp_path, forecast, thermal=thermal, commitment={"mode": "optimise"})
    )
    second = dispatch.schedule(study, after=dispatch.schedule(study, DAY))
    assert list(np.flatnonzero(second.commitment["Peak"])) == [0, 1, 2]


def test_a_look_ahead_keeps_units_on_and_water_back_for_the_next_day(tmp_path):
    thermal = [
        unit("Base", 500, 10),
        unit("Mid", 200, 30, min_mw=50, start_cost=9000),
        unit("Peak", 500, 90),
    ]
    keys = {
        "thermal": thermal,
        "storage": [store(turbine_mw=20, pump_mw=20)],
        "commitment": {"mode": "optimise"},
    }
    forecast = [600] * 20 + [400] * 4 + [900] * 24
    myopic, wise = (
        plan_for(tmp_path, forecast, look_ahead_hours=hours, **keys) for hours in (0, 12)
    )
    assert len(wise.system) == 24
    assert (myopic.commitment["Mid"].iloc[-1], wise.commitment["Mid"].iloc[-1]) == (0, 1)
    assert [plan.plants["level_mwh"].iloc[-1] for plan in (myopic, wise)] == pytest.approx(
        [200, 400]
    )
    assert wise.generation_cost == pytest.approx(wise.plants["cost"].sum())


def test_a_look_ahead_without_a_forecast_says_what_stands_in(tmp_path):
    plan = plan_for(tmp_path, thermal=[unit("A", 600, 10)], look_ahead_hours=30)
    assert plan.expected_cost == pytest.approx(120_000)
    assert "24 hours earlier" in plan.warnings[0]


def test_a_week_of_the_reference_fleet_chained_through_folders(shared, cli, tmp_path):
    path = shared / "cases" / "east-germany" / "study.toml"
    study, plans = dispatch.load_study(path, {"commitment.mode": "optimise"}), []
    for day in range(7):
        date = dt.date(2019, 10, 24) + dt.timedelta(day)
        after = ["--after", day - 1] if day else []
        options = ["--set", "commitment.mode=optimise", "--no-report", "--out", day, *after]
        assert cli("schedule", path, "--date", date, *options)[0] == 0
        plans.append(
            solve_from(study, date, 1, read_state(tmp_path / str(day - 1)) if day else None)
        )
        assert read_state(tmp_path / str(day)).carried == plans[-1].end_state.carried
    assert assert_joined_days_pass_the_checker(study, plans).shape == (26, 169)


def test_a_conflict_in_the_look_ahead_does_not_stop_the_days_plan(tmp_path):
    plan = plan_for(
        tmp_path,
        thermal=[unit("A", 600, 10)],
        contracts=[{"name": "Sun", "max_mw": 300, "price": 20}],
        varying={"Sun.max_mw": [0] * 12 + [300] * 12},
        quotas=[{"name": "Take", "members": "Sun", "measure": "output_mwh", "min": 2000}],
        look_ahead_hours=6,
    )
    assert plan.expected_cost == pytest.approx(140_000)
    assert "does not look ahead" in plan.warnings[0]


def restless_fleet(seed):
    """Slow units whose outages, duties and fixed hours crowd around two midnights."""
    rng = np.random.default_rng(seed)
    thermal, outages = [], []
    for n in range(3):
        rules = {"min_mw": 50, "min_up_h": rng.integers(0, 7), "min_down_h": rng.integers(0, 7)}
        rules |= {"ramp_up_mw_per_h": 60, "ramp_down_mw_per_h": rng.choice([40, 200])}
        rules |= {"start_mw": 80, "stop_mw": rng.choice([50, 200]), "cost_fixed": 500}
        rules |= {"start_cost": 100, "cold_start_cost": 900, "cold_after_h": rng.integers(1, 6)}
        thermal.append(unit(f"G{n}", 200, rng.uniform(10, 60), must_run=n == 0, **rules))
        for midnight in (24, 48) * (1 + (n == 0)) if n < 2 else ():
            first = midnight + rng.integers(-5, 4)
            start, end = times(80)[[first, first + rng.integers(1, 5)]].map(pd.Timestamp.isoformat)
            left = rng.choice([0, 0, 30, 120])
            outages.append({"name": f"G{n}", "start": start, "end": end, "available_mw": left})
    fixed = np.full(72, None)
    fixed[[24 + rng.integers(-1, 4), 48 + rng.integers(-1, 4)]] = rng.integers(0, 2, 2)
    return {
        "forecast": rng.uniform(50, 600, 24).repeat(3),
        "thermal": thermal,
        "storage": [store(turbine_mw=30, pump_mw=30)],
        "outages": outages,
        "commitment_table": {"G2": fixed},
        "commitment": {"mode": "optimise", "gap": 0.02},
        "recourse": RECOURSE,
    }


@pytest.mark.parametrize("seed", range(16))
def test_chained_days_obey_the_rules_of_the_same_days_planned_together(tmp_path, seed):
    study = dispatch.load_study(write_study(tmp_path, **restless_fleet(seed)))
    plans = [dispatch.schedule(study, DAY)]
    for _ in range(2):
        plans.append(dispatch.schedule(study, after=plans[-1]))
    assert_joined_days_pass_the_checker(study, [plan._solved for plan in plans])
    together = dispatch.schedule(study, DAY, days=3)
    assert sum(plan.expected_cost for plan in plans) >= together.lower_bound
    chained = pd.concat([plan.commitment["G0"] for plan in plans])
    assert list(chained) == list(together.commitment["G0"])


@pytest.mark.parametrize(
    ("back", "first_on"), [("10 23:00", 27), ("11 01:00", 27), ("11 05:00", 29)]
)
def test_a_unit_that_must_run_rests_once_after_an_outage(tmp_path, back, first_on):
    path = write_study(
        tmp_path,
        [100] * 48,
        thermal=[unit("CHP", 100, 90, min_mw=40, must_run=1, min_down_h=6), unit("B", 200, 50)],
        outages=[{"name": "CHP", "start": f"{DAY} 21:00", "end": f"2024-01-{back}"}],
        commitment={"mode": "optimise"},
    )
    study = dispatch.load_study(path)
    together, first = (dispatch.schedule(study, DAY, days=days) for days in (2, 1))
    second, alone = dispatch.schedule(study, after=first), dispatch.schedule(study, "2024-01-11")
    assert list(np.flatnonzero(together.commitment["CHP"] == 0)) == list(range(21, first_on))
    assert first.expected_cost + second.expected_cost == pytest.approx(together.expected_cost)
    assert list(alone.commitment["CHP"]) == list(second.commitment["CHP"])


def test_a_unit_ramps_down_tonight_for_an_outage_just_after_midnight(tmp_path):
    rules = {"min_mw": 50, "ramp_down_mw_per_h": 100, "stop_mw": 50}
    outage = {"name": "A", "start": "2024-01-11 01:00", "end": "2024-01-12"}
    thermal = [unit("A", 500, 10, **rules), unit("B", 500, 90)]
    plan = plan_for(tmp_path, thermal=thermal, outages=[outage])
    assert list(plan.schedule["A"][-3:]) == pytest.approx([350, 250, 150])

    needed = plan_for(tmp_path, thermal=thermal[:1], outages=[outage])
    assert needed.schedule["A"].iloc[-1] == pytest.approx(500)
    assert "ready for the next day's outages" in needed.warnings[0]
    assert "stop_mw of 'A' by 350 MW" in needed.warnings[0]


@pytest.mark.parametrize("mode", ["given", "optimise"])
def test_a_unit_ramps_up_tonight_for_a_minimum_that_rises_at_midnight(tmp_path, mode):
    plan = plan_for(
        tmp_path,
        thermal=[unit("A", 200, 90, ramp_up_mw_per_h=30, must_run=1), unit("B", 500, 10)],
        varying={"A.min_mw": [50] * 24 + [120] * 24},
        commitment={"mode": mode},
    )
    assert list(plan.schedule["A"][-3:]) == pytest.approx([50, 60, 90])


class TestCorrectingTheCarriedState:
    @pytest.fixture
    def path(self, tmp_path):
        rules = {"min_mw": 50, "ramp_up_mw_per_h": 40, "min_down_h": 5, "start_mw": 60}
        return write_study(
            tmp_path,
            [500] * 72,
            thermal=[unit("A", 500, 10, initial_mw=500, **rules), unit("B", 600, 90)],
            storage=[store(turbine_mw=20, pump_mw=20)],
            commitment={"mode": "optimise"},
        )

    def second_day(self, cli, path, change):
        assert cli("schedule", path, "--date", DAY, "--no-report", "--out", "one")[0] == 0
        options = ["--after", "one", "--set", f"plants.{change}", "--no-report", "--out", "two"]
        assert cli("schedule", path, *options)[0] == 0
        return pd.read_csv(path.with_name("two") / "plants.csv").set_index("name")

    @staticmethod
    def ends(lake):
        first = lake.iloc[0]
        start = first["level_mwh"] - 0.9 * first["pump_mw"] + first["turbine_mw"] / 0.9
        return pytest.approx((start, lake["level_mwh"].iloc[-1]), abs=1e-4)

    def test_a_level_is_the_start_and_leaves_the_end_alone(self, cli, path):
        assert self.ends(self.second_day(cli, path, "Lake.initial_mwh=5").loc["Lake"]) == (5, 200)

    @pytest.mark.parametrize(
        ("change", "outputs"),
        [
            ("A.initial_mw=100", [140, 180, 220, 260]),
            ("A.initial_mw=0", [60, 100, 140, 180]),
            ("A.initial_hours=-3", [0, 0, 60, 100]),
        ],
    )
    def test_a_unit_starts_from_the_value_that_is_set(self, cli, path, change, outputs):
        plants = self.second_day(cli, path, change)
        assert list(plants.loc["A", "net_mw"][:4]) == pytest.approx(outputs, abs=1e-4)

    def test_in_python_a_correction_holds_for_one_start_only(self, path):
        first = dispatch.schedule(dispatch.load_study(path), DAY)
        corrected = dispatch.load_study(path, {"plants.Lake.initial_mwh": 5})
        second = dispatch.schedule(corrected, after=first)
        third = dispatch.schedule(corrected, after=second)
        assert self.ends(second.plants.query("name == 'Lake'")) == (5, 200)
        assert self.ends(third.plants.query("name == 'Lake'")) == (200, 200)

    def test_with_no_earlier_plan_the_cells_must_still_agree(self, cli, path):
        status, text = cli("schedule", path, "--set", "plants.A.initial_hours=-3")
        assert (status, "is off (initial_hours = -3), yet produces 500 MW" in text) == (2, True)
