"""What the benchmarks share: timing, memory, and larger copies of a study."""

import argparse
import os
import platform
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import tomlkit

from dispatch.inputs.bundled import EXAMPLE_STUDY

Result = TypeVar("Result")


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    help_text = "a study laid out like the example, with history through 2019"
    parser.add_argument("study", nargs="?", type=Path, default=EXAMPLE_STUDY, help=help_text)
    return parser


def machine() -> str:
    return f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"


def timed(work: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The median seconds, and the last result."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds), result


def run_python(*words: object) -> tuple[float, float, str]:
    """Run a new interpreter: its seconds, the peak MB of its largest process, and its output.

    A small go-between starts it, since Linux would count this process's memory as the child's.
    """
    report = (
        "import resource, subprocess, sys; status = subprocess.call(sys.argv[1:]); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss); sys.exit(status)"
    )
    command = [sys.executable, "-S", "-c", report, sys.executable, *map(str, words)]
    seconds, result = timed(lambda: subprocess.run(command, capture_output=True, text=True))
    if result.returncode:
        sys.exit(result.stderr)
    output, _, peak = result.stdout.rstrip().rpartition("\n")
    return seconds, int(peak) / (2**20 if sys.platform == "darwin" else 2**10), output


def print_table(headers: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    for cells in (headers, ["---"] * len(headers), *rows):
        print(f"| {' | '.join(map(str, cells))} |", flush=True)
    print()


def variant(
    study: Path, folder: Path, step: str = "1h", fleets: int = 1, histories: int = 1
) -> Path:
    """A copy with another step, with the fleet several times over, or with a longer history."""
    settings: Any = tomlkit.parse(study.read_text("utf-8"))
    folder.mkdir()
    for kind, name in settings["fleet"].items():
        table = pd.read_csv(study.parent / name)
        _multiplied(table, kind, fleets).to_csv(folder / f"{kind}.csv", index=False)
        settings["fleet"][kind] = f"{kind}.csv"
    source = study.parent / settings["demand"]["history"]
    if histories == 1:
        shutil.copy(source, folder / "history.csv")
    else:
        _lengthened(pd.read_csv(source), histories).to_csv(folder / "history.csv", index=False)
        settings["estimator"]["window_days"] = 730 * histories
    settings["demand"].update(history="history.csv", scale=fleets)
    settings["step"] = step
    (folder / "study.toml").write_text(tomlkit.dumps(settings), "utf-8")
    return folder / "study.toml"


def _multiplied(table: pd.DataFrame, kind: str, times: int) -> pd.DataFrame:
    """Each copy of a unit costs a little more or less, so that the copies are not ties."""
    if times == 1 or kind not in ("thermal", "storage", "contracts", "quotas"):
        return table
    if kind == "contracts":
        return table.assign(max_mw=table["max_mw"] * times)
    rng, copies = np.random.default_rng(0), []
    for number in range(times):
        copy = table.assign(name=table["name"] + f" {number}")
        if kind == "thermal":
            copy["fuel_linear"] *= rng.uniform(0.97, 1.03, len(copy))
        elif kind == "quotas":
            several = copy["members"].str.contains("|", regex=False)
            copy["members"] = copy["members"].mask(
                several, copy["members"].str.replace("|", f" {number}|") + f" {number}"
            )
            copy.loc[~several, ["min", "max"]] *= times
            copy = copy[several | (number == 0)]
        copies.append(copy)
    return pd.concat(copies)


def _lengthened(history: pd.DataFrame, times: int) -> pd.DataFrame:
    """Synthetic: the last two years of errors, repeated further into the past."""
    last = pd.Timestamp(history["time"].iloc[-1]).tz_convert("UTC")
    values = history.set_index(pd.to_datetime(history["time"], utc=True, format="ISO8601"))
    values = values.drop(columns="time").asfreq("h")
    earlier = [values.iloc[-104 * 168 - 336 : -336]] * times
    longer = pd.concat([*earlier, values.iloc[-156 * 168 :]])
    stamps = pd.date_range(end=last, periods=len(longer), freq="h").strftime("%Y-%m-%dT%H:%MZ")
    return longer.set_axis(stamps).rename_axis("time").reset_index()
