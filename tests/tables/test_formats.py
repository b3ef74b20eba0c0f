"""Workbooks, Parquet and archives, and the limits on each."""

import datetime as dt
import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest
import xlsxwriter

from dispatch.errors import InputError, Problems
from dispatch.tables import archives, files

FLEET = [["name", "max_mw"], ["Alder", 1.234]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def zipped(**members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def test_a_stored_number_is_exact_whatever_the_text_beside_it(table):
    found = table(workbook(a=[*FLEET, [1.0, "2,5"]]), decimal=",")
    assert found.numbers("max_mw", Problems()).tolist() == [1.234, 2.5]
    assert found.text("name") == ["Alder", "1"]


@pytest.mark.parametrize(("cell", "shown"), [("#DIV/0!", "#DIV/0!"), ("=1+1", "uncalculated")])
def test_a_cell_without_a_value_is_not_taken_for_empty(table, cell, shown):
    problems = Problems()
    table(workbook(a=[[], *FLEET, ["Birch", cell]])).numbers("max_mw", problems)
    with pytest.raises(InputError, match=f"row 4.*{shown}"):
        problems.raise_if_any()


def test_workbook_times_are_rounded_to_the_second(table):
    drifted = dt.datetime(2024, 1, 1, 0, 59, 59, 995_000)
    rows = [["time", "day", "clock"], [drifted, dt.date(2024, 1, 2), dt.time(13, 15)]]
    found = table(workbook(a=rows))
    texts = [found.text(column)[0] for column in found.columns]
    assert texts == ["2024-01-01 01:00:00", "2024-01-02", "13:15:00"]


def test_the_sheet_is_found_by_its_headers_or_named(table):
    assert table(workbook(about=[["Read me"]], units=FLEET)).text("name") == ["Alder"]
    twins = workbook(old=FLEET, new=[FLEET[0], ["Birch", 2]])
    with pytest.raises(InputError, match=r'Several sheets.*sheet = "old"'):
        table(twins)
    assert table(twins, sheet="New").text("name") == ["Birch"]
    with pytest.raises(InputError, match="Did you mean 'new'"):
        table(twins, sheet="news")


def test_parquet_keeps_instants_and_drops_row_numbers(table):
    times = pd.date_range("2024-10-27 01:00", periods=3, freq="h", tz="Europe/Berlin")
    frame = pd.DataFrame({"time": times, "x": [1.234, None, 2]}, index=[7, 3, 9])
    found = table(frame.to_parquet())
    assert found.columns == ("time", "x")
    assert found.instants("time", "UTC", Problems()).tolist() == [t.timestamp() for t in times]
    assert found.text("x") == ["1.234", "", "2"]


def test_one_packed_file_is_read(table):
    text = b"name,max_mw\nAlder,1\n"
    for data in (gzip.compress(text), zipped(fleet=text)):
        assert table(data).text("name") == ["Alder"]
    with pytest.raises(InputError, match="holds 2 files"):
        table(zipped(one=text, two=text))


def repeated_in_parquet(text, count):
    column = pa.DictionaryArray.from_arrays([0] * count, [text])
    pa.parquet.write_table(pa.table({"name": column}), stream := io.BytesIO(), store_schema=False)
    return stream.getvalue()


def repeated_in_workbook(text, count):
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        book.add_worksheet().write_column(0, 0, [text] * count)
    return stream.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        lambda: b"0" * 300_000,
        lambda: gzip.compress(b"0" * 300_000),
        lambda: zipped(big=b"0" * 300_000),
        lambda: repeated_in_parquet("x" * 1000, 300),
        lambda: repeated_in_workbook("x" * 1000, 300),
    ],
)
def test_the_size_that_counts_is_the_unpacked_one(table, monkeypatch, make):
    for module in (files, archives):
        monkeypatch.setattr(module, "MAX_BYTES", 200_000)
    with pytest.raises(InputError, match=r"more than the limit of . MB, unpacked"):
        table(make())


def test_a_stray_cell_in_the_far_corner_is_refused_unopened(table):
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "name")
        sheet.write("XFD1048576", 1)
    with pytest.raises(InputError, match="limit of 20,000,000 cells"):
        table(stream.getvalue())


@pytest.mark.parametrize(("piece", "what"), [(b"1\n", "rows"), (b"1,", "columns")])
def test_too_many_rows_or_columns(table, piece, what):
    with pytest.raises(InputError, match=f"limit of .* {what}"):
        table(piece * (files.MAX_ROWS + 1))
