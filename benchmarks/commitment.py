"""Deciding the commitment under uncertainty, against PyPSA's plain dispatch of the same days.

Then ten times the fleet at 15 minutes, with unequal costs, within the default time limit.
"""

import datetime as dt
import statistics
import tempfile
from functools import partial
from pathlib import Path

import dispatch
from benchmarks.common import arguments, machine, print_table, timed, variant
from benchmarks.pypsa_day import read_inputs, solve_day

DATES = [str(dt.date(2019, 1, 7) + dt.timedelta(round(day * 11.6))) for day in range(30)]


def time_ten_fleets(path: Path) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        large = variant(path, Path(scratch, "study"), "15min", fleets=10)
        study = dispatch.load_study(large, {"commitment.mode": "optimise", "commitment.gap": 0.003})
        for date in DATES[2::5]:
            seconds, plan = timed(partial(dispatch.schedule, study, date))
            rows.append([date, f"{seconds:.1f} s", f"{plan.gap:.3%}"])
    print_table(["Ten fleets at 15 minutes, to 0.3%", "Time", "Gap"], rows)


def main() -> None:
    path = arguments(__doc__).parse_args().study
    study, inputs = dispatch.load_study(path, {"commitment.mode": "optimise"}), read_inputs(path)
    dispatch.schedule(study, DATES[0])
    solve_day(inputs, DATES[0])
    ours, gaps, theirs = [], [], []
    for date in DATES:
        seconds, plan = timed(partial(dispatch.schedule, study, date))
        ours.append(seconds)
        gaps.append(plan.gap)
        theirs.append(timed(partial(solve_day, inputs, date))[0])
    print(f"{machine()}. {len(DATES)} days across 2019; the largest gap is {max(gaps):.3%}.\n")
    rows = [
        [name, f"{statistics.median(times):.2f} s", f"{max(times):.2f} s"]
        for name, times in (("commitment at a 0.1% gap", ours), ("PyPSA's plain dispatch", theirs))
    ]
    print_table(["Work", "Median", "Slowest"], rows)
    print(f"Ratio of the medians: {statistics.median(ours) / statistics.median(theirs):.2f}\n")
    time_ten_fleets(path)


if __name__ == "__main__":
    main()
