"""Uncertain wind and solar, and predictors, from a study's files through every job."""

import numpy as np
import pandas as pd
import pytest
import tomlkit

import dispatch
from dispatch.reporting.fit import fit_report
from dispatch.reporting.schedule import schedule_report
from dispatch.reporting.score import score_report
from dispatch.workflows.backtest import backtest
from dispatch.workflows.backtest_period import Period
from dispatch.workflows.fit import fit
from dispatch.workflows.replan import replan
from dispatch.workflows.schedule import solve_days
from dispatch.workflows.score import score
from dispatch.workflows.settle import settle
from tests.replanning import issue
from tests.studies import DAY, RECOURSE, load_history, unit, write_study

DAYS = 100
STATIC = {"model": "static", "distribution": "empirical", "day_types": False}
HISTORY = load_history(DAYS)
LOAD_ERROR = (HISTORY["actual_mw"] - HISTORY["forecast_mw"]).to_numpy().reshape(DAYS, 24)


def weather(seed=1):
    """The wind errs with the load, so that their errors partly cancel."""
    rng = np.random.default_rng(seed)
    forecast = rng.uniform(60, 140, DAYS).repeat(24)
    error = 0.5 * (LOAD_ERROR - LOAD_ERROR.mean()).ravel() + rng.normal(0, 6, DAYS * 24)
    columns = {"Wind.forecast_mw": forecast, "Wind.actual_mw": forecast + error}
    return HISTORY[["time"]].assign(**columns).round(2)


WEATHER = weather()
WIND_ERROR = (WEATHER["Wind.actual_mw"] - WEATHER["Wind.forecast_mw"]).to_numpy().reshape(DAYS, 24)


def study_of(folder, series=WEATHER, with_load=True, **changes):
    keys = {
        "format": 2,
        "thermal": [unit("Coal", 900, 50)],
        "renewables": [{"name": "Wind", "max_mw": 400}],
        "recourse": RECOURSE,
        "estimator": STATIC,
        "demand": {"screen": False},
    }
    path = write_study(folder, None, history=HISTORY if with_load else None, **keys | changes)
    content = tomlkit.parse(path.read_text())
    content["fleet"]["series"] = "weather.csv"
    if not with_load:
        del content["demand"]
    series.to_csv(folder / "weather.csv", index=False)
    path.write_text(tomlkit.dumps(content))
    return dispatch.load_study(path)


def wind_alone(folder, **changes):
    market = [{"name": "Spot", "min_mw": -500, "max_mw": 500, "price": 61}]
    keys = {"thermal": None, "contracts": market, "estimator": {}} | changes
    return study_of(folder, with_load=False, **keys)


def test_the_demand_is_the_load_with_its_losses_less_the_winds_error_of_the_same_hour(tmp_path):
    study = study_of(tmp_path, demand={"screen": False, "loss_share": 0.1})
    plan, forecast_mw = solve_days(study, DAY), HISTORY["forecast_mw"].to_numpy()[-24:]
    expected = 1.1 * (forecast_mw + LOAD_ERROR[:-2]) - WIND_ERROR[:-2]
    np.testing.assert_allclose(plan.demands[0].samples.values, np.sort(expected.T), atol=1e-6)


def test_each_source_has_its_share_of_the_variance(tmp_path):
    plan = solve_days(study_of(tmp_path), DAY)
    load, wind = (errors[:-2] - errors[:-2].mean(axis=0) for errors in (LOAD_ERROR, -WIND_ERROR))
    shares = [(part * (load + wind)).sum() / ((load + wind) ** 2).sum() for part in (load, wind)]
    for report in (schedule_report(plan), fit_report(plan.study, fit(plan.study, DAY))):
        table = report.tables["risk_sources"]
        assert list(table["source"]) == ["Load", "Wind"]
        assert list(table["share"]) == pytest.approx(shares)
        assert "Where the risk comes from" in [section.title for section in report.sections]


@pytest.mark.parametrize("estimator", [STATIC, {}])
def test_no_actual_after_the_cut_off_changes_a_plan(tmp_path, estimator):
    later = WEATHER.copy()
    later.loc[later.index[-48:], "Wind.actual_mw"] = 0.0
    first, second = (
        solve_days(study_of(tmp_path / name, series, estimator=estimator), DAY)
        for name, series in (("a", WEATHER), ("b", later))
    )
    assert first.expected_cost == second.expected_cost


