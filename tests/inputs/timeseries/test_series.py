"""Series of prices and limits, and tables of commitment."""

import datetime as dt

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from dispatch.errors import InputError, Problems
from dispatch.inputs.findings import Findings
from dispatch.inputs.timeseries import read_named_column, read_profiles, time_columns
from dispatch.system.horizon import Horizon
from dispatch.tables import read_table

BERLIN = "Europe/Berlin"
SHORT_DAY = Horizon(dt.date(2024, 3, 31), BERLIN, 60)


def profiles(file, **options):
    table, problems = read_table(file, ("time", "hour")), Problems()
    columns = [name for name in table.columns if name not in time_columns(table)]
    found = read_profiles(table, columns, BERLIN, problems, **options)
    problems.raise_if_any()
    return found


@pytest.mark.parametrize(
    "lines",
    [
        ["time,x", "2024-03-30,1", "2024-03-31,7", "2024-04-01,2"],
        ["time,x", "2024-03-29T23:00Z,1", "2024-03-30T23:00Z,7", "2024-03-31T22:00Z,2"],
        ["date,x", "31.03.2024,7"],
        ["date,x", "2024-02-01,1", "2024-03-01,7"],
        ["from,to,x", "2024-03-01,2024-03-31,7", "2024-04-01,2024-04-30,1"],
        ["start,end,x", "2024-03-01,2024-04-01,7", "2024-04-01,2024-05-01,1"],
        ["start,end,x", "2024-03-31,2024-03-31 23:59,7"],
        ["hour,x", *(f"{hour},7" for hour in range(24))],
        ["time,x", *(f"{hour:02}:00,7" for hour in range(24))],
    ],
)
def test_any_step_covers_a_day_of_23_hours(file, lines):
    assert profiles(file(*lines))["x"].over(SHORT_DAY).tolist() == [7] * 23


def test_a_missing_day_or_an_empty_cell_is_a_gap(file):
    found = profiles(file("date,x,y", "2024-03-29,1,1", "2024-03-30,2,", "2024-04-01,4,4"))
    assert np.isnan(found["x"].over(SHORT_DAY)).all()
    assert found["y"].values.tolist() == [1, 4]
    assert np.isnan(profiles(file("hour,x", "0,1", "1,"))["x"].values[1:]).all()


def test_hours_from_1_to_24_need_their_setting(file):
    lines = ["hour,x", *(f"{hour},{hour}" for hour in range(1, 25))]
    with pytest.raises(InputError, match=r"row 25.*hour_ending = true"):
        profiles(file(*lines))
    assert profiles(file(*lines, hour_ending=True))["x"].values.tolist() == list(range(1, 25))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["hour,x", "3,1", "3,2"], "row 3.*given twice"),
        (["hour,x", "3,1", "3.5,2"], "row 3.*not an hour"),
        (["a,x", "3,1"], "No column holds times"),
        (["start,end,x", "2024-01-01,2024-06-01,1", "2024-02-01,2024-03-01,2"], "row 3.*before"),
    ],
)
def test_refusals_name_the_cause(file, lines, message):
    with pytest.raises(InputError, match=message):
        profiles(file(*lines))


@pytest.mark.parametrize("names", [["1", "2", "3"], ["007", "NA", "no"], ["hour", "end", "1.1.10"]])
def test_units_may_be_called_anything(file, names):
    lines = "2024-03-31T00:00+01:00,1,0,", "2024-03-31T01:00+01:00,0,1,1"
    found = profiles(file(",".join(["time", *names]), *lines), flags=True)
    assert list(found) == names
    assert_array_equal(found[names[2]].over(SHORT_DAY)[:3], [np.nan, 1, np.nan])


MARKET = (
    "Datum;Anfang;Ende;Dänemark 1 [€/MWh];Dänemark 2 [€/MWh];Volumen [MWh]",
    "31.03.2024;00:00;00:15;-1,5;40;25",
    "31.03.2024;00:15;00:30;1.200;-;50",
)


def test_a_named_price_stays_and_energy_becomes_power(file):
    market = [file(*MARKET)]
    assert read_named_column(market, "danemark 1", BERLIN).values.tolist() == [-1.5, 1200]
    assert read_named_column(market, "Volumen", BERLIN).values.tolist() == [100, 200]
    with pytest.raises(InputError, match="fits several columns"):
        read_named_column(market, "Dänemark", BERLIN)
    with pytest.raises(InputError, match="no column 'Polen'"):
        read_named_column(market, "Polen", BERLIN)


def test_named_columns_are_joined_and_say_which_file_won(file):
    later = file("time,price_eur_mwh", "2024-01-01T01:00Z,5", name="b.csv")
    earlier = file("time,price_eur_mwh", "2024-01-01T00:00Z,1", "2024-01-01T01:00Z,2")
    findings = Findings()
    prices = read_named_column([earlier, later], "price", BERLIN, findings)
    assert prices.values.tolist() == [1, 5]
    assert "b.csv wins over" in findings.notes[0]
    assert not findings.warnings


def test_numbered_units_make_a_header_under_any_name_for_the_time(file):
    found = profiles(file("when,1,2", "2024-03-31 00:00,1,0"), flags=True)
    assert {name: profile.values.tolist() for name, profile in found.items()} == {
        "1": [1],
        "2": [0],
    }
