"""Real processes: workers, a Dask cluster on loopback, and runs that are killed."""

import json
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import dispatch
from dispatch.runner import Workers, run_all
from dispatch.versions import source_checksum, versions
from tests.studies import RECOURSE, load_history, run_command, store, unit, write_study

PERIOD = ["--from", "2023-11-20", "--to", "2024-01-10", "--policies", "forecast,conditional"]
TABLES = ("days.csv", "intervals.csv", "policies.csv")


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("what the test waits for never happened")


def backtest_arguments(study, out, jobs=1):
    return ["backtest", study, *PERIOD, "--jobs", jobs, "--out", out, "--no-report"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    thermal = [unit("A", 500, 20, ramp_up_mw_per_h=25, cost_quadratic=0.02), unit("B", 400, 60)]
    path = write_study(
        folder, None, history=load_history(), thermal=thermal, storage=[store()], recourse=RECOURSE
    )
    assert run_command(*backtest_arguments(path, folder / "alone")).returncode == 0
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


@pytest.fixture
def cluster(start, tmp_path):
    """A scheduler's address, and a function that starts a worker for it."""
    pytest.importorskip("distributed")
    elsewhere, contact = tmp_path / "no-files-here", tmp_path / "scheduler.json"
    elsewhere.mkdir()
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    start("dask", "scheduler", *loopback, "--port", 0, "--scheduler-file", contact, cwd=elsewhere)
    wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
    address = json.loads(contact.read_text())["address"]
    worker = ["dask", "worker", address, *loopback, "--nthreads", 1, "--no-nanny"]
    return address, lambda cwd=elsewhere: start(*worker, cwd=cwd)


@pytest.fixture
def other_version(tmp_path):
    """A process that starts in this folder runs other code, under the same version number."""
    copy = shutil.copytree(Path(dispatch.__file__).parent, tmp_path / "other" / "dispatch")
    with (copy / "workflows" / "settle.py").open("a") as file:
        file.write("CHANGED = True\n")
    return copy.parent


def days_done(out):
    journal = out.with_name(f".{out.name}.resume")
    return journal.read_bytes().count(b"\n") - 1 if journal.exists() else 0


def assert_same_tables(study, out):
    for name in TABLES:
        assert (out / name).read_bytes() == (study.parent / "alone" / name).read_bytes()


def test_a_killed_run_resumes_in_two_processes_unless_its_inputs_changed(study, start, tmp_path):
    out = tmp_path / "out"
    arguments = backtest_arguments(study, out, jobs=2)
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


def test_a_second_backtest_is_refused_only_while_the_first_lives(study, start, cli, tmp_path):
    out = tmp_path / "out"
    arguments = backtest_arguments(study, out)
    first = start("dispatch", *arguments)
    wait_for(lambda: days_done(out) >= 1)
    psutil.Process(first.pid).suspend()
    for more in ([], ["--restart"], ["--set", "co2_price=1", "--restart", "--force"]):
        status, text = cli(*arguments, *more)
        assert status == 2 and "Another backtest is still running" in text
    first.kill()
    first.wait()

    status, text = cli(*arguments)
    assert status == 0 and "Resuming" in text
    assert_same_tables(study, out)
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_a_run_does_not_resume_with_changed_code(study, start, other_version, cli, tmp_path):
    out = tmp_path / "out"
    arguments = backtest_arguments(study, out)
    first = start("dispatch", *arguments, cwd=other_version)
    wait_for(lambda: days_done(out) >= 1)
    first.kill()
    first.wait()
    status, text = cli(*arguments)
    assert status == 2 and "these have changed: the version of dispatch." in text


def test_the_version_ignores_line_ends_and_follows_the_libraries(tmp_path):
    for name, content in (("unix", b"a = 1\n"), ("windows", b"a = 1\r\n")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "code.py").write_bytes(content)
    assert source_checksum(tmp_path / "unix") == source_checksum(tmp_path / "windows")
    assert versions()["numpy"] == np.__version__


@pytest.mark.parametrize("release", ["changed", "earlier"])
def test_a_worker_of_another_version_is_refused_whenever_it_joins(
    study, cluster, other_version, cli, release
):
    if release == "earlier":
        (other_version / "dispatch" / "versions.py").unlink()
    address, start_worker = cluster
    with Workers(scheduler=address).open(1, 1, 1) as pool:
        start_worker(cwd=other_version)
        pool.submit(max, 2)
        with pytest.raises(ImportError, match=r"A worker has (an older )?dispatch"):
            pool.next_done()

    status, text = cli("backtest", study, *PERIOD, "--scheduler", address, "--out", "out")
    assert status == 2 and "--scheduler: A worker has" in text and "Install the same" in text


def test_a_cluster_gives_the_same_tables_though_a_worker_is_killed(study, start, cluster, tmp_path):
    (address, start_worker), out = cluster, tmp_path / "out"
    doomed = start_worker()
    running = start(
        "dispatch", "backtest", study, *PERIOD, "--scheduler", address, "--out", out, "--no-report"
    )
    wait_for(lambda: days_done(out) >= 3)
    start_worker()
    assert running.poll() is None
    doomed.kill()  # it holds the only copy of the study
    assert running.wait(300) == 0
    assert_same_tables(study, out)


def test_a_worker_with_another_python_is_refused(cluster, monkeypatch):
    address, start_worker = cluster
    start_worker()
    assert run_all(max, 1, [2], Workers(scheduler=address), None) == [2]
    monkeypatch.setattr("dispatch.runner.cluster._PYTHON", "2.7")
    with pytest.raises(dispatch.InputError, match="A worker has Python 3"):
        run_all(max, 1, [2], Workers(scheduler=address), None)


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch):
    with Workers(100).open(None, 100, 100) as pool:  # a worker starts only with its first task
        assert pool._jobs == (61 if sys.platform == "win32" else 100)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")  # the standard library then refuses more too
        with Workers(100).open(None, 100, 100) as pool:
            assert pool._jobs == 61


def test_a_scheduler_that_is_not_there_is_bad_input(study, cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("dispatch.runner.cluster._CONNECT_SECONDS", 0.3)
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
        "from dispatch.runner import Workers, run_all\n"
        "run_all(max, bytes(10**6), [b'a', b'b'], Workers(2), None)\n"
    )
    result = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert "A worker process ended unexpectedly" in result.stderr
