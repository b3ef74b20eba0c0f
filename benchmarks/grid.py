"""A PyPSA network beside PyPSA with HiGHS, and the time for MATPOWER cases of rising size.

Each contestant runs in a process of its own, on one thread. A solve goes from the loaded study or
network to the solution with its prices. The whole process also imports the library and reads the
files. The two costs are checked against each other.
"""

import argparse
import datetime as dt
import os
import statistics
import sys
import tempfile
from pathlib import Path

from threadpoolctl import threadpool_limits

import dispatch
from benchmarks.common import machine, print_table, run_python, timed
from dispatch.inputs.importers import import_study
from dispatch.inputs.importers.imported import ImportedStudy
from dispatch.reporting.folder import write_new_files

ROUNDS = 3


def import_into(folder: Path, source: Path) -> ImportedStudy:
    imported = import_study(source, dt.date(2024, 1, 1))
    write_new_files(folder, imported.files())
    return imported


def contest(*words: object) -> tuple[float, ...]:
    """The medians of the cost, the solve's seconds, the process's seconds and its peak MB."""
    rounds = []
    for _ in range(ROUNDS):
        process_s, peak_mb, output = run_python("-m", "benchmarks.grid_solve", *words)
        cost, solve_s = map(float, output.split()[-2:])
        rounds.append((cost, solve_s, process_s, peak_mb))
    return tuple(map(statistics.median, zip(*rounds, strict=True)))


def compare_network(network: Path, folder: Path) -> list[list[str]]:
    imported = import_into(folder, network)
    ours = contest("dispatch", folder, imported.date, imported.days)
    theirs = contest("pypsa", network)
    if abs(ours[0] / theirs[0] - 1) > 1e-5:
        sys.exit(f"{network}: the product gives {ours[0]}, and PyPSA {theirs[0]}")

    def row(name: str, figures: tuple[float, ...]) -> list[str]:
        cost, *seconds, peak_mb = figures
        times = [
            f"{each:.2f} s" + (f" ({each / base:.1f}×)" if figures is theirs else "")
            for each, base in zip(seconds, ours[1:3], strict=True)
        ]
        return [name, f"{cost:,.2f}", *times, f"{peak_mb:.0f} MB"]

    return [row("`dispatch.schedule`", ours), row("PyPSA with HiGHS", theirs)]


def time_case(case: Path, folder: Path) -> list[str]:
    """After one solve to warm up, since loading the solvers would hide a small case's time."""
    date = import_into(folder, case).date
    study = dispatch.load_study(folder)
    plan = dispatch.schedule(study, date)
    seconds, _ = timed(lambda: dispatch.schedule(study, date).prices, ROUNDS)
    buses, lines = (len(study.tables[key]) for key in ("buses", "lines"))
    figures = (
        f"{plan.expected_cost / 24:,.2f}",
        f"{seconds:.3g} s",
        f"{1e3 * seconds / buses:.2f} ms",
    )
    return [case.stem, f"{buses:,}", f"{lines:,}", *figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", type=Path, help="MATPOWER cases")
    parser.add_argument("--network", type=Path, help="a PyPSA network, such as scigrid-de")
    options = parser.parse_args()
    if not options.cases and not options.network:
        parser.error("give MATPOWER cases, a --network, or both")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", POLARS_MAX_THREADS="1")
    print(f"{machine()}. In brackets: times the product's time.\n")
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        folder = Path(scratch)
        if options.network:
            rows = compare_network(options.network, folder / "network")
            headers = [options.network.name, "Cost", "Solve", "Whole process", "Peak memory"]
            print_table(headers, rows)
        if options.cases:
            rows = [time_case(case, folder / str(at)) for at, case in enumerate(options.cases)]
            print_table(["Case", "Buses", "Lines", "Cost an hour", "24 hours", "Per bus"], rows)


if __name__ == "__main__":
    main()
