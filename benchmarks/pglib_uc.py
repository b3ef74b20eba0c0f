"""The product beside Egret with HiGHS on pglib-uc's cases, each to the same gap on one thread.

Each run is a process of its own, and is timed from the case's file to the schedule. For the
product, that takes in importing the case, the exact dispatch, its prices and the check.
"""

import argparse
import datetime as dt
import json
import math
import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.common import machine, print_table, run_python

DATE = dt.date(2024, 1, 1)
HEADERS = ("Time", "Cost", "Bound", "Gap", "Memory")
_ROUNDING = 1e-6


def solve_case(path: Path, gap: float, limit_s: float) -> dict[str, float]:
    from dispatch import load_study, schedule
    from dispatch.inputs.importers import import_study
    from dispatch.reporting.folder import write_new_files

    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        imported = import_study(path, DATE)
        write_new_files(Path(folder), imported.files())
        changes = {"commitment.gap": gap, "commitment.time_limit_s": limit_s}
        study = load_study(Path(folder, "study.toml"), changes)
        plan = schedule(study, DATE, days=imported.days)
    seconds = time.perf_counter() - began
    return {"seconds": seconds, "cost": plan.expected_cost, "bound": plan.lower_bound}


def run_alone(*words: object) -> dict[str, float]:
    _, peak, output = run_python("-m", *words)
    return json.loads(output.splitlines()[-1]) | {"peak": peak}


def cells(run: dict[str, float]) -> list[str]:
    cost, bound = run["cost"], run["bound"]
    figures = [f"{cost:,.0f}", f"{bound:,.0f}", f"{1 - bound / cost:.2%}"]
    found = ["no answer", "", ""] if math.isnan(cost) else figures
    return [f"{run['seconds']:.1f} s", *found, f"{run['peak']:,.0f} MB"]


def known_ranges(path: Path | None) -> dict[Path, tuple[float, float]]:
    """What each case's optimum is known to lie between. A case's first row counts."""
    if path is None:
        return {}
    rows = pd.read_csv(path).drop_duplicates("file").itertuples()
    return {(path.parent / row.file).resolve(): (row.lower, row.upper) for row in rows}


def contradicts(run: dict[str, float], lower: float, upper: float) -> bool:
    return run["cost"] < lower * (1 - _ROUNDING) or run["bound"] > upper * (1 + _ROUNDING)


def compare(cases: list[Path], options: argparse.Namespace) -> None:
    known, rows, faults = known_ranges(options.expected), [], []
    ratios: dict[str, list[float]] = {}
    for case in cases:
        name = f"{case.parent.name} {case.stem}"
        print(f"Running {name}", file=sys.stderr)
        limits = "--gap", options.gap, "--time-limit", options.time_limit
        ours = run_alone("benchmarks.pglib_uc", case, *limits, "--alone")
        rows.append([name, "`dispatch`", *cells(ours), ""])
        ranges = [known[case]] if case in known else []
        if not options.no_egret:
            theirs = run_alone("benchmarks.egret_case", case, options.gap, options.time_limit)
            ratios.setdefault(case.parent.name, []).append(theirs["seconds"] / ours["seconds"])
            rows.append(["", "Egret", *cells(theirs), f"{ratios[case.parent.name][-1]:.1f}×"])
            ranges.append((theirs["bound"], theirs["cost"]))
        faults += [name for each in ranges if contradicts(ours, *each)][:1]
    print(f"{machine()}. Each search stops at a gap of {options.gap:.2%}.\n")
    print_table(["Case", "Solver", *HEADERS, "Ratio"], rows)
    for family, each in ratios.items():
        print(f"{family}: the median ratio is {statistics.median(each):.1f}.")
    if faults:
        sys.exit(f"A cost lies below a known bound, or a bound above a known cost: {faults}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path, help="a case, or a folder that is searched for cases")
    parser.add_argument("--gap", type=float, default=0.01)
    parser.add_argument("--time-limit", type=float, default=600, metavar="SECONDS")
    parser.add_argument("--expected", type=Path, help="a CSV of file, lower and upper, to check by")
    parser.add_argument("--no-egret", action="store_true")
    parser.add_argument("--alone", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    place = options.cases.resolve()
    if options.alone:
        print(json.dumps(solve_case(place, options.gap, options.time_limit)))
    elif cases := [place] if place.is_file() else sorted(place.rglob("*.json")):
        os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
        compare(cases, options)
    else:
        sys.exit(f"There is no case in {options.cases}.")


if __name__ == "__main__":
    main()
