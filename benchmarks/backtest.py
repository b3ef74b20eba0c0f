"""A year's backtest with all seven policies, against 40 single days in PyPSA."""

import datetime as dt
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.common import arguments, machine, print_table, run_python, timed
from benchmarks.pypsa_day import read_inputs, solve_day


def main() -> None:
    study = arguments(__doc__).parse_args().study
    inputs = read_inputs(study)
    dates = [str(dt.date(2019, 1, 3) + dt.timedelta(8 * day)) for day in range(40)]
    solve_day(inputs, dates[0])

    def pypsa_seconds(days: list[str]) -> float:
        return sum(timed(partial(solve_day, inputs, date))[0] for date in days)

    with tempfile.TemporaryDirectory() as scratch:
        year = ["--from", "2019-01-01", "--to", "2019-12-31", "--out", scratch, "--force"]
        # Half of PyPSA's days run before and half after, in case the machine's speed drifts.
        theirs = pypsa_seconds(dates[::2])
        runs = {"all cores": run_python("-m", "dispatch", "backtest", study, *year)}
        theirs += pypsa_seconds(dates[1::2])
        runs["one process"] = run_python("-m", "dispatch", "backtest", study, *year, "--jobs", 1)
        policies = pd.read_csv(Path(scratch, "policies.csv"))
    rows = [["PyPSA, 40 days", f"{theirs:.0f} s", "1", ""]]
    for label, (seconds, peak, _) in runs.items():
        cells = [f"{seconds:.0f} s", f"{seconds / theirs:.2f}", f"{peak:.0f} MB"]
        rows.append([f"`dispatch backtest`, {label}", *cells])
    print(f"{machine()}\n")
    print_table(["Work", "Time", "Ratio", "Largest process"], rows)
    costs = [
        [row.policy, f"{row.realised_cost / 1e6:,.0f}", f"{row.share_of_perfect:.1%}"]
        for row in policies.itertuples()
    ]
    print_table(["Policy", "Realised cost, million", "Of the way from forecast to perfect"], costs)


if __name__ == "__main__":
    main()
