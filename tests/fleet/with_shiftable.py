"""Run by `test_new_kind.py`, on a copy of the package that lists `shiftable.py` as a kind.

Demand is 300 MW for twelve hours and 500 MW for twelve. Base gives 400 MW at 20, and Peak the rest
at 80. So each MWh that the mill shifts into the night saves 60, less its fee of 5.
"""

import json
import runpy
from copy import deepcopy
from pathlib import Path

import pandas as pd
import pytest

import dispatch
from dispatch.planning.check import check_schedule
from dispatch.reporting.schedule import schedule_report
from dispatch.ui.draft.opening import open_draft
from dispatch.ui.state import PageState
from dispatch.workflows.replan import replan
from tests.replanning import issue
from tests.studies import DAY, RECOURSE, unit, write_rows, write_study
from tests.ui.editing import cost, edit_table
from tests.ui.test_views import Screen

UNITS = [unit("Base", 400, 20), unit("Peak", 200, 80)]


def cost_if_shifting(mw, hours=12):
    return 12 * (300 + 400) * 20 + 12 * 100 * 80 - hours * mw * (60 - 5)


def with_mill(folder, forecast=(300,) * 12 + (500,) * 12, **keys):
    path = write_study(folder, forecast, thermal=UNITS, **keys)
    write_rows(folder / "shiftable.csv", [{"name": "Mill", "max_mw": 30, "fee": 5}])
    path.write_text(path.read_text().replace("[fleet]", '[fleet]\nshiftable = "shiftable.csv"'))
    return path


@pytest.fixture
def path(tmp_path):
    return with_mill(tmp_path / "study")


def test_it_is_read_and_planned(path):
    plan = dispatch.schedule(dispatch.load_study(path), DAY)
    assert plan.expected_cost == pytest.approx(cost_if_shifting(30))
    assert list(plan.schedule["Mill"]) == pytest.approx([-30] * 12 + [30] * 12, abs=1e-4)
    mill = plan.plants.query("name == 'Mill'")
    assert list(mill.columns[-3:]) == ["loading_mw", "shed_mw", "made_up_mw"]
    assert (set(mill["kind"]), mill["cost"].sum()) == ({"shiftable"}, pytest.approx(12 * 30 * 5))


def test_it_is_replanned(path, tmp_path):
    study = dispatch.load_study(path)
    issued = issue(dispatch.schedule(study, DAY)._solved, tmp_path / "plan")
    plan = replan(study, issued, "00:00").plan
    assert (plan.expected_cost, len(plan.changes)) == (pytest.approx(cost_if_shifting(30)), 0)


def test_a_study_without_it_is_planned_as_before(tmp_path):
    path = write_study(tmp_path, [300] * 12 + [500] * 12, thermal=UNITS)
    assert cost(dispatch.load_study(path)) == pytest.approx(cost_if_shifting(0))


def test_overrides_series_and_outages_apply(path, tmp_path):
    smaller = dispatch.load_study(path, {"plants.Mill.max_mw": 10})
    assert cost(smaller) == pytest.approx(cost_if_shifting(10))
    series = with_mill(tmp_path / "series", varying={"Mill.max_mw": [30] * 20 + [0] * 4})
    assert cost(dispatch.load_study(series)) == pytest.approx(cost_if_shifting(30, hours=8))
    outage = {"name": "Mill", "start": f"{DAY} 00:00", "end": f"{DAY} 06:00"}
    out = with_mill(tmp_path / "outage", outages=[outage])
    assert cost(dispatch.load_study(out)) == pytest.approx(cost_if_shifting(30, hours=6))


def test_bad_input_is_named(path):
    write_rows(path.with_name("shiftable.csv"), [{"name": "Base", "max_mw": -1}])
    with pytest.raises(dispatch.InputError) as error:
        dispatch.load_study(path)
    assert "shiftable.csv, row 2, column 'max_mw': -1 is out of range" in str(error.value)
    assert "'Base' is already used in thermal.csv" in str(error.value)


def test_it_counts_in_conflicts_and_warnings(tmp_path):
    with pytest.raises(dispatch.InfeasibleError, match="at most 630 MW"):
        cost(dispatch.load_study(with_mill(tmp_path / "exact", 700)))
    short = dispatch.load_study(with_mill(tmp_path / "priced", 620, recourse=RECOURSE))
    assert "hold back 'Mill'" in dispatch.schedule(short, DAY).warnings[0]


def test_it_is_checked(path):
    plan = dispatch.schedule(dispatch.load_study(path), DAY)._solved
    operation = deepcopy(plan.operation)
    operation["shiftable"]["shed_mw"][0, 20] = 31
    verdict = check_schedule(plan, operation, plan.exact_mw(plan.demands))
    for rule in ("Mill: max_mw", "Mill: the day's balance", "The fleet: the balance with demand"):
        assert f"{rule} is broken by 1," in " ".join(verdict.violations)


def test_it_is_in_the_report(path, cli):
    assert cli("schedule", path, "--date", DAY, "--out", "day")[0] == 0
    assert all(text in Path("day/report.html").read_text() for text in ("Shifting load", "Mill"))
    causes = json.loads(Path("day/summary.json").read_text())["generation_cost_by_cause"]
    assert causes["shifting"] == pytest.approx(12 * 30 * 5)
    report = schedule_report(dispatch.schedule(dispatch.load_study(path), DAY)._solved)
    stack = next(figure for figure in report.figures() if figure.name == "dispatch")
    assert "Mill" in [series.label for series in stack.panels[0].series]
    assert "1 shiftable load" in cli("check", path)[1]


def test_it_is_compared(path, cli):
    Path("more.toml").write_text('[sweep]\n"plants.Mill.max_mw" = [10, 60]')
    assert cli("compare", path, "--scenarios", "more.toml", "--jobs", 2, "--out", "all")[0] == 0
    table = pd.read_csv("all/scenarios.csv")
    assert list(table["expected_cost"]) == pytest.approx(list(map(cost_if_shifting, (30, 10, 60))))
    assert list(table["shifting_cost"]) == pytest.approx([1800, 600, 3600], abs=0.01)
    assert "Mill: max_mw is broken by 20" in table["base_plan_fault"][1]
    assert "Shifting load" in Path("all/report.html").read_text()


def test_it_is_edited_on_the_page(path, tmp_path):
    (root := tmp_path / "drafts").mkdir()
    page = PageState(root, open_draft(root, path))
    screen = Screen(page, "Plants", "Shiftable loads")
    shown = screen.app.dataframe[0].value
    assert shown.to_dict("records") == [{"name": "Mill", "max_mw": "30", "fee": "5"}]
    edit_table(page.draft, "shiftable", edited_rows={0: {"max_mw": 50}})
    assert cost(page.draft.now.study) == pytest.approx(cost_if_shifting(50))
    screen.open("Schedule").press("Run the schedule")
    assert f"{cost_if_shifting(50):,} EUR" in screen.text


def test_it_is_in_the_reference():
    lines = runpy.run_path(Path(__file__).parents[2] / "docs" / "make_reference.py")["lines"]()
    assert "| `fee` |  | 0 | yes | Per MWh that is shed. |" in lines
