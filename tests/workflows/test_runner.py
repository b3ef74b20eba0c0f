"""Real processes: workers, a Dask cluster on loopback, and runs that are killed."""

import json
import subprocess
import sys
import time

import psutil
import pytest

from tests.studies import RECOURSE, load_history, run_command, store, unit, write_study

PERIOD = ["--from", "2023-11-20", "--to", "2024-01-10", "--policies", "forecast,conditional"]
TABLES = ("days.csv", "intervals.csv", "policies.csv")


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("what the test waits for never happened")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    thermal = [unit("A", 500, 20, ramp_up_mw_per_h=25, cost_quadratic=0.02), unit("B", 400, 60)]
    path = write_study(
        folder, None, history=load_history(), thermal=thermal, storage=[store()], recourse=RECOURSE
    )
    assert (
        run_command(
            "backtest", path, *PERIOD, "--jobs", 1, "--out", folder / "alone", "--no-report"
        ).returncode
        == 0
    )
    return path


@pytest.fixture
def start():
    processes = []

    def launch(*arguments, **options):
        command = [sys.executable, "-m", *map(str, arguments)]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        processes.append(subprocess.Popen(command, **quiet, **options))
        return processes[-1]

    yield launch
    for process in processes:
        process.kill()
        process.wait()


def days_done(out):
    journal = out.with_name(f".{out.name}.resume")
    return journal.read_bytes().count(b"\n") - 1 if journal.exists() else 0


def assert_same_tables(study, out):
    for name in TABLES:
        assert (out / name).read_bytes() == (study.parent / "alone" / name).read_bytes()


def test_a_killed_run_resumes_in_two_processes_unless_its_inputs_changed(study, start, tmp_path):
    out = tmp_path / "out"
    arguments = ["backtest", study, *PERIOD, "--jobs", 2, "--out", out, "--no-report"]
    running = start("dispatch", *arguments)
    wait_for(lambda: days_done(out) >= 5)
    workers = psutil.Process(running.pid).children()
    running.kill()
    running.wait()
    wait_for(
        lambda: not any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers)
    )
    finished = days_done(out)
    assert not out.exists()
    with out.with_name(".out.resume").open("ab") as journal:
        journal.write(b'{"date": "2024-')

    refused = run_command(*arguments, "--set", "co2_price=1")
    assert refused.returncode == 2
    assert "cannot resume" in refused.stderr
    assert f"Resuming: {finished} of 52 days" in run_command(*arguments).stdout
    assert_same_tables(study, out)


def test_a_cluster_gives_the_same_tables_though_a_worker_is_killed(study, start, tmp_path):
    pytest.importorskip("distributed")
    elsewhere, contact, out = (
        tmp_path / "no-files-here",
        tmp_path / "scheduler.json",
        tmp_path / "out",
    )
    elsewhere.mkdir()
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    start("dask", "scheduler", *loopback, "--port", 0, "--scheduler-file", contact, cwd=elsewhere)
    wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
    address = json.loads(contact.read_text())["address"]
    worker = ["dask", "worker", address, *loopback, "--nthreads", 1, "--no-nanny"]
    doomed = start(*worker, cwd=elsewhere)
    running = start(
        "dispatch", "backtest", study, *PERIOD, "--scheduler", address, "--out", out, "--no-report"
    )
    wait_for(lambda: days_done(out) >= 3)
    start(*worker, cwd=elsewhere)
    assert running.poll() is None
    doomed.kill()  # it holds the only copy of the study
    assert running.wait(300) == 0
    assert_same_tables(study, out)


def test_a_scheduler_that_is_not_there_is_bad_input(study, cli, monkeypatch):
    import socket

    pytest.importorskip("distributed")
    monkeypatch.setattr("dispatch.workflows.runner.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        status, text = cli(
            "backtest", study, *PERIOD, "--scheduler", f"127.0.0.1:{unused.getsockname()[1]}"
        )
    assert status == 2
    assert "No Dask scheduler answers" in text


def test_a_worker_that_dies_on_starting_ends_the_run(tmp_path):
    script = tmp_path / "unguarded.py"  # each worker imports it again, and fails
    script.write_text(
        "from dispatch.workflows.runner import Workers, run_all\n"
        "run_all(max, bytes(10**6), [b'a', b'b'], Workers(2), None)\n"
    )
    result = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert "A worker process ended unexpectedly" in result.stderr
