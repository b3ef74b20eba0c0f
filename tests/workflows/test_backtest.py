import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import dispatch
from dispatch.analysis.policies import POLICIES
from dispatch.workflows.backtest import backtest
from dispatch.workflows.backtest_period import Period
from dispatch.workflows.score import LEVELS, QUANTILES, score
from tests.studies import DAY, RECOURSE, load_history, store, timed, unit, write_study

SLOW = {"min_mw": 100, "ramp_up_mw_per_h": 25, "ramp_down_mw_per_h": 25, "cost_quadratic": 0.02}
FLEET = {"thermal": [unit("A", 500, 20, **SLOW), unit("B", 400, 60)], "storage": [store()]}


def study_of(folder, history=None, **keys):
    history = load_history() if history is None else history
    keys = {**FLEET, "recourse": RECOURSE, **keys}
    return dispatch.load_study(write_study(folder, None, history=history, **keys))


def run(study, first, last, policies=None):
    return backtest(Period.of(study, first, last, policies))


def test_each_day_is_the_daily_run_chained_within_its_month_and_settled(tmp_path):
    history = load_history()
    study = study_of(tmp_path, history)
    result = run(study, "2023-12-30", "2024-01-02")
    actual = history.set_index(pd.to_datetime(history["time"]))["actual_mw"]
    for policy in ("forecast", "kernel", "corrected", "conditional"):
        model, distribution = POLICIES[policy]
        variant, plan = study.with_estimator(model=model, distribution=distribution), None
        for row in result.days[result.days["policy"] == policy].itertuples():
            plan = dispatch.schedule(variant, row.date, after=None if row.date.day == 1 else plan)
            miss = actual.loc[str(row.date)].to_numpy() - plan.system["scheduled_mw"].to_numpy()
            assert row.generation_cost == pytest.approx(plan.generation_cost, rel=1e-12)
            assert row.recourse_cost == pytest.approx(
                np.where(miss > 0, 150 * miss, 10 * miss).sum()
            )
            assert row.realised_cost == pytest.approx(row.generation_cost + row.recourse_cost)
    totals = result.costs.sum()
    assert totals.idxmin() == "perfect"
    assert result.savings["saving"].sum() == pytest.approx(totals["forecast"] - totals["perfect"])


@pytest.mark.parametrize("model", ["static", "conditional"])
def test_nothing_after_the_cut_off_changes_a_plan(tmp_path, model):
    history = load_history()
    changed = history.copy()
    changed.loc[changed["time"] >= "2024-01-04", "actual_mw"] *= 3
    changed.loc[changed["time"] >= "2024-01-06", "forecast_mw"] = 0
    first, second = (
        dispatch.schedule(study_of(tmp_path, table, estimator={"model": model}), "2024-01-05")
        for table in (history, changed)
    )
    pd.testing.assert_frame_equal(first.plants, second.plants, check_exact=True)


def test_a_backtests_look_ahead_sees_no_later_forecast(tmp_path):
    history = load_history()
    changed = history.copy()
    changed.loc[changed["time"] >= "2024-01-06", ["actual_mw", "forecast_mw"]] *= 1.5
    first, second = (
        run(study_of(tmp_path, table, look_ahead_hours=12), "2024-01-05", "2024-01-05")
        for table in (history, changed)
    )
    assert set(first.days["status"]) == {"ok"}
    perfect = first.intervals.query("policy == 'perfect'")
    assert list(perfect["expected_demand_mw"]) == list(perfect["actual_mw"])
    assert set(first.intervals.query("policy == 'corrected'")["actual_level"]) <= {0, 1}
    pd.testing.assert_frame_equal(first.intervals, second.intervals, check_exact=True)


def test_a_day_that_fails_is_a_row_and_counts_for_no_policy(tmp_path):
    history = load_history()
    history.loc[history["time"].str.startswith("2024-01-03T05"), "actual_mw"] = np.nan
    outages = [{"name": name, "start": "2024-01-05", "end": "2024-01-06"} for name in "AB"]
    study = study_of(tmp_path, history, outages=outages, headroom={"up_mw": 10})
    result = run(study, "2024-01-02", "2024-01-06", "forecast,kernel")
    days = result.days.query("policy == 'kernel'")
    assert list(days["status"]) == ["ok", "no_data", "ok", "infeasible", "ok"]
    assert "no actual for 05:00–06:00" in days["reason"].iloc[1]
    assert "headroom" in days["reason"].iloc[3]
    assert len(result.costs) == 3


