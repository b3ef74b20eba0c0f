"""Settlements that can be worked out by hand, and their agreement with backtests and scores."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dispatch
from dispatch.workflows.settle import cost_with_foresight, settle
from tests.fleet.utility import utility
from tests.replanning import Day, issue, summary
from tests.studies import DAY, RECOURSE, load_history, store, timed, unit, write_study

WIND = {"name": "Wind", "max_mw": 100, "forecast_mw": 50}
BASE = unit("Base", 900, 20, min_mw=100, start_cost=700)


def simple(folder, actual_mw=500, **keys):
    history = timed({"actual_mw": np.broadcast_to(actual_mw, 24), "forecast_mw": [500] * 24})
    fleet = {"thermal": [BASE], "renewables": [WIND], "recourse": RECOURSE}
    return Day(folder, history=history, estimator={"model": "none"}, **fleet | keys)


def settled(day, metered=None, step="1h", **changes):
    if metered:
        timed(metered, step=step).to_csv(day.folder / "metered.csv", index=False)
    return settle(day.study(**changes), day.issued, day.folder / "metered.csv" if metered else None)


def test_each_cause_gets_its_own_part_of_the_difference(tmp_path):
    day = simple(tmp_path, actual_mw=510)
    changes = {"varying": {"Wind.actual_mw": [30] * 24, "settlement.imbalance_price": [200] * 24}}
    changes["thermal"] = [BASE | {"cost_linear": 21}]
    result = settled(day, {"Base": [445] * 24}, **changes).settlement
    hourly = {
        "load": 10 * 150,
        "wind_and_solar": 20 * 150,
        "plants": 5 * 150 - 5 * 21,
        "prices": 35 * (200 - 150) + 450 * 1,
    }
    assert result.differences == pytest.approx({part: 24 * cost for part, cost in hourly.items()})
    assert result.realised_cost == pytest.approx(24 * (445 * 21 + 35 * 200))
    row = result.intervals.iloc[7, 1:5].to_dict()
    expected = {"scheduled_mw": 500, "actual_mw": 530, "imbalance_mw": 35, "imbalance_cost": 7000}
    assert row == pytest.approx(expected)
    assert cost_with_foresight(result) == pytest.approx(24 * 480 * 21)


def test_a_meter_replaces_the_actual_of_the_wind_and_a_gap_in_it_does_not(tmp_path):
    metered = {"Wind (kW)": [60_000] * 48 + [np.nan] * 48, "total_mw": [1] * 96}
    weather = {"Wind.actual_mw": [30] * 24}
    result = settled(simple(tmp_path), metered, "15min", varying=weather).settlement
    np.testing.assert_allclose(result.intervals["imbalance_mw"], [-10] * 12 + [20] * 12, atol=1e-5)
    assert result.differences["wind_and_solar"] == pytest.approx(12 * (20 * 150 - 10 * 10))


def test_a_metered_trip_saves_its_fuel_and_pays_a_start_and_the_shortfall(tmp_path):
    day = simple(tmp_path)
    outages = day.outage("Base", 10, hours=2)
    assert "'Base' had an outage for 10:00–12:00" in settled(day, outages=outages).warnings[0]
    result = settled(day, {"Base": [450] * 10 + [0] * 2 + [450] * 12}, outages=outages)
    assert result.settlement.differences["plants"] == pytest.approx(2 * 450 * (150 - 20) + 700)
    assert not any("outage" in warning for warning in result.warnings)


def test_a_store_that_gives_more_than_planned_pays_its_wear_and_its_energy(tmp_path):
    day = simple(tmp_path, storage=[store(cycle_cost=3, end_value=20, turbine_efficiency=0.8)])
    result = settled(day, {"Lake": [8] + [0] * 23}).settlement
    assert result.differences["plants"] == pytest.approx(8 * 3 + 10 * 20 - 8 * 10, abs=1e-3)


def test_the_plan_itself_as_the_meters_changes_nothing_in_any_format(tmp_path):
    keys = utility()
    keys["history"] = timed({"actual_mw": keys["forecast"] + 7, "forecast_mw": keys["forecast"]})
    day = Day(tmp_path, estimator={"model": "none"}, **keys)
    shortfall_cost = 7 * (keys["varying"]["Market.price"] + 150).sum()
    for ending in ("csv", "xlsx", "parquet"):
        issued = issue(day.plan, tmp_path / ending, ending)
        result = settle(day.study(), issued, tmp_path / ending / f"schedule.{ending}").settlement
        assert result.realised_cost == pytest.approx(day.plan.expected_cost + shortfall_cost)
        rest = {**result.differences, "load": result.differences["load"] - shortfall_cost}
        assert rest == pytest.approx(dict.fromkeys(rest, 0), abs=0.05)


def test_bad_meters_are_refused(tmp_path):
    day = simple(tmp_path)
    for metered, told in (
        ({"Bace": [1] * 24}, "There is no plant 'Bace'. Did you mean 'Base'?"),
        ({"Base": [450_000] * 24}, "far above the 900 MW of 'Base'"),
        ({"Base": [-450] * 24}, "'Base' cannot draw 450 MW"),
        ({"Base": [1] * 24, "base (MW)": [1] * 24}, "already gives 'Base'"),
        ({"Base": [np.nan] * 24 + [450]}, "holds no plant's output for 00:00–24:00 on 2024-01-10"),
    ):
        with pytest.raises(dispatch.InputError, match=r"metered\.csv") as error:
            settled(day, metered)
        assert told in str(error.value)


def test_doubtful_meters_are_warned_of_and_a_derating_that_was_planned_for_is_not(tmp_path):
    chp = BASE | {"heat_network": "Town", "max_heat_mw": 800, "power_to_heat": 0.5}
    derated = [{"name": "Base", "start": DAY, "end": "2024-01-11", "available_mw": 450}]
    heat = [{"name": "Town", "demand_mw": 700}]
    day = simple(tmp_path, thermal=[chp], storage=[store()], heat_networks=heat, outages=derated)
    assert settled(day, format=2).warnings == ()
    for metered, told in (
        ({"Base": [450] * 22 + [0] * 2}, "'Base' did not make 1,400 MWh of the heat"),
        ({"Wind": [0.05] * 24}, "The meters of 'Wind' stay under 0.5%"),
        ({"Lake": [90] * 24}, "the level of 'Lake' would run from -2,200 to 100 MWh"),
    ):
        assert told in settled(day, metered).warnings[0]


def test_a_day_whose_actuals_are_not_all_there_is_refused(tmp_path):
    with pytest.raises(dispatch.InputError, match="There is no actual for 20:00–24:00"):
        settled(simple(tmp_path, [500] * 20 + [np.nan] * 4))


def test_the_forecast_may_be_tomorrows_by_now(tmp_path):
    day = simple(tmp_path, actual_mw=510)
    result = settled(day, forecast=[np.nan] * 24 + [700] * 24).settlement
    assert result.realised_cost == pytest.approx(24 * (450 * 20 + 10 * 150))


def test_a_schedule_of_release_1_is_settled(cli, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "stored" / "format-1", tmp_path, dirs_exist_ok=True)
    system = pd.read_csv("day-2/system.csv")
    actual_mw = (system["scheduled_mw"] + 10) / 1.03
    system[["time", "forecast_mw"]].assign(actual_mw=actual_mw).to_csv("day.csv", index=False)
    options = ["--plan", "day-2", "--set", "demand.history=day.csv", "--out", "settled"]
    assert cli("settle", "study.toml", *options)[0] == 0
    realised = summary("day-2")["generation_cost"] + 24 * 10 * 150
    assert summary("settled")["realised_cost"] == pytest.approx(realised)
    assert "From the expected to the realised cost" in Path("settled/report.html").read_text(
        "utf-8"
    )


@pytest.fixture
def learning(tmp_path):
    """Errors that persist within the day, a firm trade, and wind that errs too."""
    history, rng = load_history(), np.random.default_rng(1)
    history["actual_mw"] += np.convolve(rng.normal(0, 9, len(history) + 11), np.ones(12), "valid")
    varying = {"Wind.actual_mw": rng.uniform(30, 70, 24), "Deal.price": rng.uniform(30, 45, 24)}
    return write_study(
        tmp_path / "study",
        None,
        history=history.round(2),
        thermal=[BASE | {"cost_quadratic": 0.02, "ramp_up_mw_per_h": 80}],
        storage=[store()],
        contracts=[{"name": "Deal", "max_mw": 60, "firm": True}],
        renewables=[WIND],
        varying=varying | {"settlement.shortfall_cost": rng.uniform(100, 200, 24)},
        recourse=RECOURSE,
    )


def test_settling_live_plans_agrees_with_a_backtest_and_a_score_of_that_day(cli, learning):
    def run(command, out, *options):
        assert cli(command, learning, *options, "--no-report", "--out", out)[0] == 0
        return summary(out)

    run("schedule", "eve", "--date", DAY)
    for earlier, hour in zip(("eve", "0", "8"), ("0", "8", "16"), strict=True):
        run("replan", hour, "--plan", earlier, "--at", f"{hour}:00")
    on_eve, replanned = (run("settle", f"{plan}-settled", "--plan", plan) for plan in ("eve", "16"))
    for result in (on_eve, replanned):
        difference = result["realised_cost"] - result["expected_cost"]
        assert sum(result["difference_by_cause"].values()) == pytest.approx(difference)

    period = ["--from", DAY, "--to", DAY, "--policies", "conditional", "--jobs", 1]
    once = run("backtest", "once", *period)["policies"]["conditional"]
    often = run("backtest", "often", *period, "--replan-every", 8)["replanning"]["conditional"]
    assert once["realised_cost"] == pytest.approx(on_eve["realised_cost"], rel=1e-8)
    assert often["eve_realised_cost"] == once["realised_cost"]
    assert often["realised_cost"] == pytest.approx(replanned["realised_cost"], rel=1e-6)
    assert abs(often["saving"]) > 100

    run("score", "score", *period, "--replan-every", 8)
    scored, live = pd.read_csv("score/quantiles.csv"), pd.read_csv("16/system.csv")
    np.testing.assert_allclose(scored["q95"], live["demand_q95_mw"], atol=1e-5)
    np.testing.assert_allclose(scored["mean_mw"], live["expected_demand_mw"], atol=1e-5)


@pytest.mark.parametrize("command", ["score", "backtest"])
def test_hours_between_replans_must_fit_a_day(cli, learning, command):
    for hours in ("0", "-4", "25", "nan"):
        status, text = cli(command, learning, "--from", DAY, "--to", DAY, "--replan-every", hours)
        assert (status, "--replan-every: A day cannot be re-planned" in text) == (2, True)
