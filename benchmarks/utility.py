"""The utility example's day, to a gap of 0.1%, against PyPSA's plain day of the first example.

Both run on one thread, in turns, after one solve to warm up. The utility's day has 96 intervals,
uncertain demand, heat, reserves and the commitment to decide. PyPSA's has 24 and none of those.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial

from threadpoolctl import threadpool_limits

import dispatch
from benchmarks.common import Result, machine, print_table
from benchmarks.pypsa_day import read_inputs, solve_day
from dispatch.inputs.bundled import CONFIGS, EXAMPLE_STUDY

GAP, TARGET_RATIO, ROUNDS = 0.001, 1, 5
PYPSA_DATE = "2019-11-13"
OTHER_DATES = (
    *("2024-01-17", "2024-03-31", "2024-05-15", "2024-07-10"),
    *("2024-08-18", "2024-09-25", "2024-10-27", "2024-12-11"),
)
"""All seasons, both clock changes, and Sundays as well as working days."""


def clocked(work: Callable[[], Result]) -> tuple[float, float, Result]:
    """Seconds on the clock and of the processor, which other programs disturb less."""
    began, used = time.perf_counter(), time.process_time()
    result = work()
    return time.perf_counter() - began, time.process_time() - used, result


def compare_with_pypsa(study: dispatch.Study) -> None:
    ours = partial(dispatch.schedule, study)
    theirs = partial(solve_day, read_inputs(EXAMPLE_STUDY), PYPSA_DATE, threads=1)
    plan, (_, outputs) = ours(), theirs()
    if plan.gap > GAP or outputs.empty:
        sys.exit(f"There is nothing to compare: PyPSA failed, or the gap of {plan} is too wide.")
    labels = {
        f"The utility's day, to a gap of {plan.gap:.3%}": ours,
        "PyPSA, the first example's plain day": theirs,
    }
    rounds = [[clocked(work)[:2] for work in labels.values()] for _ in range(ROUNDS)]
    medians = [
        [statistics.median(seconds) for seconds in zip(*runs, strict=True)]
        for runs in zip(*rounds, strict=True)
    ]
    rows = [
        [label, *(f"{seconds:.2f} s" for seconds in both)]
        for label, both in zip(labels, medians, strict=True)
    ]
    ratios = [f"{own / peer:.1f}×" for own, peer in zip(*medians, strict=True)]
    rows.append([f"Ratio, which should be at most {TARGET_RATIO}", *ratios])
    print_table(["Work", "Time", "CPU time"], rows)


def time_other_days(study: dispatch.Study) -> None:
    rows = []
    for date in OTHER_DATES:
        seconds, cpu_seconds, plan = clocked(partial(dispatch.schedule, study, date))
        rows.append([date, f"{seconds:.2f} s", f"{cpu_seconds:.2f} s", f"{plan.gap:.3%}"])
    print_table(["Day", "Time", "CPU time", "Gap"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seasons", action="store_true", help="also time eight other days")
    options = parser.parse_args()
    changes = {"commitment.gap": GAP, "commitment.time_limit_s": 600}
    study = dispatch.load_study(CONFIGS / "utility.toml", changes)
    print(f"{machine()}. The median of {ROUNDS} runs.\n")
    with threadpool_limits(1):
        compare_with_pypsa(study)
        if options.seasons:
            time_other_days(study)


if __name__ == "__main__":
    main()
