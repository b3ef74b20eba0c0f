"""Times that are spread over columns, counted, or marked as the repeated hour."""

import pandas as pd
import pytest

from dispatch.errors import InputError


def check(record, start, step, count):
    history = record.history
    assert (history.start, history.step_minutes) == (pd.Timestamp(start).timestamp(), step)
    assert list(history.actual_mw) == list(range(count))


@pytest.mark.parametrize("step", [15, 60])
def test_year_month_day_hour_and_minute(file, load, step):
    times = pd.date_range("2024-10-26", periods=200, freq=f"{step}min", tz="Europe/Berlin")
    header, spelling = "Year,Month,Day,Hour", "%Y,%m,%d,%H"
    if step < 60:
        header, spelling = f"{header},Minute", f"{spelling},%M"
    rows = (f"{time:{spelling}},{at}" for at, time in enumerate(times))
    check(load(file(f"{header},load", *rows), timezone="Europe/Berlin"), times[0], step, 200)


def test_parts_that_make_no_date_are_refused(file, load):
    with pytest.raises(InputError, match="'Month', 'Day', 'Hour' do not make a date"):
        load(file("Year,Month,Day,Hour,load", "2024,2,29,0,1", "2024,2,30,0,1"), timezone="UTC")


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Hour Ending", [" 01:00", " 02:00", " 02:00 DST", " 03:00"]),
        ("Date,Hr_End", [",01", ",02", ",02X", ",03"]),
    ],
)
def test_a_marked_repeated_hour(file, load, header, times):
    rows = (f"2024-11-03{time},{at}" for at, time in enumerate(times))
    record = load(file(f"{header},load", *rows), timezone="America/Chicago")
    check(record, "2024-11-03 05:00Z", 60, 4)


@pytest.mark.parametrize(
    ("day", "step"), [("2024-03-30", 30), ("2024-10-26", 30), ("2024-10-26", 15)]
)
def test_settlement_periods_count_from_midnight(file, load, day, step):
    times = pd.date_range(day, periods=3 * 1440 // step, freq=f"{step}min", tz="Europe/London")
    periods = (times - times.normalize()) // pd.Timedelta(minutes=step) + 1
    rows = (f"{time:%Y-%m-%d},{periods[at]},{at}" for at, time in enumerate(times))
    record = load(file("SETTLEMENT_DATE,SETTLEMENT_PERIOD,load", *rows), timezone="Europe/London")
    check(record, times[0], step, len(times))
    assert "midnight in Europe/London" in record.warnings[0]


def test_periods_of_unknown_length_are_refused(file, load):
    with pytest.raises(InputError, match="their length is unknown"):
        load(file("Date,Period,load", "2024-01-01,1,5", "2024-01-01,2,6"), timezone="UTC")
