"""Result folders: whole or absent, never in the way of earlier work, and text stays text."""

import json
import re
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

import dispatch
from tests.studies import RECOURSE, skewed_residuals, store, unit, write_study

NAMES = ["1", "007", "NA", "no", "date", "=1+1", "{=A1}", "-x", "<b>&", r"$\frac$", "_a", "電力"]


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path, thermal=[unit("A", 600, 10)])


def schedule(cli, study, *options):
    return cli("schedule", study, "--no-report", "--out", "out", *options)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("file_format", ["csv", "xlsx", "parquet"])
def test_names_stay_text_and_the_commitment_reads_back(cli, tmp_path, file_format):
    thermal = [unit(name, 100, 10 + n, min_mw=10, cost_fixed=50) for n, name in enumerate(NAMES)]
    path = write_study(tmp_path, thermal=thermal, commitment={"mode": "optimise"})
    assert schedule(cli, path, "--format", file_format)[0] == 0
    again = dispatch.schedule(
        dispatch.load_study(
            path, {"commitment": {"mode": "given", "table": f"out/commitment.{file_format}"}}
        )
    )
    assert list(again.schedule.columns[1:]) == NAMES
    assert list(again.commitment.iloc[0, 1:]) == [1] * 5 + [0] * 7
    plants = tmp_path / "out" / f"plants.{file_format}"
    if file_format == "csv":
        written = pd.read_csv(plants, dtype=str, keep_default_na=False)["name"][:12]
        assert list(written) == [f"'{name}" if name[0] in "=-" else name for name in NAMES]
    elif file_format == "xlsx":
        cells = openpyxl.load_workbook(plants).active["B"][1:13]
        assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]
    else:
        assert list(pd.read_parquet(plants)["name"][:12]) == NAMES


def test_the_report_is_self_contained_and_escapes_what_users_wrote(cli, tmp_path):
    path = write_study(
        tmp_path,
        name="<script>[red]x",
        currency="<i>$",
        thermal=[unit(name, 100, 10 + n) for n, name in enumerate(NAMES[5:])],
        storage=[store("<img src=x>")],
        residuals=skewed_residuals(),
        recourse=RECOURSE,
    )
    status, text = cli("schedule", path, "--out", "out")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert status == 0
    assert "<script>[red]x" in text
    assert not re.search("<script|<b>|<i>|<img src=x|https?:|<link(?! rel=.icon)", page)
    assert "&lt;img src=x&gt;" in page
    assert page.count("data:image/png") == len(list((tmp_path / "out" / "figures").iterdir())) == 7
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["forecast_only_cost"] > summary["expected_cost"]


def test_an_earlier_result_is_replaced_only_when_forced_and_notes_in_it_survive(
    cli, study, tmp_path
):
    out = tmp_path / "out"
    schedule(cli, study, "--format", "parquet")
    (out / "notes.txt").write_text("mine")
    before = contents(out)
    assert schedule(cli, study)[0] == 2
    assert schedule(cli, study, "--force", "--set", "plants.A.max_mw=1")[0] == 3
    assert contents(out) == before
    assert schedule(cli, study, "--force")[0] == 0
    assert (out / "notes.txt").read_text() == "mine"
    assert not list(out.glob("*.parquet"))
    assert not list(tmp_path.glob(".*"))


def test_a_folder_of_other_things_is_never_replaced(cli, study, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "summary.json").write_text('{"format_version": 1}')
    for target in ("out", ".", "study.toml", "study.toml/x"):
        assert cli("schedule", study, "--force", "--out", target)[0] == 2
    assert list(contents(tmp_path / "out")) == ["summary.json"]


def test_each_run_gets_a_new_default_folder(cli, study, tmp_path):
    for _ in range(2):
        cli("schedule", study, "--no-report")
    assert len(list((tmp_path / "reports").glob("schedule-*/summary.json"))) == 2


def test_a_process_killed_while_writing_leaves_the_earlier_result(cli, study, tmp_path):
    schedule(cli, study)
    before = contents(tmp_path / "out")
    script = (
        "import os, pathlib\nfrom dispatch.reporting.folder import write_folder\n"
        "def files():\n    yield 'schedule.csv', b'new'\n    os._exit(9)\n"
        "write_folder(pathlib.Path('out'), files(), force=True)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 9
    assert contents(tmp_path / "out") == before
