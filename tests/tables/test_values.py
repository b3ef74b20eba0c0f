"""Numbers, flags and times: settled where the file allows it, and refused where it does not."""

import numpy as np
import pandas as pd
import pytest

from dispatch.errors import InputError, Problems
from dispatch.tables import MISSING_INSTANT


def checked(read, *arguments):
    problems = Problems()
    values = read(*arguments, problems)
    problems.raise_if_any()
    return values.tolist()


def utc(text):
    return int(pd.Timestamp(text, tz="UTC").timestamp())


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("name,x\na,1.854\nb,1.901", [1.854, 1.901]),
        ("name;x\na;1.854\nb;0.875", [1.854, 0.875]),
        ("name;x\na;1.854\nb;2,5", [1854, 2.5]),
        ("name;x\na;1.854\nb;1.200.000", [1854, 1.2e6]),
        ("name;x;y\na;1.854;2,5", [1854]),
        ("name;x;y\na;1,854;2,5", [1.854]),
        ('name,x,y\na,"1,854",2.5', [1854]),
        ("name;x\na;1\u202f234,5\nb;1 000", [1234.5, 1000]),
        ("name;x\na;1'234.5\nb;−2", [1234.5, -2]),
        ("name;x\na;87,5 €\nb;1,5E+03", [87.5, 1500]),
        ("name;x\na;1.234,50 €\nb;-3,00 €", [1234.5, -3]),
        ("name,x\na,inf\nb,\nc,-", [np.inf, np.nan, np.nan]),
    ],
)
def test_numbers(table, text, values):
    np.testing.assert_array_equal(checked(table(text).numbers, "x"), values)


@pytest.mark.parametrize(
    "text",
    ["name;x\na;1.234", 'name,x\na,"1,234"', "name;x\n1.1;1.234", "name;x;y;z\na;1.234;1,5;1.5"],
)
def test_an_open_number_is_refused_with_its_setting(table, text):
    with pytest.raises(InputError, match=r'row 2.*decimal = "." or "," under \[files."t.csv"\]'):
        checked(table(text).numbers, "x")
    readings = [checked(table(text, decimal=mark).numbers, "x")[0] for mark in ".,"]
    assert sorted(readings) == [1.234, 1234]


@pytest.mark.parametrize(
    "cell", ["2,5", "12 MW", "#DIV/0!", "NaN", "n/a", "1.2.3", "10 20", "0x10"]
)
def test_a_bad_cell_is_reported_by_row(table, cell):
    with pytest.raises(InputError, match=r"^t.csv, row 4, column 'x': [^\n]*$"):
        checked(table(f"name;x\na;1.5\nb;0.25\nc;{cell}").numbers, "x")


def test_many_bad_cells_are_counted(table):
    with pytest.raises(InputError, match="40 cells in all") as caught:
        checked(table("name,x\n" + "a,bad\n" * 40).numbers, "x")
    assert len(caught.value.problems) == 6


def test_a_row_of_units_cannot_contradict_the_header(table):
    with pytest.raises(InputError, match="units says 'kW'"):
        checked(table("name,max_mw\n,kW\na,5000").numbers, "max_mw")


def test_flags(table):
    cells = ["true", "WAHR", "Ja", "x", "1,0", "sí", "no", "FALSCH", "0", ""]
    found = table("name;x\n" + "".join(f"a;{cell}\n" for cell in cells))
    np.testing.assert_array_equal(checked(found.flags, "x"), [1] * 6 + [0] * 3 + [np.nan])
    with pytest.raises(InputError, match=r"'0.5' is neither yes nor no"):
        checked(table("name,x\na,0.5").flags, "x")


@pytest.mark.parametrize(
    "cell",
    [
        "2024-07-23T12:00:00Z",
        "2024-07-23T12:00:00.000Z",
        "2024-07-23 07:00-05:00",
        "2024-07-23T17:30:00+0530",
        "2024-07-23T14:00+02:00[Europe/Berlin]",
        "2024-07-23 12:00 UTC",
        "2024-07-23T14",
        "2024/7/23 14:00",
        "23.07.2024 14:00",
        "23.7.24, 14:00 Uhr",
        "23.07.2024 14.00",
        "23/07/2024 14h00",
        "7/23/2024 2:00\u202fPM",
        "7/23/2024 8 a.m. EDT",
        "Jul 23, 2024 2:00 PM",
        "Tue, 23 Jul 2024 12:00:00 GMT",
        "23-Jul-24 14:00",
        "23. Juli 2024 14:00",
        "202407231400",
        "20240723T120000Z",
        "45496,5833333",
        "1721736000",
        "1721736000000",
    ],
)
def test_spellings_of_a_time(table, cell):
    found = table(f"name;start\na;{cell}\nb;")
    expected = [utc("2024-07-23 12:00"), MISSING_INSTANT]
    assert checked(found.instants, "start", "Europe/Berlin") == expected


def test_a_date_is_its_midnight_even_where_the_clock_skips_it(table):
    found = table("name,start\na,2024-09-08")
    assert checked(found.instants, "start", "America/Santiago") == [utc("2024-09-08 04:00")]


def test_day_or_month_first_is_settled_by_the_table_or_refused(table):
    settled = table("name,start,end\na,03/04/2024,03/25/2024")
    assert checked(settled.instants, "start", "UTC") == [utc("2024-03-04")]
    text = "name,start,end\na,03/04/2024,03/05/2024"
    with pytest.raises(InputError, match='date_order = "dmy" or "mdy"'):
        checked(table(text).instants, "start", "UTC")
    assert checked(table(text, date_order="dmy").instants, "start", "UTC") == [utc("2024-04-03")]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("2024-03-31 02:30", "skip"),
        ("2024-10-27 02:30", "repeat"),
        ("2024-02-30", "not a date"),
        ("2024-02-03 25:00", "not a date"),
        ("2024-02-03 12:00 XYZ", "not a date"),
    ],
)
def test_a_time_that_is_not_one_instant_is_refused(table, cell, message):
    with pytest.raises(InputError, match=message):
        checked(table(f"name,start\na,{cell}").instants, "start", "Europe/Berlin")
