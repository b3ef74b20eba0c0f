"""The commands about one day: `schedule`, `replan`, `settle` and `fit`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from dispatch.cli import INTERRUPTED
from dispatch.cli import options as o

IssuedFolder = Annotated[
    Path, Option("--plan", metavar="DIR", help="The folder of a schedule, or of a re-plan.")
]
StateFile = Annotated[
    Path | None,
    Option(metavar="FILE", help="Meter readings: name, and any of output_mw, hours and level_mwh."),
]


def schedule(
    study: o.StudyFile = None,
    date: o.Date = None,
    days: o.Days = 1,
    after: Annotated[
        Path | None, Option(metavar="DIR", help="Start from the state in which this result ended.")
    ] = None,
    state: StateFile = None,
    changes: o.Changes = None,
    out: o.Out = None,
    force: o.Force = False,
    file_format: o.TableFormat = "csv",
    no_report: o.NoReport = False,
) -> None:
    """Find the schedule with the least expected cost."""
    from dispatch.analysis.explain import RivalCosts
    from dispatch.cli.searching import shown_search
    from dispatch.inputs.meters import read_readings
    from dispatch.inputs.stored_state import read_state
    from dispatch.reporting.schedule import schedule_report
    from dispatch.reporting.schedule.origin import replacing
    from dispatch.workflows.schedule import solve_days

    destination = o.Destination(out, force, file_format, no_report)
    loaded = o.open_study(study, changes)
    loaded, readings = read_readings(state, loaded) if state else (loaded, None)
    with shown_search(loaded.settings.currency) as watch:
        plan = solve_days(loaded, date, days, read_state(after) if after else None, readings)
        rivals = RivalCosts() if no_report else RivalCosts.of(plan)
    destination.deliver(schedule_report(plan, rivals, replaces=replacing(destination.plan())))
    if watch.is_stopped:
        raise Exit(INTERRUPTED)


def replan(
    plan: IssuedFolder,
    at: Annotated[
        str, Option(metavar="TIME", help='The local time, such as "2025-01-15 11:00" or 11:00.')
    ],
    study: o.StudyFile = None,
    state: StateFile = None,
    changes: o.Changes = None,
    out: o.Out = None,
    force: o.Force = False,
    file_format: o.TableFormat = "csv",
    no_report: o.NoReport = False,
) -> None:
    """Plan the rest of the day again, and say what to do differently.

    The study is read as it is now, with new outages, forecasts, prices and actuals.
    """
    from dispatch.cli.searching import shown_search
    from dispatch.inputs.stored_plan import read_plan
    from dispatch.reporting.replan import replan_report
    from dispatch.workflows.replan import replan as plan_again

    o.require_apart(out, plan)
    destination, issued = o.Destination(out, force, file_format, no_report), read_plan(plan)
    loaded = o.open_study(study, changes)
    with shown_search(loaded.settings.currency) as watch:
        result = plan_again(loaded, issued, at, state)
    destination.deliver(replan_report(result), with_tables=True)
    if watch.is_stopped:
        raise Exit(INTERRUPTED)


def settle(
    plan: IssuedFolder,
    study: o.StudyFile = None,
    metered: Annotated[
        Path | None,
        Option(metavar="FILE", help="What the plants really gave, laid out as the schedule is."),
    ] = None,
    changes: o.Changes = None,
    out: o.Out = None,
    force: o.Force = False,
    file_format: o.TableFormat = "csv",
    no_report: o.NoReport = False,
) -> None:
    """Give a plan's realised cost, and why it differs from the expected one."""
    from dispatch.inputs.stored_plan import read_plan
    from dispatch.reporting.settle import settle_report
    from dispatch.workflows.settle import cost_with_foresight
    from dispatch.workflows.settle import settle as settle_plan

    o.require_apart(out, plan)
    destination, issued = o.Destination(out, force, file_format, no_report), read_plan(plan)
    result = settle_plan(o.open_study(study, changes), issued, metered)
    foresight_cost = None if no_report else cost_with_foresight(result.settlement)
    destination.deliver(settle_report(result, foresight_cost), with_tables=True)


def fit(
    study: o.StudyFile = None,
    date: o.Date = None,
    changes: o.Changes = None,
    out: o.Out = None,
    force: o.Force = False,
    file_format: o.TableFormat = "csv",
    no_report: o.NoReport = False,
) -> None:
    """Show each interval's distribution of demand against its data."""
    from dispatch.reporting.fit import fit_report
    from dispatch.workflows.fit import fit as fit_demand

    destination = o.Destination(out, force, file_format, no_report)
    loaded = o.open_study(study, changes)
    destination.deliver(fit_report(loaded, fit_demand(loaded, date)))