def test_a_plant_that_is_out_adds_no_error(tmp_path):
    outage = {"name": "Wind", "start": f"{DAY} 00:00", "end": f"{DAY} 12:00", "available_mw": 0}
    past = solve_days(study_of(tmp_path, outages=[outage]), DAY).demands[0].errors.by_day()
    np.testing.assert_allclose(past.values[:, :12], LOAD_ERROR[:-2, :12], atol=1e-6)
    np.testing.assert_allclose(past.values[:, 12:], (LOAD_ERROR - WIND_ERROR)[:-2, 12:], atol=1e-6)


def test_score_backtest_and_settle_use_the_same_capped_demand(tmp_path):
    study = study_of(tmp_path, renewables=[{"name": "Wind", "max_mw": 90}])
    forecast_mw, actual_mw = WEATHER.iloc[-24:, 1:].clip(upper=90).to_numpy().T
    expected_mw = HISTORY["actual_mw"].to_numpy()[-24:] - (actual_mw - forecast_mw)
    settled = settle(study, issue(solve_days(study, DAY), tmp_path / "plan")).settlement
    replayed = backtest(Period.of(study, DAY, DAY, "empirical"))
    for table in (
        settled.intervals,
        replayed.intervals,
        score(study, DAY, DAY, "kernel").quantiles,
    ):
        np.testing.assert_allclose(table["actual_mw"], expected_mw, atol=1e-5)
    assert replayed.days["realised_cost"].item() == pytest.approx(settled.realised_cost)


def test_an_interval_without_the_winds_actual_is_not_scored(tmp_path):
    gappy = WEATHER.copy()
    gappy.loc[gappy.index[-5:], "Wind.actual_mw"] = np.nan
    assert len(score(study_of(tmp_path, gappy), DAY, DAY, "kernel").quantiles) == 19


def test_a_plan_says_where_it_curtails_an_uncertain_plant(tmp_path):
    dear = [{"name": "Wind", "max_mw": 400, "cost_linear": 70}]
    warnings = solve_days(study_of(tmp_path, renewables=dear), DAY).warnings
    assert any(text.startswith("The plan curtails 'Wind'") for text in warnings)
    assert solve_days(study_of(tmp_path / "used"), DAY).warnings == ()


def test_wind_alone_sells_the_newsvendors_quantile(tmp_path):
    plan = dispatch.schedule(wind_alone(tmp_path, estimator=STATIC))
    assert str(plan.date) == DAY
    level = (61 - 10) / (150 - 10)  # of the wind's actual, at which one more MWh sold breaks even
    expected_mw = WEATHER["Wind.forecast_mw"].iloc[-1] + np.quantile(
        WIND_ERROR[:-2], level, axis=0, method="inverted_cdf"
    )
    np.testing.assert_allclose(-plan.schedule["Spot"], expected_mw, atol=1e-3)


def test_wind_alone_goes_through_the_working_day(tmp_path):
    study = wind_alone(tmp_path)
    assert study.settings.estimator.model == "conditional"
    issued = issue(solve_days(study, DAY), tmp_path / "plan")
    again = issue(replan(study, issued, "12:00"), tmp_path / "again")
    np.testing.assert_allclose(
        settle(study, again).settlement.intervals["actual_mw"], -WIND_ERROR[-1], atol=1e-5
    )
    costs = backtest(Period.of(study, "2024-01-09", DAY, "forecast,conditional,perfect")).costs
    assert costs.shape == (2, 3)
    assert costs.sum().idxmin() == "perfect"


def test_without_a_load_or_a_forecast_of_wind_there_is_no_demand(tmp_path):
    with pytest.raises(dispatch.InputError, match="There is no demand"):
        wind_alone(tmp_path, series=WEATHER.drop(columns="Wind.forecast_mw"))


def with_predictor(folder, values, header="predictors.Second vendor (MW)"):
    series = HISTORY[["time"]].assign(**{header: values})
    return study_of(folder, series, renewables=None, estimator={})


def test_a_predictor_narrows_the_band_and_the_report_says_so(tmp_path):
    plan = solve_days(with_predictor(tmp_path / "a", HISTORY["actual_mw"].round(-1)), DAY)
    plain = solve_days(with_predictor(tmp_path / "b", 1.0), DAY)
    assert plan.demands[0].samples.std.mean() < 0.7 * plain.demands[0].samples.std.mean()
    report = schedule_report(plan)
    assert report.summary["predictors"]["Second vendor"] > 0.3
    titles = [getattr(block, "title", "") for part in report.sections for block in part.blocks]
    assert "What each predictor contributes" in titles


