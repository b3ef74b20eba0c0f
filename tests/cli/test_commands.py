import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

from tests.studies import load_history, run_command, skewed_residuals, unit, write_study

ROOT = Path(__file__).resolve().parents[2]


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "dispatch", "--help"]
    result = subprocess.run(command, capture_output=True, text=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "schedule" in result.stdout
    assert not imported & {"cvxpy", "pandas", "matplotlib", "numpy", "streamlit"}


def test_the_example_runs_says_that_it_is_synthetic_and_copies_out(cli, tmp_path):
    assert cli("schedule", "--out", "packaged")[0] == 0
    assert "synthetic" in (tmp_path / "packaged" / "report.html").read_text("utf-8")
    assert cli("init", "mine")[0] == 0
    assert cli("init", "mine")[0] == 2
    assert cli("schedule", "mine/study.toml", "--out", "copied", "--no-report")[0] == 0
    assert (
        summary(tmp_path / "copied")["expected_cost"]
        == summary(tmp_path / "packaged")["expected_cost"]
    )
    assert not summary(tmp_path / "copied")["warnings"]


def test_the_wheel_holds_the_example(tmp_path):
    from hatchling.builders.wheel import WheelBuilder

    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path)
    result = run_command(
        "schedule", "--out", "out", cwd=tmp_path
    )  # the folder comes first on the path
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "dispatch" / "reporting" / "__pycache__").exists() or sys.dont_write_bytecode
    assert (tmp_path / "dispatch" / "bundled" / "configs" / "aircraft.toml").exists()


def test_exit_statuses_and_no_folder_on_failure(cli, tmp_path, monkeypatch):
    study = write_study(tmp_path, thermal=[unit("A", 600, 10)])
    for expected, options in [
        (2, ["--date", "13.11.2019"]),
        (2, ["--date", "2031-01-01"]),
        (2, ["--days", "15"]),
        (2, ["--set", "co2_price"]),
        (2, ["--after", "nowhere"]),
        (2, ["--format", "pdf"]),
        (3, ["--set", "plants.A.max_mw=400"]),
    ]:
        status, text = cli("schedule", study, "--out", "out", *options)
        assert (status, "Traceback" in text) == (expected, False)
    monkeypatch.setattr("dispatch.recourse.continuous._MAX_ROUNDS", 0)
    assert cli("schedule", study, "--out", "out")[0] == 4
    monkeypatch.setattr("dispatch.planning.planner.optimise", None)
    status, text = cli("schedule", study, "--out", "out")
    assert (status, "Traceback" in text) == (1, False)
    assert not (tmp_path / "out").exists()


def test_after_continues_with_the_next_day_and_refuses_any_other(cli, tmp_path):
    study = write_study(tmp_path, [500] * 72, thermal=[unit("A", 600, 10)])
    cli("schedule", study, "--date", "2024-01-10", "--out", "first", "--no-report")
    cli("schedule", study, "--after", "first", "--out", "second", "--no-report")
    assert summary(tmp_path / "second")["date"] == "2024-01-11"
    status, text = cli("schedule", study, "--after", "first", "--date", "2024-01-12")
    assert status == 2
    assert "ends at 2024-01-11 00:00+00:00" in text


def test_fit_reports_each_interval_with_a_normality_test(cli, tmp_path):
    residuals = skewed_residuals(200)
    study = write_study(tmp_path, thermal=[unit("A", 600, 10)], residuals=residuals)
    assert cli("fit", study, "--out", "out")[0] == 0
    table = pd.read_csv(tmp_path / "out" / "fit.csv")
    assert list(table["mean_mw"]) == pytest.approx(500 + residuals.mean(axis=0))
    assert list(table["normality_p"]) == pytest.approx(stats.shapiro(residuals, axis=0).pvalue)
    assert len(list((tmp_path / "out" / "figures").iterdir())) == 5


def test_check_shows_gaps_faults_and_the_bias_by_month(cli, tmp_path):
    history = load_history()
    history.loc[100:104, "actual_mw"] = None
    history.loc[2000, "actual_mw"] = 50_000
    study = write_study(tmp_path, None, history=history, thermal=[unit("A", 900, 10)])
    status, text = cli("check", study)
    november = history[history["time"].str.startswith("2023-11")]
    bias = (november["actual_mw"] - november["forecast_mw"]).mean()
    assert status == 0
    for phrase in ("1 gap", "2023-09-17 04:00      5  actual", "1 fault", "50,000"):
        assert phrase in text
    assert f"{bias:+.0f}" in next(line for line in text.splitlines() if "2023-11 " in line)


def test_history_joins_files_and_init_starts_a_study_on_them(cli, tmp_path):
    history = load_history(40)
    history[["time", "actual_mw"]].to_csv(tmp_path / "actual.csv", index=False)
    history[["time", "forecast_mw"]].to_csv(
        tmp_path / "forecast.csv", index=False, sep=";", decimal=","
    )
    assert cli("history", "actual.csv", "forecast.csv", "--out", "clean.csv")[0] == 0
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "clean.csv"), history)
    assert cli("history", "actual.csv", "--out", "clean.csv")[0] == 2
    assert cli("history", "actual.csv", "--out", "actual.csv", "--force")[0] == 2
    status, text = cli("init", "new", "--history", "actual.csv", "forecast.csv")
    assert (status, "suits a load" in text) == (0, True)
    assert cli("schedule", "new/study.toml", "--no-report")[0] == 0


def test_a_schedule_straight_from_smard_downloads_at_15_minutes(shared, cli, tmp_path):
    exports = shared / "data" / "exports" / "smard"
    assert cli("init", "new", "--history", *exports.glob("*verbrauch_20220101*"))[0] == 0
    with (tmp_path / "new" / "study.toml").open("a", encoding="utf-8") as study:
        prices = next(exports.glob("Gro*")).as_posix()
        study.write(
            f'[series."Import.price"]\nfile = "{prices}"\ncolumn = "Deutschland/Luxemburg"\n'
        )
    options = [
        "--set",
        "step=15min",
        "--set",
        "fleet.series=",
        "--date",
        "2022-10-30",
        "--no-report",
    ]
    assert cli("schedule", "new/study.toml", *options, "--out", "out")[0] == 0
    assert summary(tmp_path / "out")["intervals"] == 100
    assert summary(tmp_path / "out")["estimator_used"] == "conditional"