def test_settlement_at_a_named_column_of_imbalance_prices(tmp_path):
    prices = np.random.default_rng(0).normal(60, 80, 24).round(2)
    timed({"Other": 0 * prices, "reBAP [€/MWh]": prices}).to_csv(
        tmp_path / "prices.csv", index=False
    )
    named = {"settlement.imbalance_price": {"file": "prices.csv", "column": "reBAP"}}
    study = study_of(tmp_path, series=named, commitment={"mode": "optimise"})
    result = run(study, DAY, DAY, "forecast")
    miss = result.intervals["actual_mw"] - result.intervals["scheduled_mw"]
    assert result.days["recourse_cost"].item() == pytest.approx(miss @ prices)


def test_scores_follow_their_definitions_and_cover_every_usable_interval(tmp_path):
    history = load_history()
    history.loc[history["time"].str.startswith("2024-01-03T05"), "actual_mw"] = np.nan
    history.loc[history["time"].str.startswith("2024-01-04T07"), "forecast_mw"] = np.nan
    history.loc[history["time"].str.startswith("2024-01-05T09"), "actual_mw"] = 1.0
    scores = score(study_of(tmp_path, history), "2023-12-15", "2024-01-11")
    overall = scores.by().set_index("policy")
    assert set(overall["intervals"]) == {27 * 24 - 2}
    assert list(scores.skipped["date"].astype(str)) == ["2024-01-11"]
    known = history[history["time"] >= "2023-12-15"].dropna()
    miss = known["actual_mw"] - known["forecast_mw"]
    expected = [miss.abs().mean() / 2, miss.abs().mean(), np.sqrt((miss**2).mean())]
    assert list(overall.loc["forecast", ["pinball_mw", "crps_mw", "rmse_mw"]]) == pytest.approx(
        expected
    )
    rows = scores.quantiles.query("policy == 'conditional'")
    above = rows[["actual_mw"]].to_numpy() - rows[QUANTILES].to_numpy()
    assert overall.loc["conditional", "pinball_mw"] == pytest.approx(
        (above * (LEVELS - (above < 0))).mean()
    )
    assert overall["pinball_mw"].idxmin() == "conditional"


@pytest.mark.parametrize("command", ["score", "backtest"])
def test_the_commands_write_their_reports(cli, tmp_path, command):
    study_of(tmp_path)
    status, _ = cli(
        command, "study.toml", "--from", "2024-01-07", "--to", "2024-01-11", "--out", "out"
    )
    assert status == 0
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["warnings"]
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "Calibration" in page
    assert ("shortfall costs 150" in page) == (command == "backtest")
    assert not list(tmp_path.glob(".*"))


def test_a_question_that_cannot_be_answered_is_refused_at_once(tmp_path):
    study = study_of(tmp_path)
    for arguments, text in [
        ((study, "2030-01-01", "2030-01-05", None), "none of the days"),
        ((study, DAY, "2024-01-01", None), "comes before"),
        ((study, DAY, DAY, "kernal"), "Did you mean 'kernel'"),
        ((study.with_settings(recourse=None), DAY, DAY, None), "needs prices"),
        ((replace(study, history=None), DAY, DAY, None), "no history"),
    ]:
        with pytest.raises(dispatch.InputError, match=text):
            Period.of(*arguments)


def test_no_share_of_perfect_foresight_is_given_where_that_saves_nothing(tmp_path):
    small = {"thermal": [unit("A", 10, 20, cost_quadratic=0.01)], "storage": [store(turbine_mw=5)]}
    result = run(study_of(tmp_path, **small), "2024-01-02", "2024-01-04")
    assert result.policies["saving"].abs().max() < 1
    assert result.policies["share_of_perfect"].isna().all()
