"""`replan` and `settle` as commands: their times, their folders, and bad input."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.replanning import summary
from tests.studies import DAY, RECOURSE, store, unit, write_rows, write_study

BASE, PEAK = unit("Base", 600, 20, min_mw=100), unit("Peak", 600, 60, min_mw=50)
MARKET = {"name": "Market", "max_mw": 600, "price": 90}
AUTUMN = {"date": "2024-10-27", "timezone": "Europe/Berlin", "recourse": RECOURSE}
AUTUMN |= {"thermal": [BASE, PEAK], "storage": [store()]}
BOTH = pytest.mark.parametrize("command", [("replan", "--at", "11:00"), ("settle",)])


@pytest.fixture
def issued(cli, tmp_path):
    write_study(tmp_path / "study", [500] * 25, **AUTUMN)
    assert cli("schedule", "study", "--no-report", "--out", "plan")[0] == 0
    return tmp_path / "plan"


def replan(cli, *options, at="11:00"):
    return cli("replan", "study", "--plan", "plan", "--at", at, "--no-report", *options)


def page(folder):
    return Path(folder, "report.html").read_text("utf-8")


def test_the_time_is_local_and_moves_up_to_the_next_interval(cli, issued):
    for at, first in (
        ("2024-10-27 10:01", "11:00:00+01:00"),
        ("0:00", "00:00:00+02:00"),
        ("2024-10-27T02:00+01:00", "02:00:00+01:00"),
        ("2024-10-27 02:30+02:00", "02:00:00+01:00"),
        ("2024-10-27 22:00Z", "23:00:00+01:00"),
    ):
        assert replan(cli, "--out", "new", "--force", at=at)[0] == 0
        then, now = summary("plan"), summary("new")
        assert now["at"] == f"2024-10-27T{first}"
        assert now["expected_cost"] == pytest.approx(then["expected_cost"])
        assert set(then["files"]) < set(now["files"])
        assert set(then) < set(now)


def test_a_time_that_cannot_be_replanned_is_refused(cli, issued):
    for at, told in (
        ("2024-10-26 23:00", "lies outside the plan"),
        ("2024-10-28 00:00", "lies outside the plan"),
        ("23:10", "the last interval of the plan in plan has begun"),
        ("02:30", '"2024-10-27 02:30+02:00" or "2024-10-27 02:30+01:00"'),
        *((text, "is not a time") for text in ("2024-10-27", "11", "25:00", "27.10.2024 1:00", "")),
    ):
        status, text = replan(cli, at=at)
        assert (status, "--at: " in text, told in text) == (2, True, True), text


def test_bad_readings_are_refused_at_their_cell(cli, issued, tmp_path):
    for rows, told in (
        ([{"name": "Bace", "output_mw": 1}], "row 2, column 'name': There is no plant 'Bace'. Did"),
        ([{"name": "Base", "hours": 1}] * 2, "row 3, column 'name': Row 2 already gives 'Base'"),
        ([{"name": "Base", "output_mw": 5e5}], "far above the max_mw of 'Base'"),
        ([{"name": "Lake", "level_mwh": 4e5}], "far above the capacity_mwh of 'Lake'"),
        ([{"name": "Lake", "level_mwh": -1}], "row 2, column 'level_mwh'"),
        ([{"name": "Base", "output_mw": 200, "hours": -2}], "is off (hours = -2), yet gives 200"),
        ([{"name": "Base", "remark": "fine"}], "holds no readings"),
    ):
        write_rows(tmp_path / "state.csv", rows)
        status, text = replan(cli, "--state", "state.csv")
        assert (status, "state.csv" in text, told in text) == (2, True, True), text


@BOTH
def test_a_plan_from_another_study_is_refused(cli, issued, tmp_path, command):
    for keys, told in (
        ({"thermal": [BASE]}, "it has 'Peak', which"),
        ({"step": "30min"}, "its step is 1h, not 30min"),
        ({"timezone": "UTC"}, "its timezone is Europe/Berlin"),
        ({"name": "Other", "contracts": [MARKET]}, "another name, and lacks 'Market'"),
    ):
        write_study(tmp_path / "other", **AUTUMN | keys)
        status, text = cli(*command, "other", "--plan", "plan")
        assert (status, "plan: This plan is from another" in text, told in text) == (2, True, True)


@BOTH
def test_the_earlier_plan_is_never_changed(cli, issued, command):
    before = {path: path.read_bytes() for path in issued.iterdir()}
    for out in ("plan", "plan/../plan/inner"):
        status, text = cli(*command, "study", "--plan", "plan", "--out", out, "--force")
        assert (status, "must stay as it was issued" in text) == (2, True)
    assert {path: path.read_bytes() for path in issued.iterdir()} == before


def test_a_damaged_folder_is_refused_by_its_file(cli, issued):
    for name, damage, told in (
        ("plants.csv", lambda text: text[: text.index("\n", len(text) // 2)], "missing or doubled"),
        ("plants.csv", lambda text: text.replace("net_mw", "net"), "'net_mw' is missing"),
        ("system.csv", lambda text: text.replace("2024-10-27T05", "2024-11-27T05"), "none of the"),
        ("system.csv", lambda text: text.replace(",500.0,", ",,", 1), "The cell is empty"),
        ("summary.json", lambda text: text.replace('"days": 1', '"days": 0'), "days is damaged"),
    ):
        (issued / name).write_text(damage(sound := (issued / name).read_text()))
        status, text = replan(cli)
        assert (status, name in text, told in text) == (2, True, True), text
        (issued / name).write_text(sound)


@pytest.mark.parametrize("table", ["schedule", "plants"])
def test_an_edited_folder_is_warned_of(cli, issued, table):
    assert "edited" not in replan(cli)[1]
    rows = pd.read_csv(issued / f"{table}.csv")
    rows.loc[0, "Base" if table == "schedule" else "net_mw"] += 5
    rows.to_csv(issued / f"{table}.csv", index=False)
    assert f"The table '{table}' in plan no longer agrees" in replan(cli)[1]


def test_an_initial_value_is_not_taken_for_a_reading_in_silence(cli, issued):
    assert "is not the state at the time" in replan(cli, "--set", "Lake.initial_mwh=150")[1]


def test_the_next_day_continues_from_a_replan_and_takes_readings(cli, tmp_path):
    slow = BASE | {"ramp_up_mw_per_h": 50}
    write_study(tmp_path / "study", [500] * 48, thermal=[slow], contracts=[MARKET])
    write_rows(tmp_path / "state.csv", [{"name": "Base", "output_mw": 200}])
    assert cli("schedule", "study", "--date", DAY, "--no-report", "--out", "plan")[0] == 0
    assert replan(cli, "--state", "state.csv", "--out", "new", at="22:00")[0] == 0
    for options, first_mw in (([], 350), (["--state", "state.csv"], 250)):
        after = ["--after", "new", "--no-report", "--out", "next", "--force"]
        assert cli("schedule", "study", *after, *options)[0] == 0
        assert pd.read_csv("next/schedule.csv")["Base"][0] == pytest.approx(first_mw)
        assert summary("next")["after"] == "new"


def test_a_report_says_which_plan_it_replaces(cli, issued):
    assert cli("replan", "study", "--plan", "plan", "--at", "23:00", "--out", "new")[0] == 0
    assert "From 23:00 on, it replaces the plan in plan, made 2" in page("new")
    assert cli("schedule", "study", "--out", "new", "--force")[0] == 0
    assert "It replaces the plan in new, made 2" in page("new")


def test_a_setting_that_is_not_repeated_is_warned_of(cli, issued):
    options = ["--no-report", "--out", "plan", "--force", "--set", "Base.max_mw=400"]
    assert cli("schedule", "study", *options)[0] == 0
    assert "was made with --set Base.max_mw=400, and this run is not" in replan(cli)[1]


@pytest.mark.parametrize(
    ("version", "day", "lost"), [(1, 1, False), (1, 2, False), (1, 2, True), (2, 2, False)]
)
def test_a_stored_schedule_is_replanned_to_its_cost(cli, tmp_path, version, day, lost):
    stored = Path(__file__).parents[1] / "stored" / f"format-{version}"
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    if lost:
        shutil.rmtree(tmp_path / "day-1")
    options = ["--at", "09:00", "--set", "estimator.delay_hours=33", "--no-report", "--out", "new"]
    status, text = cli("replan", "study.toml", "--plan", f"day-{day}", *options)
    assert (status, "is not there any more" in text) == (0, lost)
    then = summary(f"day-{day}")["expected_cost"]
    assert summary("new")["expected_cost"] == pytest.approx(then, rel=1e-5)
