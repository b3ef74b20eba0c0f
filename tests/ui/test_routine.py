"""The day's routine on the page: continue, plan, enter a trip, re-plan and settle."""

import datetime as dt
import json
from pathlib import Path

import pandas as pd
import pytest

import dispatch
from dispatch.fleet.common.readings import COLUMNS
from dispatch.inputs.sheets import Sheet
from dispatch.inputs.workbook.convert import contents_of
from dispatch.inputs.workbook.template import workbook_bytes
from dispatch.reporting.contents import report_files
from dispatch.ui import plans
from dispatch.ui.draft.attachments import Attachment
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.opening import open_draft
from dispatch.ui.draft.outages import add_outage
from dispatch.ui.draft.saving import plan_saving, save
from dispatch.ui.state import PageState
from dispatch.ui.views import replan
from tests.studies import DAY, RECOURSE, load_history, timed, unit, write_study
from tests.ui.editing import contents, edit_table, sheet_of
from tests.ui.test_views import Screen

SCHEDULE, REPLAN = f"plans/{DAY}-01-schedule", f"plans/{DAY}-02-replan"


def instant(clock, day=DAY):
    return int(pd.Timestamp(f"{day} {clock}").timestamp())


def two_units(folder, first="2024-01-08", **keys):
    """The load is 100 MW, as forecast. Coal serves it for 2,000 an hour, and gas for 5,000."""
    history = timed({"actual_mw": [100] * 120, "forecast_mw": [100] * 120}, first)
    return write_study(
        folder,
        None,
        history=history,
        thermal=[unit("Coal", 200, 20, ramp_up_mw_per_h=50), unit("Gas", 200, 50)],
        demand={"screen": False},
        recourse=RECOURSE,
        estimator={"model": "none"},
        **keys,
    )


