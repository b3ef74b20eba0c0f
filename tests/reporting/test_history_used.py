"""Every report states the history that was really used, not the window that was allowed."""

import json

import numpy as np
import pytest

import dispatch
from dispatch.reporting import contents, html
from dispatch.reporting.schedule import schedule_report
from tests.studies import DAY, RECOURSE, load_history, unit, write_study

SPAN = "runs from 2023-12-02 to 2024-01-08, and holds 38 days"
REPLAY = ("--from", "2024-01-08", "--to", DAY, "--policies", "forecast,kernel")


def study_of(folder, history=None, **keys):
    history = load_history(40) if history is None else history
    keys = {"thermal": [unit("A", 900, 20)], "recourse": RECOURSE, **keys}
    return write_study(folder, None, history=history, **keys)


@pytest.fixture
def report_of(cli, tmp_path, monkeypatch):
    """Runs a command, without drawing its figures, and gives its page and its summary."""
    monkeypatch.setattr(html, "draw", lambda figure: b"")

    def run(command, *options):
        status, text = cli(command, study_of(tmp_path), *options, "--out", "out")
        assert status == 0, text
        summary = json.loads((tmp_path / "out" / contents.SUMMARY).read_text())
        return (tmp_path / "out" / "report.html").read_text("utf-8"), summary

    return run


@pytest.mark.parametrize("command", [["schedule"], ["fit"], ["stability", "--resamples", 10]])
def test_a_days_report_gives_the_dates_and_the_days(report_of, command):
    assert f"The history used {SPAN}." in report_of(*command, "--date", DAY)[0]


@pytest.mark.parametrize("command", ["score", "backtest"])
def test_a_replay_gives_them_for_its_first_and_last_day(report_of, command):
    page, summary = report_of(command, *REPLAY)
    assert "used for 2024-01-08 runs from 2023-12-02 to 2024-01-06, and holds 36 days." in page
    assert f"used for {DAY} {SPAN}." in page
    assert summary["history_used"][DAY] == {"first": "2023-12-02", "last": "2024-01-08", "days": 38}


def test_a_replay_of_the_forecast_alone_claims_no_history(report_of):
    assert "No history was learnt from." in report_of("backtest", *REPLAY[:-1], "forecast")[0]


def test_a_comparison_names_the_scenarios_with_another_history(report_of, tmp_path):
    (tmp_path / "s.toml").write_text('[sweep]\n"estimator.window_days" = [10, 100]')
    page, _ = report_of("compare", "--scenarios", "s.toml", "--date", DAY)
    assert f"<p>The history used {SPAN}.</p>" in page
    assert "In estimator.window_days=10: The history used runs from 2023-12-30 to" in page


def test_days_without_errors_do_not_count(tmp_path):
    history = load_history(40)
    history.loc[history["time"].str.match("2023-12-(02|1)|2024-01-0[5-9]"), "actual_mw"] = np.nan
    plan = dispatch.schedule(dispatch.load_study(study_of(tmp_path, history)), DAY)
    method = schedule_report(plan._solved).sections[-1].blocks[0]
    assert "runs from 2023-12-03 to 2024-01-04, and holds 23 days" in method