def test_a_predictor_that_is_missing_for_the_day_gives_a_warning(tmp_path):
    values = HISTORY["actual_mw"].mask(pd.to_datetime(HISTORY["time"]) >= f"{DAY}T00:00Z")
    study = with_predictor(tmp_path, values, "predictors.vendor")
    assert any("'vendor'" in text for text in solve_days(study, DAY).warnings)


def test_a_predictor_may_be_written_in_percent(tmp_path):
    study = with_predictor(tmp_path, "40%", "predictors.cloud cover")
    np.testing.assert_allclose(study.predictors["cloud cover"].values, 0.4)


@pytest.mark.parametrize("hours", [24, 2])
def test_a_predictor_that_is_filled_with_zeros_is_not_believed(tmp_path, hours):
    values = HISTORY["actual_mw"].round(-1).copy()
    values.iloc[-hours:] = 0
    plan = solve_days(with_predictor(tmp_path, values, "predictors.vendor"), DAY)
    assert plan.demands[0].errors.predictors == {"vendor": 0}
    assert any("'vendor' has no plausible value" in text for text in plan.warnings)


def test_a_score_tells_of_its_predictors(tmp_path):
    values = HISTORY["actual_mw"].round(-1).mask(HISTORY.index >= len(HISTORY) - 24)
    study = with_predictor(tmp_path, values, "predictors.vendor")
    report = score_report(score(study, "2024-01-08", DAY, "conditional"))
    assert report.tables["predictors"]["days_used"].tolist() == [2]
    assert "The predictor 'vendor' has gaps on 1 day, and was not used there." in report.warnings


def test_actuals_far_below_zero_are_gaps_in_every_job(tmp_path):
    gaps, marked = WEATHER.copy(), WEATHER.copy()
    rows = [100, 700, len(WEATHER) - 3]
    gaps.loc[rows, "Wind.actual_mw"], marked.loc[rows, "Wind.actual_mw"] = np.nan, -999
    empty, coded = study_of(tmp_path / "empty", gaps), study_of(tmp_path / "coded", marked)
    assert "count as gaps: 3 in all" in coded.warnings[0]
    costs = [backtest(Period.of(study, DAY, DAY, "kernel")).costs for study in (empty, coded)]
    pd.testing.assert_frame_equal(*costs)


@pytest.mark.parametrize("factor", [1000, 0.001])
def test_actuals_in_another_unit_draw_a_warning_without_screening_too(tmp_path, factor):
    series = WEATHER.assign(**{"Wind.actual_mw": factor * WEATHER["Wind.actual_mw"]})
    assert any(
        "Check their unit" in t for t in solve_days(study_of(tmp_path, series), DAY).warnings
    )


def test_a_settlement_blames_no_load_for_the_expected_errors_of_the_wind(tmp_path):
    study = wind_alone(tmp_path)
    day = settle(study, issue(solve_days(study, DAY), tmp_path / "plan")).settlement
    assert day.differences["load"] == pytest.approx(0, abs=1e-6)
    assert day.differences["expected_errors"] < 0
    assert sum(day.differences.values()) == pytest.approx(
        day.realised_cost - day.facts.expected_cost
    )


def test_check_lists_the_history_of_wind(tmp_path, cli):
    study_of(tmp_path / "study")
    status, text = cli("check", tmp_path / "study")
    row = next(line for line in text.splitlines() if line.strip().startswith("Wind  "))
    assert status == 0
    assert row.split()[-3::2] == ["100%", f"{np.abs(WIND_ERROR).mean():.1f}"]


def test_a_small_utilitys_errors_are_not_rounded_away(tmp_path):
    small = HISTORY.assign(**{name: HISTORY[name] / 100 for name in ("actual_mw", "forecast_mw")})
    keys = {"history": small, "thermal": [unit("Engine", 9, 50)], "recourse": RECOURSE}
    study = dispatch.load_study(write_study(tmp_path, None, **keys))
    fitted, scores = fit(study, DAY), score(study, DAY, DAY, "kernel")
    width_mw = (fitted[0].intervals["q95"] - fitted[0].intervals["q05"]).mean()
    assert fit_report(study, fitted).cards[1].value == f"{width_mw:.2f} MW"
    assert f"loss {scores.by()['pinball_mw'][0]:.2f} MW" in score_report(scores).cards[0].note
