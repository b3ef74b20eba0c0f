"""Files that can be read, but perhaps not as they were meant."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from dispatch.errors import InputError
from dispatch.inputs.loose_files import read_loose_history
from tests.studies import load_history


def read(tmp_path, table, name="history.csv"):
    path = tmp_path / name
    (table.to_excel if name.endswith("xlsx") else table.to_csv)(path, index=False)
    return read_loose_history([str(path)], "UTC", None, "load", {})[1]


@pytest.mark.parametrize(
    ("columns", "rows", "text"),
    [
        (["actual_mw"], slice(None), "a factor of"),
        (["actual_mw", "forecast_mw"], slice(1000), "but"),
    ],
)
def test_a_side_or_a_period_in_another_unit_gives_a_warning(tmp_path, columns, rows, text):
    history = load_history()
    assert read(tmp_path, history).warnings == ()
    history.loc[rows, columns] /= 4
    (warning,) = read(tmp_path, history).warnings
    assert text in warning
    assert "unit" in warning


def test_real_histories_raise_no_doubt_about_units(shared):
    for path in (shared / "data" / "history").iterdir():
        assert read_loose_history([str(path)], "UTC", None, "load", {})[1].warnings == ()


def test_thinned_rows_of_energy_keep_the_period_that_they_state(tmp_path):
    starts = pd.date_range("2024-01-01", periods=48, freq="h")
    table = {"start": starts, "end": starts + pd.Timedelta("15min"), "actual_mwh": 100}
    record = read(tmp_path, pd.DataFrame(table))
    assert set(record.history.actual_mw) == {400}
    assert "further apart" in record.warnings[0]
    assert "mean of 400.0 MW" in record.notes[-1]


@pytest.mark.parametrize(
    ("names", "text"),
    [({"time": "Time (IST)"}, "IST names no one"), ({"actual_mw": "Forecast error"}, "its sign")],
)
def test_an_assumption_about_a_header_is_told(tmp_path, names, text):
    history = load_history(3).assign(time=lambda table: table["time"].str[:16])
    assert text in read(tmp_path, history.rename(columns=names)).warnings[0]


@pytest.mark.parametrize("header", ["DA Forecast (MW)", "Day Ahead", "demand_fc"])
def test_more_names_for_a_forecast(tmp_path, header):
    history = load_history(3)
    record = read(
        tmp_path, history.rename(columns={"forecast_mw": header, "actual_mw": "TOTALDEMAND"})
    )
    assert list(record.history.residual_mw) == pytest.approx(
        history["actual_mw"] - history["forecast_mw"]
    )


def test_dates_that_a_spreadsheet_half_converted_are_refused(tmp_path):
    times = [
        dt.datetime(2024, day, 3, hour) if day <= 12 else f"{day}/03/2024 {hour:02d}:00"
        for day in range(10, 16)
        for hour in range(24)
    ]
    with pytest.raises(InputError, match="day and month are swapped"):
        read(tmp_path, pd.DataFrame({"time": times, "actual_mw": 1.0}), "history.xlsx")


def test_settlement_periods_are_refused_for_what_they_are(tmp_path):
    table = {"date": np.repeat(["2024-01-01", "2024-01-02"], 48), "sp": np.tile(range(1, 49), 2)}
    with pytest.raises(InputError, match="settlement period"):
        read(tmp_path, pd.DataFrame(table).assign(actual_mw=range(96)))