@pytest.fixture(autouse=True)
def _quick_folders(monkeypatch, tmp_path):
    """Drawing a report's figures would take most of these tests' time."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        plans, "report_files", lambda report, form, with_html: report_files(report, form, False)
    )


@pytest.fixture
def own(tmp_path):
    return two_units(tmp_path / "own")


def start(root, study, day=DAY):
    """The page as it is after `dispatch ui` has been started anew."""
    return Screen(PageState(root, open_draft(root, study), dt.date.fromisoformat(day)), "Schedule")


def issue_schedule(screen):
    screen.press("Run the schedule")
    screen.press("Issue this plan")
    return screen.open("Re-plan")


def trip_coal(screen, clock, left_mw="0"):
    screen.set("selectbox", "Re-plan from", instant(clock))
    screen.set("selectbox", "Plant", "Coal")
    screen.set("text_input", "MW left", left_mw)
    assert "counts only once you press" in screen.text
    screen.press("Add the trip")


def summary(screen, job):
    return screen.page.jobs[job].report.summary


def test_the_whole_routine_outlives_the_server(root, own):
    screen = issue_schedule(start(root, own))
    as_issued = contents(own.parent / SCHEDULE)
    trip_coal(screen, "18:00", left_mw="20")
    for _ in range(2):  # the second run does not build on the first
        screen.press("Run the re-plan")
        assert summary(screen, "replan")["replaces"] == SCHEDULE
        assert "26,400 EUR" in screen.text and "+14,400 EUR against the earlier" in screen.text
    screen.press("Issue this plan")
    assert screen.widget("selectbox", "Plan in force").value == REPLAN
    assert "Out of date" not in screen.text and "not saved" in screen.text
    assert "Issue this plan" not in [button.label for button in screen.app.button]
    assert f"since this was issued as {SCHEDULE}" in screen.open("Schedule").text
    screen.press("Continue with 2024-01-11")
    assert summary(screen, "schedule")["after"] == REPLAN
    save(screen.page.draft, own.parent, ["study.toml"])

    screen = start(root, own, "2024-01-11")
    screen.press("Run the schedule")
    assert summary(screen, "schedule")["after"] == REPLAN
    assert "48,900 EUR" in screen.text  # coal ramps up from 20 MW, so gas gives 30 MWh
    screen.open("Settle").press(f"Go to {DAY}")
    screen.press("Settle")
    assert summary(screen, "settle")["plan"] == REPLAN
    assert summary(screen, "settle")["realised_cost"] == pytest.approx(62_400)
    assert contents(own.parent / SCHEDULE) == as_issued


def test_an_issued_replan_is_in_force_for_the_next_and_its_readings_are_used_once(root, own):
    screen = issue_schedule(start(root, own))
    screen.set("selectbox", "Re-plan from", instant("12:00"))
    typed = Sheet(COLUMNS, []).edited({"added_rows": [{"name": "Coal", "output_mw": "12,5"}]})
    screen.page.choices[f"typed-readings-{own.parent / SCHEDULE}"] = typed
    screen.press("Run the re-plan")
    assert summary(screen, "replan")["remaining_cost"] == pytest.approx(24_000 + 37.5 * 30)
    screen.press("Issue this plan")
    assert "It starts from the meter" not in screen.text
    trip_coal(screen, "20:00")
    assert "Out of date" in screen.text
    screen.press("Run the re-plan")
    assert summary(screen, "replan")["replaces"] == REPLAN
    assert summary(screen, "replan")["expected_cost"] == pytest.approx(48_000 + 1_125 + 12_000)
    screen.page.draft.undo()
    screen.run()
    assert "has no outage" in screen.text
    assert "Issue this plan" not in [button.label for button in screen.app.button]


def test_a_replan_of_the_day_before_puts_tomorrows_schedule_in_doubt(root, own, monkeypatch):
    screen = issue_schedule(start(root, own)).open("Schedule")
    screen.press("Continue with 2024-01-11")
    screen.press("Issue this plan")
    assert summary(screen, "schedule")["after"] == SCHEDULE and "planned again" not in screen.text
    monkeypatch.setattr(replan, "now", lambda: instant("19:30"))
    screen.open("Re-plan").press(f"Go to {DAY}")
    screen.press("Run the re-plan")
    screen.press("Issue this plan")
    screen.page.chosen_day = dt.date(2024, 1, 11)
    assert f"planned again, in {REPLAN}" in screen.open("Schedule").text
    assert screen.widget("selectbox", "Continue from").value == REPLAN


def test_a_study_that_is_not_on_disk_has_plans_too_and_shows_no_temporary_path(root, own):
    draft = Draft(root, open_draft(root, own).files)
    screen = Screen(PageState(root, draft, dt.date.fromisoformat(DAY)), "Schedule")
    screen.press("Run the schedule")
    assert "not on disk, so its plans are lost" in screen.text
    screen.press("Issue this plan")

    def settle_with(column):
        content = timed({column: [90] * 24}).to_csv(index=False).encode()
        screen.page.choices[f"metered-{DAY}"] = Attachment("meters.csv", content)
        screen.open("Settle").press("Settle")
        assert str(root) not in screen.text
        return screen.text

    assert "meters.csv, column 'Cole'" in settle_with("Cole")
    assert "79,200 EUR" in settle_with("Coal")  # 24 × (90 × 20 + 10 × 150)
    assert str(root) not in json.dumps(summary(screen, "settle"), default=str)
    (draft.folder / SCHEDULE / "system.csv").unlink()
    assert f"{SCHEDULE}/system.csv: The file is missing" in settle_with("Coal")
    (draft.folder / SCHEDULE / "summary.json").unlink()
    assert f"{SCHEDULE}/summary.json: The file cannot be read" in screen.open("Settle").text


def test_the_command_line_and_the_page_take_each_others_plans(root, own, cli):
    screen = issue_schedule(start(root, own))
    replanned = ("replan", own, "--plan", own.parent / SCHEDULE, "--at", "06:00", "--no-report")
    assert cli(*replanned, "--out", "reports/mine")[0] == 0
    assert cli(*replanned, "--out", "reports/other", "--set", "name=Other")[0] == 0
    found = {str(plan.label): plan for plan in plans.find_plans(screen.page.draft)}
    mine = str(Path("reports/mine").absolute())  # it does not lie beside the study
    assert found.keys() == {SCHEDULE, mine}
    assert found[mine].replanned_from == instant("06:00")

    screen.open("Settle").set("selectbox", "Plan to settle", "folder")
    screen.set("text_input", "Plan's folder", "nowhere")
    assert "nowhere/summary.json: The file cannot be read" in screen.text
    screen.set("text_input", "Plan's folder", "reports/other")
    screen.press("Settle")
    assert "48,000 EUR" in screen.text


def test_the_time_is_the_next_interval_and_may_lie_in_a_repeated_hour(root, tmp_path, monkeypatch):
    day = "2024-10-27"
    study = two_units(tmp_path / "own", "2024-10-25", timezone="Europe/Berlin")
    monkeypatch.setattr(replan, "now", lambda: instant("02:20+02:00", day))
    screen = issue_schedule(start(root, study, day))
    times = screen.widget("selectbox", "Re-plan from")
    assert times.options[2:5] == ["02:00 CEST", "02:00 CET", "03:00"]
    screen.set("selectbox", "Plant", "Coal")
    screen.set("selectbox", "Until", instant("03:00+01:00", day))
    screen.set("text_input", "MW left", "60")
    screen.press("Add the trip")
    screen.press("Run the re-plan")
    assert summary(screen, "replan")["at"] == f"{day}T02:00:00+01:00"
    assert summary(screen, "replan")["remaining_cost"] == pytest.approx(22 * 2_000 + 40 * 30)

    monkeypatch.setattr(replan, "now", lambda: instant("02:20+01:00", day))
    screen.run()
    assert "02:00 CET has passed" in screen.text and "Out of date" not in screen.text


def test_a_backtest_can_replan(root, tmp_path):
    study = write_study(
        tmp_path / "own",
        None,
        history=load_history(70),
        thermal=[unit("Coal", 900, 20)],
        recourse=RECOURSE,
        estimator={"model": "static", "day_types": False},
    )
    screen = start(root, study).open("Backtest")
    screen.set("date_input", "From", dt.date(2024, 1, 9))
    screen.set("multiselect", "Policies", ["forecast"])
    screen.set("selectbox", "Re-plan every", 12)
    screen.press("Run the backtest")
    assert summary(screen, "backtest")["replan_every_hours"] == 12


def test_every_view_offers_to_read_new_downloads(root, own):
    (own.parent / "history").mkdir()
    (own.parent / "history.csv").rename(own.parent / "history/old.csv")
    own.write_text(own.read_text().replace('"history.csv"', '"history/"'))
    screen = Screen(PageState(root, open_draft(root, own)), "Settle")
    new = timed({"actual_mw": [100] * 24, "forecast_mw": [110] * 24}, "2024-01-13")
    new.to_csv(own.parent / "history/new.csv", index=False)
    assert "history/new.csv" in screen.open("Re-plan").text
    screen.open("Schedule").press("Read the downloads again")
    assert "This plans Saturday, 2024-01-13" in screen.text


@pytest.mark.parametrize("form", ["no table", "own units", "workbook"])
def test_a_trip_is_saved_with_the_study(root, tmp_path, form):
    earlier = {"name": "Gas", "start": "2024-01-01", "end": "2024-01-02", "available (kW)": 500}
    keys = {"format": 2, "outages": [earlier]} if form == "own units" else {}
    study = two_units(tmp_path / "own", **keys)
    if form == "workbook":
        book = workbook_bytes(contents_of(dispatch.load_study(study), study.parent))
        (study := tmp_path / "study.xlsx").write_bytes(book)
    draft, period = open_draft(root, study), (instant("18:00"), instant("00:00", "2024-01-11"))
    with pytest.raises(dispatch.InputError, match="available"):
        add_outage(draft, "Coal", *period, -1)
    assert not draft.unsaved
    add_outage(draft, "Coal", *period, 60)
    save(draft, study.parent, plan_saving(draft, study.parent).replaced)
    cost = dispatch.schedule(dispatch.load_study(study), DAY).expected_cost
    assert cost == pytest.approx(48_000 + 6 * 40 * 30)


def test_a_study_that_stays_in_format_1_can_be_given_notice_and_firm_trades(root, tmp_path):
    thermal = [unit("Coal", 900, 20, efficiency=0.4)]  # a remark, which keeps the study in format 1
    contracts = [{"name": "Import", "max_mw": 50, "price": 60}]
    draft = open_draft(root, write_study(tmp_path / "own", thermal=thermal, contracts=contracts))
    for kind, column, cell in (("thermal", "notice_h", "2"), ("contracts", "firm", True)):
        assert column in [each.name for each in sheet_of(draft, kind)[1].columns]
        edit_table(draft, kind, edited_rows={0: {column: cell}})
        assert draft.now.study.tables[kind].numbers[column].tolist() == [float(cell)]
    assert draft.now.settings.format == 1
