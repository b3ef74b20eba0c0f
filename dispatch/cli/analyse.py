"""The commands that ask "what if": `compare`, `stability` and `solve`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dispatch.cli import options as o
from dispatch.cli.terminal import progress_bar
from dispatch.errors import InputError, Problem


def compare(
    study: o.StudyFile = None,
    scenarios: Annotated[
        Path | None,
        Option(metavar="FILE", help="The scenario file. The example has one of its own."),
    ] = None,
    date: o.Date = None,
    days: o.Days = 1,
    first: Annotated[
        str | None, Option("--from", metavar="YYYY-MM-DD", help="Plan day after day from here.")
    ] = None,
    last: Annotated[str | None, Option("--to", metavar="YYYY-MM-DD", help="Up to here.")] = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    changes: o.Changes = None,
    out: o.Out = None,
    force: o.Force = False,
    file_format: o.TableFormat = "csv",
    no_report: o.NoReport = False,
) -> None:
    """Plan several scenarios, against the unchanged study."""
    from dispatch.inputs.bundled import EXAMPLE_SCENARIOS
    from dispatch.inputs.scenario_file import read_scenarios
    from dispatch.reporting.compare import compare_report
    from dispatch.runner import Workers
    from dispatch.workflows.compare import Days
    from dispatch.workflows.compare import compare as run_scenarios

    if scenarios is None and study is not None:
        remedy = "Name one; `dispatch init` writes an example."
        raise InputError(Problem("There is no scenario file.", remedy, key="--scenarios"))
    destination = o.Destination(out, force, file_format, no_report)
    workers = Workers(jobs, scheduler)
    loaded = read_scenarios(scenarios or EXAMPLE_SCENARIOS, study, o.overrides_of(changes))
    period = Days.of(loaded.all[0].study, date, days, first, last)
    with progress_bar("Scenarios") as progress:
        comparison = run_scenarios(loaded, period, workers, progress)
    destination.deliver(compare_report(comparison), with_tables=True)


def stability(
    study: o.StudyFile = None,
    date: o.Date = None,
    seed: Annotated[int, Option(metavar="N", help="Of the random draws.")] = 0,
    resamples: Annotated[int, Option(metavar="N", help="How many histories to draw.")] = 200,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    changes: o.Changes = None,
    out: o.Out = None,
    force: o.Force = False,
    file_format: o.TableFormat = "csv",
    no_report: o.NoReport = False,
) -> None:
    """Show how firm a plan is, and if more history would help."""
    from dispatch.reporting.stability import stability_report
    from dispatch.runner import Workers
    from dispatch.workflows.stability import stability as analyse

    destination = o.Destination(out, force, file_format, no_report)
    loaded, workers = o.open_study(study, changes), Workers(jobs, scheduler)
    with progress_bar("Plans") as progress:
        result = analyse(loaded, date, seed, resamples, workers, progress)
    destination.deliver(stability_report(result))


def solve(
    problem: Annotated[
        Path | None,
        Argument(metavar="[PROBLEM]", help="The problem file. Without it, the aircraft problem."),
    ] = None,
    convergence: Annotated[
        bool, Option("--convergence", help="Also solve from samples of many sizes and bandwidths.")
    ] = False,
    changes: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Change a key, such as estimator.sample_size."),
    ] = None,
    out: o.Out = None,
    force: o.Force = False,
    file_format: o.TableFormat = "csv",
    no_report: o.NoReport = False,
) -> None:
    """Solve any simple-recourse problem."""
    from dispatch.inputs.problem_file import load_problem
    from dispatch.reporting.solve import solve_report
    from dispatch.runner import Workers
    from dispatch.workflows.solve import sampling_experiment
    from dispatch.workflows.solve import solve as solve_problem

    destination = o.Destination(out, force, file_format, no_report)
    loaded = load_problem(problem, o.overrides_of(changes))
    answer, experiment = solve_problem(loaded), None
    if convergence:
        with progress_bar("Samples") as progress:
            experiment = sampling_experiment(loaded, Workers(None), progress)
    destination.deliver(solve_report(loaded, answer, experiment), with_tables=True)
