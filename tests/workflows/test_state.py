"""One day's end is the next one's start."""

import datetime as dt
from dataclasses import fields

import numpy as np
import pytest

import dispatch
from dispatch.inputs.stored_state import read_state
from dispatch.system.check import check_schedule
from dispatch.system.fleet import Operation
from dispatch.workflows.dates import horizon_for
from dispatch.workflows.schedule import prepare, schedule_from
from tests.studies import DAY, RECOURSE, plan_for, store, unit, write_study


def assert_joined_days_pass_the_checker(study, plans):
    _, fleet = prepare(
        study, horizon_for(study.with_settings(look_ahead_hours=0), plans[0].date, len(plans)), None
    )
    runs = [plan._workings.operation for plan in plans]
    joined = Operation(
        *(np.hstack([getattr(run, f.name) for run in runs]) for f in fields(Operation))
    )
    if study.settings.look_ahead_hours:
        fleet = fleet.ending_at(joined.level_mwh[:, -1])
    verdict = check_schedule(fleet, joined)
    assert verdict.violations == verdict.notices == ()
    assert verdict.generation_cost == pytest.approx(sum(plan.generation_cost for plan in plans))
    return joined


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
    assert np.diff(assert_joined_days_pass_the_checker(study, plans).online).sum() >= 3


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
            schedule_from(study, date, 1, read_state(tmp_path / str(day - 1)) if day else None)
        )
        assert read_state(tmp_path / str(day)).units == plans[-1]._workings.end_state.units
    assert assert_joined_days_pass_the_checker(study, plans).online.shape == (26, 169)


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
