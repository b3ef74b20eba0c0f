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


def test_a_doubt_about_scale_names_the_factor_and_the_period(tmp_path):
    times = pd.date_range("2024-01-01", periods=90 * 24, freq="h")
    table = pd.DataFrame({"time": times, "actual_mw": 800.0, "forecast_mw": 800.0})
    february = times.month == 2
    table.loc[february, "forecast_mw"] *= 1000
    assert "1,000.0 from 2024-02-01 to 2024-02-29" in read(tmp_path, table).warnings[0]
    table.loc[times.month > 1, "actual_mw"] /= 2
    lone = table.drop(columns="forecast_mw")
    assert "factor of 2.0 around 2024-02-01" in read(tmp_path, lone).warnings[-1]


def test_a_bias_or_a_short_fault_is_no_doubt_about_scale(tmp_path):
    history = load_history()
    history["forecast_mw"] *= 0.8
    history.loc[500:600, "actual_mw"] /= 10
    assert read(tmp_path, history).warnings == ()


def test_a_net_load_may_pass_through_zero_but_not_change_its_unit(file, load):
    times = pd.date_range("2024-01-01", periods=60 * 24, freq="h", tz="UTC")
    net = 500 * np.sin(np.arange(len(times)) * np.pi / 12)

    def warnings(values):
        rows = (f"{at},{mw:.2f},{mw + 40:.2f}" for at, mw in zip(times, values, strict=True))
        header = "time,net_load_actual,net_load_forecast"
        return load(file(header, *rows), quantity="net_load").warnings

    assert warnings(net) == ()
    assert "factor of 4.0" in warnings(np.where(times.month == 1, net, 4 * net))[0]


def test_energy_beside_empty_rows_is_told(tmp_path):
    times = pd.date_range("2024-01-01", periods=192, freq="15min")
    table = pd.DataFrame({"time": times, "actual_mwh": np.where(times.minute, np.nan, 100)})
    assert "the empty ones" in read(tmp_path, table).warnings[0]


@pytest.mark.parametrize(
    ("header", "zone", "warns"),
    [
        ("Time (ET)", "America/New_York", False),
        ("Time (EST/EDT)", "America/New_York", False),
        ("Time (GMT/BST)", "Europe/London", False),
        ("time_aest", "Etc/GMT-10", False),
        ("Time (PT)", "America/Los_Angeles", True),
        ("Time CST", "Europe/Paris", True),
        ("timestamp_ist", "Europe/Paris", True),
        ("Time (Eastern)", "Europe/Paris", True),
        ("Date et heure", "Europe/Paris", False),
        ("INTERVAL_START", "Europe/Paris", False),
    ],
)
def test_a_zone_in_a_header_is_used_or_told(file, load, header, zone, warns):
    lines = (f"{header},actual,forecast", "2024-07-01 00:00,5,5", "2024-07-01 01:00,5,5")
    record = load(file(*lines), timezone="Europe/Paris")
    assert (record.timezone, bool(record.warnings)) == (zone, warns)
    assert load(file(*lines, timezone="UTC")).warnings == ()


def test_a_column_of_zones_may_change_to_summer_time(file, load):
    rows = ("2024-03-10 01:00,EST,1", "2024-03-10 03:00,EDT,2", "2024-03-10 04:00,EDT,3")
    assert list(load(file("time,Time Zone,load", *rows)).history.actual_mw) == [1, 2, 3]


def test_half_converted_dates_are_refused_in_text_too(file, load):
    with pytest.raises(InputError, match="day and month are swapped"):
        load(file("time,load", "2024-12-03 23:00,1", "13-03-2024 00:00,1"), timezone="UTC")


def test_unused_numbers_are_offered_for_a_missing_side(file, load):
    rows = ("2024-01-01 00:00Z,5,6,ok", "2024-01-01 01:00Z,5,6,ok")
    (warning,) = load(file("time,load,Model B,state", *rows)).warnings
    assert "not used: 'Model B'. If the forecast is among them, set forecast_column" in warning
    assert "other side's file" not in warning


def test_headers_in_camel_case_keep_their_units(file, load):
    rows = ("2024-01-01 00:00Z,5,6000000", "2024-01-01 01:00Z,5,6000000")
    history = load(file("time,ActualLoadGW,DayAheadForecastkW", *rows)).history
    assert list(history.residual_mw) == [-1000, -1000]


@pytest.mark.parametrize("suffix", [" actual", ""])
def test_smard_columns_that_were_merged_and_labelled(file, load, suffix):
    name = "grid load [MWh] Calculated resolutions"
    rows = ("2024-01-01 00:00,50,60", "2024-01-01 01:00,50,60")
    history = load(file(f"Start date,{name}{suffix},{name} forecast", *rows)).history
    assert list(history.residual_mw) == [-10, -10]
