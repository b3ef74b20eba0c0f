"""What a release promises: its names stay, and what users stored with it still opens."""

import inspect
import json
import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest
import typer

import dispatch
from dispatch.cli import app

TESTS = Path(__file__).parent
WRITES = "--set --out --force --format --no-report"
WORKERS = "--jobs --scheduler"
COMMANDS = {
    "init": "--history --timezone --area --quantity --example --workbook",
    "import": "--out --date",
    "check": "--date --set --all",
    "history": "--out --timezone --area --quantity --force --time-column --actual-column "
    "--forecast-column --unit --hour-ending --decimal --date-order --encoding --separator --sheet",
    "schedule": f"--date --days --after --state {WRITES}",
    "replan": f"--plan --at --state {WRITES}",
    "settle": f"--plan --metered {WRITES}",
    "fit": f"--date {WRITES}",
    "score": f"--from --to --policies --replan-every {WORKERS} {WRITES}",
    "backtest": f"--from --to --policies --replan-every --restart {WORKERS} {WRITES}",
    "compare": f"--scenarios --date --days --from --to {WORKERS} {WRITES}",
    "stability": f"--date --seed --resamples {WORKERS} {WRITES}",
    "solve": f"--convergence {WRITES}",
    "ui": "--port --set",
}
FUNCTIONS = {
    "load_study": ["path", "overrides"],
    "schedule": ["study", "date", "days", "after"],
    "load_problem": ["source", "overrides"],
    "solve": ["problem"],
}


@pytest.fixture
def stored(request, tmp_path):
    version = getattr(request, "param", 1)
    shutil.copytree(TESTS / "stored" / f"format-{version}", tmp_path, dirs_exist_ok=True)
    return tmp_path


@pytest.mark.parametrize("stored", [2], indirect=True)
def test_a_stored_workbook_gives_its_stored_cost(stored):
    then = json.loads((stored / "day-1" / "summary.json").read_text())
    plan = dispatch.schedule(dispatch.load_study(stored / "study.xlsx"), "2024-01-10")
    assert plan.expected_cost == pytest.approx(then["expected_cost"], rel=1e-4)


@pytest.mark.parametrize("stored", [1, 2], indirect=True)
@pytest.mark.parametrize(
    ("day", "options"), [("day-1", ["--date", "2024-01-10"]), ("day-2", ["--after", "day-1"])]
)
def test_a_stored_study_gives_its_stored_results_with_every_column_and_key(
    cli, stored, day, options
):
    assert cli("schedule", "study.toml", *options, "--no-report", "--out", "now")[0] == 0
    then, now = (json.loads((stored / name / "summary.json").read_text()) for name in (day, "now"))
    assert now["expected_cost"] == pytest.approx(then["expected_cost"], rel=1e-4)
    assert set(then) <= set(now)
    for name in then["files"]:
        old, new = (pd.read_csv(stored / folder / name) for folder in (day, "now"))
        assert list(new.columns[: old.shape[1]]) == list(old.columns)


@pytest.mark.parametrize("stored", [2], indirect=True)
def test_a_stored_replan_keeps_its_readings_and_its_firm_trade(cli, stored):
    options = ["--plan", "day-2-replan", "--at", "15:00", "--no-report", "--out", "now"]
    options += ["--set", "estimator.delay_hours=39", "--set", "Block.firm=true"]
    assert cli("replan", "study.toml", *options)[0] == 0
    then, now = (json.loads((stored / n / "summary.json").read_text()) for n in (options[1], "now"))
    assert now["expected_cost"] == pytest.approx(then["expected_cost"], rel=1e-4)
    assert now["start_states"][:2] == then["start_states"]
    assert set(then) <= set(now)


def test_a_stored_result_serves_as_a_commitment_and_can_be_replaced(cli, stored):
    given = ["--set", "commitment.mode=given", "--set", "commitment.table=day-1/commitment.csv"]
    options = ["--date", "2024-01-10", "--no-report", "--out", "day-2", "--force"]
    assert cli("schedule", "study.toml", *given, *options)[0] == 0
    old, new = (pd.read_csv(stored / day / "commitment.csv") for day in ("day-1", "day-2"))
    pd.testing.assert_frame_equal(new, old)


def test_stored_scenario_and_problem_files_open(cli, stored):
    assert cli("compare", "study.toml", "--scenarios", "scenarios.toml", "--no-report")[0] == 0
    answer = dispatch.solve(dispatch.load_problem(stored / "problem.toml"))
    assert answer.expected_cost == pytest.approx(1824.7078)


def test_a_result_from_a_later_format_is_refused(cli, stored):
    path = stored / "day-1" / "summary.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": 999}))
    status, text = cli("schedule", "study.toml", "--after", "day-1")
    assert (status, "Upgrade" in text) == (2, True)


def test_the_released_commands_and_options_remain():
    commands = typer.main.get_command(app).commands
    for name, options in COMMANDS.items():
        assert set(options.split()) <= {
            opt for param in commands[name].params for opt in param.opts
        }


def test_the_released_python_names_remain():
    classes = {"Plan", "Study", "Answer", "RecourseProblem"}
    errors = {"DispatchError", "InputError", "InfeasibleError", "SolverError"}
    assert {getattr(dispatch, name).__name__ for name in dispatch.__all__} >= {
        *FUNCTIONS,
        *classes,
        *errors,
    }
    for name, arguments in FUNCTIONS.items():
        assert (
            list(inspect.signature(getattr(dispatch, name)).parameters)[: len(arguments)]
            == arguments
        )


def test_the_reference_lists_todays_keys_and_columns():
    docs = TESTS.parent / "docs"
    lines = runpy.run_path(docs / "make_reference.py")["lines"]()
    assert (docs / "reference.md").read_text("utf-8") == "\n".join(lines) + "\n"
