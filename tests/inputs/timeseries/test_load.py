"""Times, gaps and steps in a history, and the joining of files."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from dispatch.errors import InputError

NAN = np.nan
BERLIN = "Europe/Berlin"


def utc(text):
    return pd.Timestamp(text, tz="UTC").timestamp()


def rows(start, step, values):
    times = pd.date_range(start, periods=len(values), freq=step, tz="UTC")
    return [f"{time.isoformat()},{value}" for time, value in zip(times, values, strict=True)]


def test_a_gap_stays_a_gap(file, load):
    lines = rows("2024-01-01", "h", [1, 2, "", "n/a", 5, 6, 7, 8, 9])
    del lines[6]
    history = load(file("time,actual_mw", *lines)).history
    assert_array_equal(history.actual_mw, [1, 2, NAN, NAN, 5, 6, NAN, 8, 9])


def test_a_missing_side_keeps_the_rows_and_is_named(file, load):
    record = load(file("time,actual_mw,forecast_mw", *rows("2024-01-01", "h", ["1,", "2,"])))
    assert record.history.actual_mw.tolist() == [1, 2]
    assert "actuals but no forecasts" in record.warnings[0]


def test_a_history_may_hold_only_residuals(file, load):
    record = load(file("time,residual_mw", *rows("2024-01-01", "h", [-1, 2])))
    assert (record.history.residual_mw.tolist(), record.warnings) == ([-1, 2], ())


def test_the_step_may_change_within_a_file(file, load):
    lines = rows("2024-01-01", "h", [40, 80, 120]) + rows("2024-01-01 03:00", "15min", range(8))
    record = load(file("time,forecast_mwh", *lines))
    assert record.history.step_minutes == 60
    assert record.history.forecast_mw.tolist() == [40, 80, 120, 6, 22]
    assert len(record.forecast.values) == 11


def test_a_few_missing_rows_are_not_a_coarser_step(file, load):
    lines = rows("2024-01-01", "15min", range(20))
    del lines[5:12:2]
    history = load(file("time,actual_mw", *lines)).history
    assert history.step_minutes == 15
    assert np.flatnonzero(np.isnan(history.actual_mw)).tolist() == [5, 7, 9, 11]


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("missing", [None, 5, 8])
def test_the_repeated_hour_is_told_apart_by_the_order_of_rows(file, load, newest_first, missing):
    times = pd.date_range("2024-10-27 01:00", periods=16, freq="15min", tz=BERLIN)
    lines = [f"{time:%d.%m.%Y %H:%M},{at}" for at, time in enumerate(times) if at != missing]
    saved = file("time,actual_mw", *(lines[::-1] if newest_first else lines))
    history = load(saved, timezone=BERLIN).history
    assert history.start == utc("2024-10-26 23:00")
    assert_array_equal(history.actual_mw, [NAN if at == missing else at for at in range(16)])


def test_values_in_the_skipped_hour_betray_the_wrong_zone(file, load):
    lines = ["time,actual_mw", "2024-03-31 01:00,1", "2024-03-31 02:00,", "2024-03-31 03:00,3"]
    assert load(file(*lines), timezone=BERLIN).history.actual_mw.tolist() == [1, 3]
    lines[2] += "2"
    with pytest.raises(InputError, match=r"row 3.*skip.*timezone ="):
        load(file(*lines), timezone=BERLIN)
    assert len(load(file(*lines, timezone="UTC"), timezone=BERLIN).history) == 3


@pytest.mark.parametrize("stamp", ["2024-01-01T{}:00:00-05:00", "2024-01-01 {}:00-05:00"])
def test_a_negative_offset_is_not_a_range(file, load, stamp):
    lines = [f"{stamp.format(hour)},1" for hour in ("04", "05")]
    assert load(file("time,actual_mw", *lines)).history.start == utc("2024-01-01 09:00")


def test_a_run_of_days_settles_their_order(file, load):
    times = pd.date_range("2024-03-04", periods=48, freq="h")
    for spelling in ("%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"):
        lines = [f"{time:{spelling}},1" for time in times]
        assert load(file("time,load", *lines), timezone="UTC").history.start == utc("2024-03-04")
        with pytest.raises(InputError, match="date_order"):
            load(file("time,load", *lines[:24]), timezone="UTC")


@pytest.mark.parametrize(
    ("day", "hours"),
    [
        ("2024-03-10", [1, 2, *range(4, 25)]),
        ("2024-03-10", [1, *range(3, 25)]),
        ("2024-03-10", [*range(1, 24)]),
        ("2024-11-03", [1, 2, *range(2, 25)]),
        ("2024-11-03", [1, *range(1, 25)]),
        ("2024-11-03", [*range(1, 26)]),
        ("2024-06-01", [*range(1, 24), 0]),
    ],
)
def test_every_way_to_label_the_ends_of_hours(file, load, day, hours):
    start = pd.Timestamp(day, tz="America/Chicago")
    labels = [f"{day},{hour}" for hour in hours] + [f"{start.date() + pd.Timedelta(days=1)},1"]
    lines = [f"{label},{at}" for at, label in enumerate(labels)]
    history = load(file("Date,Hour Ending,Load", *lines), timezone="America/Chicago").history
    assert history.start == start.timestamp()
    assert history.actual_mw.tolist() == list(range(len(lines)))


def test_hours_that_run_to_24_end_their_intervals_with_a_warning(file, load):
    saved = file("time,forecast_mw", "2024-01-01 23:00,1", "2024-01-01 24:00,2")
    record = load(saved, timezone="UTC", role="forecast")
    assert record.history.start == utc("2024-01-01 22:00")
    assert "hour_ending" in record.warnings[0]


def test_settings_describe_any_other_layout(file, load):
    lines = (
        "made;valid;a;b",
        "2024-01-09 08:00;2024-01-01 00:30;500;600",
        "2024-01-09 08:00;2024-01-01 01:00;250;0",
    )
    with pytest.raises(InputError, match="time_column"):
        load(file(*lines))
    with pytest.raises(InputError, match="actual_column and forecast_column"):
        load(file(*lines, time_column="valid"))
    columns = {"time_column": "valid", "actual_column": "a", "forecast_column": "b"}
    saved = file(*lines, **columns, unit="kWh", timezone="Asia/Kolkata", hour_ending=True)
    history = load(saved).history
    assert history.start == utc("2023-12-31 18:30")
    assert (history.actual_mw.tolist(), history.forecast_mw.tolist()) == ([1, 0.5], [1.2, 0])


def test_files_are_joined_at_the_coarser_step(file, load):
    actual = file("time,actual_mw", *rows("2024-01-01 00:15", "15min", range(11)), name="a.csv")
    forecast = file("time,forecast_mw", *rows("2024-01-01 00:30", "h", [7, 8, 9]), name="f.csv")
    history = load(actual, forecast).history
    assert (history.start, history.step_minutes) == (utc("2024-01-01 00:30"), 60)
    assert_array_equal(history.residual_mw, [2.5 - 7, 6.5 - 8, NAN])


def test_the_later_file_wins_an_overlap_but_not_with_a_gap(file, load):
    old = file("time,forecast_mw", *rows("2024-01-01", "h", [1, 2, 3, 4]), name="old.csv")
    new = file("time,forecast_mw", *rows("2024-01-01 01:00", "h", [2, "", 9, 5]), name="new.csv")
    record = load(old, new, role="forecast")
    assert record.forecast.values.tolist() == [1, 2, 3, 9, 5]
    (warning,) = record.warnings
    assert "in 1 interval" in warning
    assert warning.endswith("new.csv wins.")


def test_the_finer_file_wins_whatever_the_order(file, load):
    fine = file("time,forecast_mw", *rows("2024-01-01", "30min", [1, 3]), name="fine.csv")
    coarse = file("time,forecast_mw", *rows("2024-01-01", "h", [2, 5]), name="coarse.csv")
    record = load(fine, coarse, role="forecast")
    assert (record.forecast.values.tolist(), record.warnings) == ([1, 3, 5], ())


def test_a_time_may_repeat_only_with_the_same_values(file, load):
    lines = rows("2024-01-01", "h", [1, 2])
    assert load(file("time,actual_mw", *lines, *lines)).history.actual_mw.tolist() == [1, 2]
    with pytest.raises(InputError, match=r"row 4.*Row 2 has the same time"):
        load(file("time,actual_mw", *lines, lines[0] + "0"))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (rows("2024-01-01", "D", [1, 2, 3]), "daily, but hourly or finer"),
        (rows("2024-01-01", "3h", [1, 2, 3]), "3 hours apart"),
        (rows("2024-01-01", "h", [1, "inf"]), "row 3.*cannot be a load"),
        (rows("2024-01-01", "h", ["", "-"]), "no load values"),
        ([*rows("2024-01-01", "h", [1, 2]), "2O24-01-01T02:00Z,3"], "row 4.*not a date"),
        ([*rows("2024-01-01", "h", [1, 2]), ",3"], "row 4.*no time"),
        ([*rows("2024-01-01", "h", [1, 2]), "2024-01-01T0"], "row 4.*1 cell"),
        ([*rows("2024-01-01", "h", [1, 2]), "2124-01-01T02:00Z,3"], "limit of 50 years"),
        ([], "no rows"),
    ],
)
def test_refusals_name_the_cause(file, load, lines, message):
    with pytest.raises(InputError, match=message):
        load(file("time,actual_mw", *lines))


def test_the_faults_of_every_file_come_at_once(file, load):
    actuals = file("time,actual_mw", "2024-01-01T00:00Z,1", name="a.csv")
    with pytest.raises(InputError, match=r"a.csv.*holds no forecast.*\nb.csv.*empty"):
        load(actuals, file("", name="b.csv"), role="forecast")


@pytest.mark.parametrize(
    "lines",
    [
        ["Load in kW; all times UTC", "time,load", "2024-01-01 00:00,5000"],
        ["Unit,GW", "Time zone,UTC+01:00", "time,load", "2024-01-01 01:00,0.005"],
        ["time,timezone,load,unit", "2024-01-01 01:00,CET,5000,kW"],
    ],
)
def test_a_unit_and_a_zone_are_found_wherever_the_file_states_them(file, load, lines):
    history = load(file(*lines), timezone="Asia/Tokyo").history
    assert (history.start, history.actual_mw.tolist()) == (utc("2024-01-01"), [5])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["date,hour,load", "2024-01-01,1,5", "2024-01-01,2,5"], "count from 0 or from 1"),
        (["time,load", "24/01/15 23:00,5", "24/01/16 00:00,5"], "year could come first"),
    ],
)
def test_times_with_two_readings_are_refused(file, load, lines, message):
    with pytest.raises(InputError, match=message):
        load(file(*lines), timezone="UTC")
