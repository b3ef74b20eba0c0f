"""Time and peak memory of reading files, at the usual size, ten times that, and the limits.

    python -m benchmarks.reading [CASE...]

Each case is read in a process of its own, so that its peak memory is its own.
"""

from __future__ import annotations

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from dispatch.errors import Problems
from dispatch.inputs.timeseries import read_load, read_profiles
from dispatch.tables import InputFile, read_table

ZONE = "Europe/Berlin"
TWENTY_YEARS = 7305 * 288
FORTNIGHT = 14 * 96


def history(rows: int) -> pd.DataFrame:
    loads = np.random.default_rng(0).normal(50_000, 5_000, (rows, 2)).round(2)
    times = pd.date_range("2005-01-01", periods=rows, freq="5min", tz="UTC", name="time")
    return pd.DataFrame(loads, times, ["actual_mw", "forecast_mw"])


def write_csv(path: Path, rows: int) -> None:
    frame = history(rows)
    stamps = np.datetime_as_string(frame.index.tz_localize(None).to_numpy(), "s", "UTC")
    frame.set_axis(pd.Index(stamps, name="time")).to_csv(path)


def write_smard(path: Path, rows: int) -> None:
    frame = history(rows)
    local = pd.Series(frame.index.tz_convert(ZONE).tz_localize(None)).astype(str).str
    stamps = local[8:10] + "." + local[5:7] + "." + local[:4] + local[10:16]
    columns = {
        "Datum von": stamps,
        "Datum bis": stamps.shift(-1),
        "Netzlast [MWh]": frame.actual_mw.to_numpy(),
        "Pumpspeicher [MWh]": frame.forecast_mw.to_numpy(),
    }
    pd.DataFrame(columns).to_csv(path, sep=";", decimal=",", index=False)


def write_parquet(path: Path, rows: int) -> None:
    history(rows).to_parquet(path)


def write_workbook(path: Path, rows: int) -> None:
    with path.open("wb") as stream:
        history(rows).tz_localize(None).rename_axis("time (UTC)").to_excel(
            stream, engine="xlsxwriter"
        )


def write_series(path: Path, columns: int) -> None:
    values = np.random.default_rng(0).uniform(0, 900, (FORTNIGHT, columns)).round(1)
    names = [f"Unit {number}.max_mw" for number in range(columns)]
    pd.DataFrame(values, history(FORTNIGHT).index, names).to_csv(path)


CASES: dict[str, tuple[Callable[[Path, int], None], tuple[int, ...]]] = {
    "csv": (write_csv, (50_000, 500_000, TWENTY_YEARS)),
    "smard": (write_smard, (50_000, 500_000, TWENTY_YEARS)),
    "parquet": (write_parquet, (50_000, 500_000, TWENTY_YEARS)),
    "xlsx": (write_workbook, (50_000, 500_000)),
    "series": (write_series, (50, 500, 5_000)),
}


def read(case: str, path: Path) -> None:
    file = InputFile(path, path.name)
    if case == "series":
        table, problems = read_table(file, ["time"]), Problems()
        read_profiles(table, table.columns[1:], ZONE, problems)
        problems.raise_if_any()
    else:
        read_load([file], timezone=ZONE, area=None, quantity="load")


def run_alone(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", __spec__.name, *map(str, arguments)], check=True)


def main(arguments: list[str]) -> None:
    match arguments:
        case ["--write", case, size, path]:
            CASES[case][0](Path(path), int(size))
        case ["--read", case, size, path]:
            start = time.perf_counter()
            read(case, Path(path))
            seconds = time.perf_counter() - start
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            peak_mb = peak / (1e6 if sys.platform == "darwin" else 1e3)
            file_mb = Path(path).stat().st_size / 1e6
            print(f"| {case} | {int(size):,} | {file_mb:.1f} | {seconds:.2f} | {peak_mb:.0f} |")
        case _:
            print(
                "| Case | Size | File (MB) | Time (s) | Peak (MB) |\n|---|--:|--:|--:|--:|",
                flush=True,
            )
            with tempfile.TemporaryDirectory() as folder:
                for case in arguments or CASES:
                    for size in CASES[case][1]:
                        for action in ("--write", "--read"):
                            run_alone(action, case, size, Path(folder, "table"))


if __name__ == "__main__":
    main(sys.argv[1:])
