"""Any table, saved any way, reads back the same. Damaged bytes are refused, and never crash."""

import csv
import datetime as dt
import gzip
import io

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import example, given, settings
from hypothesis import strategies as st

from dispatch.errors import InputError, Problems
from dispatch.inputs.timeseries import read_load
from dispatch.tables import InputFile, read_table

HEADER = ["name", "max_mw", "start"]
AWKWARD = ["1", "007", "NA", "no", "1e3", "Total", "Löwe", "a;b", 'the "old", big one', "1.234"]
DATE_FORMATS = ["%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d %b %Y %H:%M"]

names = st.sampled_from(AWKWARD) | st.from_regex(r"[A-Z][a-z]{1,6}( [0-9])?", fullmatch=True)
numbers = st.none() | st.integers(-(10**9), 10**9).map(lambda cents: cents / 100)
times = st.integers(0, 10**6).map(lambda at: dt.datetime(2020, 1, 1) + dt.timedelta(minutes=at))
SETTLING_ROW = ("Last", 0.25, dt.datetime(2024, 1, 31))
"""Has a decimal mark and a day above 12, so that no table is ambiguous."""
tables = st.lists(st.tuples(names, numbers, times), max_size=6).map(lambda t: [*t, SETTLING_ROW])


@st.composite
def text_savers(draw):
    separator = draw(st.sampled_from(",;\t|"))
    point, group = draw(st.sampled_from([(".", ""), (".", ","), (",", "."), (",", "\u00a0")]))
    dates = draw(st.sampled_from(DATE_FORMATS))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
    ends = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    above = draw(st.sampled_from([[], [["Fleet, 2024"], []], [["Exported", "2024-05-06"]]]))
    below = draw(st.sampled_from([[], [[], ["Source: our own records"]], [["", "", ""]]]))
    header = draw(st.sampled_from([HEADER, [" Name", "Max MW ", "START"]]))
    marks = str.maketrans({".": point, ",": group})

    def save(rows):
        cells = [
            [name, "" if value is None else f"{value:,.2f}".translate(marks), f"{time:{dates}}"]
            for name, value, time in rows
        ]
        writer = csv.writer(
            text := io.StringIO(), delimiter=separator, lineterminator=ends, quoting=quoting
        )
        writer.writerows([*above, header, *cells, *below])
        return text.getvalue().encode(encoding)

    return save


def as_workbook(rows):
    with xlsxwriter.Workbook(
        stream := io.BytesIO(), {"default_date_format": "d/m/yy h:mm"}
    ) as book:
        book.set_properties({"created": dt.datetime(2024, 1, 1)})
        sheet = book.add_worksheet()
        for at, row in enumerate([HEADER, *rows]):
            sheet.write_row(at + 2, 1, row)
    return stream.getvalue()


def as_parquet(rows):
    return pd.DataFrame(rows, columns=HEADER).to_parquet()


savers = text_savers() | st.sampled_from([as_workbook, as_parquet])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "table"


def read_back(path, data):
    path.write_bytes(data)
    table, problems = read_table(InputFile(path, "table"), HEADER), Problems()
    name, value, time = map(table.find, HEADER)
    found = (
        name and table.text(name),
        value and table.numbers(value, problems),
        time and table.instants(time, "UTC", problems),
    )
    problems.raise_if_any()
    return found


AWKWARD_ROWS = [(name, *SETTLING_ROW[1:]) for name in AWKWARD]


@settings(max_examples=120)
@given(tables, savers, st.sampled_from([1, 1, 1, 70]))
@example(AWKWARD_ROWS, as_workbook, 1)
@example(AWKWARD_ROWS, as_parquet, 1)
def test_any_table_saved_any_way_reads_back_the_same(path, rows, save, copies):
    rows = rows * copies
    found_names, values, instants = read_back(path, save(rows))
    assert found_names == [row[0] for row in rows]
    np.testing.assert_array_equal(values, np.array([row[1] for row in rows], dtype=float))
    assert instants.tolist() == [row[2].replace(tzinfo=dt.UTC).timestamp() for row in rows]


@st.composite
def damaged(draw, data):
    data = bytearray(data)
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        junk = draw(st.binary(max_size=3) | st.sampled_from([b'"', b",", b";", b"\n", b"9", b"-"]))
        data[at : at + draw(st.sampled_from([0, 1, len(junk), 20, 10**6]))] = junk
    return bytes(data)


def assert_clear(error):
    assert error.problems
    assert all(problem.file and problem.message and problem.remedy for problem in error.problems)


@settings(max_examples=150)
@given(tables, savers, st.booleans(), st.data())
def test_a_damaged_table_is_read_or_clearly_refused(path, rows, save, packed, data):
    saved = gzip.compress(save(rows), mtime=0) if packed and len(rows) == 1 else save(rows)
    try:
        found = read_back(path, data.draw(damaged(saved)))
    except InputError as error:
        assert_clear(error)
    else:
        assert len({len(column) for column in found if column is not None}) <= 1


HISTORIES = [
    "time,actual_mw,forecast_mw\n"
    + "".join(f"2024-10-27T0{h}:00+01:00,5{h},6\n" for h in range(5)),
    "Datum;Anfang;Ende;Netzlast [MWh];Pumpspeicher [MWh]\n"
    + "".join(f"27.10.2024;0{h}:00;0{h + 1}:00;1.20{h},5;-\n" for h in (0, 1, 2, 2, 3)),
    "MTU (CET),Area,Actual Total Load (MW)\n"
    + "".join(f"31/03/2024 0{h}:00 - 31/03/2024 0{h + 1}:00,A,7{h}\n" for h in (0, 1, 3, 4)),
    "date,hour ending,load\n" + "".join(f"10/27/2024,{h},{h}\n" for h in (1, 2, 3, 4, 25)),
]


@settings(max_examples=200)
@given(st.sampled_from(HISTORIES).flatmap(lambda text: damaged(text.encode())))
def test_a_damaged_history_is_read_or_clearly_refused(path, data):
    path.write_bytes(data)
    files = [InputFile(path, "history")]
    try:
        record = read_load(files, timezone="Europe/Berlin", area=None, quantity="load")
    except InputError as error:
        assert_clear(error)
    else:
        assert not np.isinf(record.history.actual_mw).any()
        assert (record.forecast.starts[1:] >= record.forecast.ends[:-1]).all()
