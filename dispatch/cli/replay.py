"""The commands that replay the past: `score` and `backtest`."""

from typing import Annotated

from typer import Option

from dispatch.cli import options as o
from dispatch.cli.terminal import progress_bar, say

First = Annotated[str, Option("--from", metavar="YYYY-MM-DD", help="The first day.")]
Last = Annotated[str, Option("--to", metavar="YYYY-MM-DD", help="The last day.")]
Policies = Annotated[
    str | None,
    Option(
        metavar="A,B",
        help="Some of forecast, normal, empirical, kernel, corrected, conditional and perfect; "
        "in a backtest that calls reserves, also fixed_share.",
    ),
]
ReplanEvery = Annotated[
    float | None,
    Option(metavar="HOURS", help="Plan again at midnight, and then every so many hours."),
]


def score(
    first: First,
    last: Last,
    study: o.StudyFile = None,
    policies: Policies = None,
    replan_every: ReplanEvery = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    changes: o.Changes = None,
    out: o.Out = None,
    force: o.Force = False,
    file_format: o.TableFormat = "csv",
    no_report: o.NoReport = False,
) -> None:
    """Score the demand estimates against history, without planning."""
    from dispatch.reporting.score import score_report
    from dispatch.runner import Workers
    from dispatch.workflows.score import score as score_period

    destination = o.Destination(out, force, file_format, no_report)
    loaded, workers = o.open_study(study, changes), Workers(jobs, scheduler)
    with progress_bar("Days") as progress:
        scores = score_period(loaded, first, last, policies, workers, progress, replan_every)
    destination.deliver(score_report(scores), with_tables=True)


def backtest(
    first: First,
    last: Last,
    study: o.StudyFile = None,
    policies: Policies = None,
    replan_every: ReplanEvery = None,
    reserve_share: Annotated[
        float | None,
        Option(metavar="SHARE", help="The share of the load that fixed_share holds; else 0.03."),
    ] = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    restart: Annotated[
        bool, Option("--restart", help="Discard an unfinished run's work; do not resume it.")
    ] = False,
    changes: o.Changes = None,
    out: o.Out = None,
    force: o.Force = False,
    file_format: o.TableFormat = "csv",
    no_report: o.NoReport = False,
) -> None:
    """Plan historic days with each policy, and settle them.

    If it is interrupted, the same command resumes it.
    """
    from dispatch.reporting.backtest import backtest_report
    from dispatch.reporting.journal import Journal
    from dispatch.runner import Workers
    from dispatch.workflows.backtest import backtest as run_backtest
    from dispatch.workflows.backtest_period import Period

    destination = o.Destination(out, force, file_format, no_report)
    loaded = o.open_study(study, changes)
    period = Period.of(loaded, first, last, policies, replan_every, reserve_share)
    workers = Workers(jobs, scheduler)
    journal = Journal(period, out)
    with journal.open(restart) as done:
        if done:
            say(f"Resuming: {len(done)} of {len(period.dates)} days are already done.")
        try:
            with progress_bar("Days") as progress:
                result = run_backtest(period, workers, progress, done, journal.add)
        except KeyboardInterrupt:
            say("Interrupted. The same command resumes from here.", stderr=True)
            raise
        destination.deliver(backtest_report(result), with_tables=True)
        journal.discard()
