"""Use every dependency once, as a planner would. It needs no test tools."""

import re
import subprocess
import sys
import tempfile
from http.client import HTTPConnection
from pathlib import Path

import distributed
from streamlit.testing.v1 import AppTest

DISPATCH = Path(sys.executable).with_name("dispatch")


def run(folder: Path, *arguments: str) -> None:
    print("dispatch", *arguments, flush=True)
    subprocess.run([DISPATCH, *arguments], cwd=folder, check=True, stdout=subprocess.DEVNULL)


def use_commands(folder: Path) -> None:
    run(folder, "--help")
    run(folder, "schedule", "--help")
    run(folder, "init", "study")
    run(folder, "schedule", "--out", "plain")
    assert (folder / "plain" / "report.html").is_file()
    for ending in ("xlsx", "parquet"):
        decided = ["--set", "commitment.mode=optimise", "--format", ending, "--out", ending]
        given = ["--set", f"commitment.table={ending}/commitment.{ending}", "--no-report"]
        run(folder, "schedule", *decided, "--date", "2019-11-13")
        run(folder, "replan", "--plan", ending, "--at", "11:00", "--out", f"{ending}-11")
        run(folder, "settle", "--plan", f"{ending}-11", "--metered", f"{ending}/schedule.{ending}")
        run(folder, "schedule", "study", *given, "--date", "2019-11-13")
    run(folder, "solve", "--no-report")
    run(folder, "init", "town", "--example", "utility", "--workbook")
    run(folder, "schedule", "town", "--set", "step=1h")


def use_cluster(folder: Path) -> None:
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **options) as cluster:
        period = ["--from", "2019-11-12", "--to", "2019-11-13"]
        run(folder, "backtest", *period, "--scheduler", cluster.scheduler_address)


def serve_page() -> None:
    print("dispatch ui", flush=True)
    command = [DISPATCH, "ui", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://(\S+)", server.stdout.readline())[1]
            for path, status in (("/", 200), ("/_stcore/health", 200), ("/download/none", 404)):
                connection = HTTPConnection(address, timeout=120)
                connection.request("GET", path)
                assert connection.getresponse().status == status, path
        finally:
            server.terminate()


def draw_views(folder) -> None:
    """A script for Streamlit, which takes only this function's text."""
    import dispatch
    from dispatch.reporting.schedule import schedule_report
    from dispatch.ui.draft.opening import open_draft
    from dispatch.ui.parts.report import show_report
    from dispatch.ui.state import PageState
    from dispatch.ui.views import plants

    plants.show(PageState(folder, open_draft(folder, folder / "study", {"co2_price": "30"})))
    show_report(schedule_report(dispatch.schedule(dispatch.load_study())._solved))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        use_commands(Path(name))
        use_cluster(Path(name))
        serve_page()
        page = AppTest.from_function(draw_views, args=[Path(name)], default_timeout=300).run()
        assert not page.exception, page.exception
