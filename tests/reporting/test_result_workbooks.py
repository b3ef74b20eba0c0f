"""A result's workbooks have real times and a layout, and can still be read back."""

import datetime as dt
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import dispatch
from dispatch.inputs.timeseries import time_columns
from dispatch.reporting.schedule import schedule_report
from dispatch.reporting.tables import table_bytes, workbook_bytes
from dispatch.tables import InputFile, read_table
from tests.studies import plan_for, timed, unit

DATE, ZONE = "2024-10-27", "Europe/Berlin"
NAMES = ["Base", "local_time", "{=1+1}", "=A1", *(f"Unit {n}" for n in range(50))]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("study")


@pytest.fixture(scope="module")
def tables(folder):
    """Of a day of 25 hours, on which a unit starts in the repeated one."""
    plan = plan_for(
        folder,
        4000.123456 + 50 * np.arange(25),
        date=DATE,
        timezone=ZONE,
        thermal=[unit(name, 450, 20, cost_quadratic=0.1) for name in NAMES],
        quotas=[{"name": "Pit", "members": "Base", "measure": "output_mwh", "max": 7000}],
        commitment_table={"Base": [0] * 3 + [1] * 22},
    )
    return schedule_report(plan._solved).tables


@pytest.fixture(scope="module")
def book(tables):
    wanted = "schedule", "system", "quotas", "timetable", "instructions"
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes({n: tables[n] for n in wanted})))


def columns(sheet):
    return {header.value: cells for header, *cells in sheet.columns}


def test_real_times_follow_the_columns_that_stay(book):
    schedule = columns(book["schedule"])
    assert list(schedule) == ["time", *NAMES, "local_time (2)"]
    assert schedule["time"][3].value == "2024-10-27T02:00:00+01:00"
    assert [cell.value.hour for cell in schedule["local_time (2)"][:5]] == [0, 1, 2, 2, 3]
    assert columns(book["quotas"])["local_date"][0].value == dt.datetime(2024, 10, 27)


def test_the_control_rooms_sheets_lead_with_real_times(book):
    assert list(columns(book["timetable"])) == ["local_time (2)", *NAMES, "total_mw", "time"]
    orders = columns(book["instructions"])
    assert list(orders)[:5] == ["local_time", "name", "action", "mw", "local_by_time"]
    assert orders["local_by_time"][0].value is orders["by_time"][0].value is None
    assert {cell.data_type for cell in orders["name"]} == {"s"}
    assert {cell.value for cell in orders["name"]} == set(NAMES)
    assert orders["mw"][0].number_format == "#,##0"


def test_every_sheet_is_frozen_formatted_and_set_up_for_a4(book):
    for sheet in book:
        assert (sheet.freeze_panes, sheet.page_setup.paperSize) == ("B2", 9)
        assert (sheet.print_title_rows, sheet.print_title_cols) == ("$1:$1", "$A:$A")
        assert {cell.data_type for cell in sheet[1]} == {"s"}
    forecast = columns(book["system"])["forecast_mw"][0]
    assert (forecast.value, forecast.number_format) == (4000.123456, "#,##0.00")


def test_a_results_commitment_serves_as_a_commitment_table(tables, folder):
    (folder / "then.xlsx").write_bytes(table_bytes("commitment", tables["commitment"], "xlsx"))
    study = dispatch.load_study(folder / "study.toml", {"commitment.table": "then.xlsx"})
    assert not any("not used" in warning for warning in study.warnings)
    pd.testing.assert_frame_equal(dispatch.schedule(study, DATE).commitment, tables["commitment"])


def test_the_real_time_is_no_plant_even_beside_a_plant_of_its_name(tables, tmp_path):
    path = tmp_path / "schedule.xlsx"
    path.write_bytes(table_bytes("schedule", tables["schedule"], "xlsx"))
    table = read_table(InputFile(path, path.name), ("time",))
    assert time_columns(table) == ("time", "local_time (2)")


def test_a_history_in_a_workbook_is_read_back(cli, tmp_path):
    load = np.random.default_rng(0).uniform(400, 500, (2, 73)).round(3)
    history = timed({"actual_mw": load[0], "forecast_mw": load[1]}, "2024-10-26", "1h", ZONE)
    history.to_csv(tmp_path / "first.csv", index=False)
    for source, out in (("first.csv", "second.xlsx"), ("second.xlsx", "third.csv")):
        status, text = cli("history", source, "--timezone", ZONE, "--out", out)
        assert status == 0 and "local_time" not in text
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "third.csv"), history)
