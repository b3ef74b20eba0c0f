"""The commands about one day: `schedule` and `fit`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from dispatch.cli import options as o


def schedule(
    study: o.StudyFile = None,
    date: o.Date = None,
    days: o.Days = 1,
    after: Annotated[
        Path | None, Option(metavar="DIR", help="Start from the state in which this result ended.")
    ] = None,
    changes: o.Changes = None,
    out: o.Out = None,
    force: o.Force = False,
    file_format: o.TableFormat = "csv",
    no_report: o.NoReport = False,
) -> None:
    """Find the schedule with the least expected cost."""
    from dispatch.analysis.explain import cost_on_forecast_alone
    from dispatch.inputs.stored_state import read_state
    from dispatch.reporting.schedule import schedule_report
    from dispatch.workflows.schedule import solve_days

    destination = o.Destination(out, force, file_format, no_report)
    loaded = o.open_study(study, changes)
    plan = solve_days(loaded, date, days, read_state(after) if after else None)
    destination.deliver(schedule_report(plan, None if no_report else cost_on_forecast_alone(plan)))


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
    destination.deliver(fit_report(fit_demand(o.open_study(study, changes), date)))
