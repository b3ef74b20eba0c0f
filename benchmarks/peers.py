"""The product beside PyPSA with HiGHS, and beside a scenario LP in cvxpy, on the same day.

Each contestant runs in a process of its own, after one solve to warm up. The answers are checked:
PyPSA's against the product's with no uncertainty, and the LP's against its empirical estimate.
"""

import json
import math
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.common import arguments, machine, print_table, run_python, timed, variant

SIZES = {
    "the study": {},
    "at 15 minutes": {"step": "15min"},
    "ten fleets": {"fleets": 10},
    "ten fleets at 15 minutes": {"step": "15min", "fleets": 10},
    "ten times the history": {"histories": 10},
}


def contest(name: str, path: Path, date: str) -> dict[str, object]:
    """One contestant's seconds and cost, and the changes that ask the product the same."""
    if name == "pypsa":
        from benchmarks.pypsa_day import read_inputs, solve_day

        inputs = read_inputs(path)
        work, changes = lambda: solve_day(inputs, date)[0], {"estimator.model": "none"}
    else:
        import dispatch
        from benchmarks.scenario_lp import solve_scenarios

        study = dispatch.load_study(path)
        work, changes = lambda: dispatch.schedule(study, date).expected_cost, {}
        if name == "lp":
            solved = dispatch.schedule(study, date)._solved
            work, changes = (
                lambda: solve_scenarios(solved),
                {"estimator.distribution": "empirical"},
            )
    seconds, cost = timed(work)
    if seconds < 20:
        seconds, cost = timed(work, repeats=3 if seconds > 1.5 else 9)
    return {"seconds": seconds, "cost": cost, "changes": changes}


def compare_solves(path: Path, date: str, label: str) -> list[str]:
    import dispatch

    cells, ours = [label], math.nan
    for name in ("dispatch", "pypsa", "lp"):
        _, peak, output = run_python("-m", "benchmarks.peers", path, "--date", date, "--only", name)
        result = json.loads(output.splitlines()[-1])
        plan = dispatch.schedule(dispatch.load_study(path, result["changes"]), date)
        if plan.gap > 1e-8 or abs(result["cost"] / plan.expected_cost - 1) > 1e-6:
            sys.exit(f"{label}: {name} gives {result['cost']}, against {plan}")
        seconds = result["seconds"]
        ours = seconds if name == "dispatch" else ours
        if math.isnan(result["cost"]):
            cells.append(f"no answer after {seconds:.0f} s")
        else:
            ratio = f" ({seconds / ours:.1f}×)" if name != "dispatch" else ""
            cells.append(f"{seconds:.3g} s{ratio}, {peak:.0f} MB")
    return cells


def compare_commands(study: Path, large: Path, date: str, folder: Path) -> list[list[str]]:
    schedule = ["-m", "dispatch", "schedule", "--date", date, "--out", folder / "out", "--force"]
    commands = {
        "`dispatch schedule`, with its report": [*schedule, study],
        "a PyPSA script that draws nothing": [
            "-m",
            "benchmarks.pypsa_day",
            study,
            date,
            folder / "p.csv",
        ],
        "`dispatch schedule`, ten fleets at 15 minutes": [*schedule, large],
        "`dispatch --help`": ["-m", "dispatch", "--help"],
    }
    rounds = [[run_python(*words) for words in commands.values()] for _ in range(5)]
    seconds = [statistics.median(run[0] for run in runs) for runs in zip(*rounds, strict=True)]
    ratios = ["", f" ({seconds[1] / seconds[0]:.1f}×)", "", ""]
    cells = zip(commands, seconds, ratios, rounds[-1], strict=True)
    return [[name, f"{time:.2f} s{ratio}", f"{run[1]:.0f} MB"] for name, time, ratio, run in cells]


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--date", default="2019-11-13")
    parser.add_argument("--only", choices=["dispatch", "pypsa", "lp"], help="time one contestant")
    options = parser.parse_args()
    if options.only:
        print(json.dumps(contest(options.only, options.study, options.date)))
        return
    print(f"{machine()}. In brackets: times the product's time.\n")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        paths = {
            label: variant(options.study, folder / label, **keys) for label, keys in SIZES.items()
        }
        rows = [compare_solves(path, options.date, label) for label, path in paths.items()]
        print_table(["Size", "`dispatch.schedule`", "PyPSA, deterministic", "Scenario LP"], rows)
        rows = compare_commands(
            paths["the study"], paths["ten fleets at 15 minutes"], options.date, folder
        )
        print_table(["Whole command", "Time", "Peak memory"], rows)


if __name__ == "__main__":
    main()
