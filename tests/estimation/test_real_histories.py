import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.estimates import AREAS, Score, read_history, trial, whole_days
from benchmarks.weather import GERMANY, variants
from dispatch.estimation import screen
from tests.estimation.histories import ZONE, history_of, score, study

DATA = Path(__file__).resolve().parents[2] / "data"


def screened(history, quantity="load"):
    return history.to_frame(ZONE).assign(out=screen(history, ZONE, quantity).left_out)


def test_the_known_faults_of_50hertz_are_found(shared):
    table = screened(read_history(shared / "data/history/50hertz.csv"))
    assert table.out[table.actual_mw < 4500].all()
    assert table.out[table.forecast_mw < 2500].all()
    assert table.out["2015-06"].sum() == 5 * 24
    assert table.out["2015-07-09":"2015-09-22"].mean() > 0.995
    assert table.out["2018":].mean() < 0.001


@pytest.mark.parametrize("name", ["germany", "spain", "ercot", "new-england"])
def test_sound_histories_keep_their_extremes(shared, name):
    assert screened(read_history(shared / f"data/history/{name}.csv")).out.sum() <= 5


def test_the_swiss_copy_is_found(shared):
    rows = pd.read_csv(shared / "data/exports/entsoe/total-load-CH-2021.csv").dropna()
    forecast, actual = rows.iloc[:, 1], rows.iloc[:, 2]
    table = screened(history_of(forecast, actual - forecast, "2021-01-01"))
    assert table.out["2021-09":"2021-11"].all()
    assert not table.out[:"2021-08"].any()


@pytest.mark.parametrize(("column", "quantity"), [(3, "load"), (4, "net_load")])
def test_three_forecasts_of_hundreds_of_gigawatts_are_found(shared, column, quantity):
    actual, forecast = (
        pd.read_csv(
            shared
            / f"data/exports/smard/{side}_Stromverbrauch_201810010000_202301012359_Stunde.csv",
            sep=";",
            decimal=",",
            thousands=".",
            na_values="-",
        ).iloc[:, column]
        for side in ("Realisierter", "Prognostizierter")
    )
    table = screened(history_of(forecast, actual - forecast, "2018-10-01"), quantity)
    assert table.out.sum() == 3
    assert (table.forecast_mw[table.out] > 300_000).all()


@pytest.mark.parametrize("area", AREAS, ids=lambda area: area.name)
def test_the_conditional_estimate_beats_the_static_one(shared, area):
    history = read_history(shared / f"data/history/{area.name}.csv")
    dates = pd.date_range(f"{area.check_year}-01-05", periods=24, freq="15D").date
    conditional, static = (
        score(history, dates, study(area.timezone, holidays=area.holidays, model=model))
        for model in ("conditional", "static")
    )
    assert conditional[0] < static[0]
    assert conditional[1] == pytest.approx(0.9, abs=0.07)


def test_wind_and_solar_sharpen_the_estimate_for_germany(shared):
    load, weather = (
        read_history(shared / f"data/{folder}/germany.csv") for folder in ("history", "renewables")
    )
    dates = pd.date_range("2022-01-05", "2024-12-31", freq="30D").date
    ways = variants(list(whole_days(load, GERMANY.timezone, dates)), load, weather)

    def loss(name):
        trials = [trial(day, GERMANY.settings({})) for day in ways[name]]
        return Score.of([one.misses_mw for one in trials]).pinball_mw

    assert loss("Load less wind and solar, known apart") < loss("Net load, as one series")


def test_the_example_history_is_what_its_script_makes_and_has_no_faults():
    made = runpy.run_path(str(DATA / "make_history.py"))["make_history"]()
    kept = pd.read_csv(DATA / "example/history.csv")
    assert kept.time.tolist() == made.time.tolist()
    for column in ("actual_mw", "forecast_mw"):
        np.testing.assert_allclose(kept[column], made[column].astype(float), atol=1)
    assert not screened(read_history(DATA / "example/history.csv")).out.any()
