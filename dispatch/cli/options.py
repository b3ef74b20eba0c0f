"""The arguments that several commands share, and what is done with them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from dispatch.cli.terminal import show_report
from dispatch.errors import InputError, Problem

if TYPE_CHECKING:
    from dispatch.inputs.stored_plan import IssuedPlan
    from dispatch.reporting.page import Report
    from dispatch.system.study import Study

StudyFile = Annotated[
    Path | None,
    Argument(metavar="[STUDY]", help="A study file or workbook. Without it, the example runs."),
]
Changes = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help=(
            "Change a study key or a cell: co2_price=80, <name>.<column>=20, or with its table, as "
            "in reserves.FCR.price=9 or curves.<unit>.<MW>.heat_rate=2.5. A value may carry a "
            "unit. May be repeated."
        ),
    ),
]
Date = Annotated[
    str | None,
    Option(metavar="YYYY-MM-DD", help="The day. Default: the last with a complete forecast."),
]
Days = Annotated[int, Option(metavar="N", help="How many days to plan as one, up to 14.")]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="The result folder. Default: a new one in reports/.")
]
Force = Annotated[bool, Option("--force", help="Replace an earlier result in that place.")]
FormatName = Literal["csv", "parquet", "xlsx"]
TableFormat = Annotated[FormatName, Option("--format", help="The format of the tables.")]
NoReport = Annotated[bool, Option("--no-report", help="Write no HTML and no figures.")]
Jobs = Annotated[
    int | None, Option(metavar="N", help="Local processes. Default: up to one a core.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
]


def overrides_of(changes: list[str] | None) -> dict[str, str]:
    from dispatch.inputs.overrides import parse_assignments

    return parse_assignments(changes or ())


def open_study(path: Path | None, changes: list[str] | None) -> Study:
    from dispatch.inputs.load import load_study

    return load_study(path, overrides_of(changes))


def require_apart(out: Path | None, plan: Path) -> None:
    """A plan that was issued is never changed, not even with `--force`."""
    if out is None:
        return
    new, issued = out.resolve(), plan.resolve()
    if new.is_relative_to(issued) or (
        issued.is_relative_to(new) and (new / "summary.json").exists()
    ):
        message = f"Writing here would change the plan in {plan}, which must stay as it was issued."
        raise InputError(Problem(message, "Name a folder beside it.", str(out), key="--out"))


@dataclass(frozen=True)
class Destination:
    """Where a report goes. An occupied or unwritable folder is refused here, before any work."""

    folder: Path | None
    force: bool
    file_format: FormatName
    no_report: bool

    def __post_init__(self) -> None:
        from dispatch.reporting.folder import DEFAULT_PARENT, require_free
        from dispatch.reporting.places import require_writable

        if self.folder is not None:
            require_free(self.folder, self.force)
        require_writable(self.folder or DEFAULT_PARENT, "Name another folder with --out.")

    def plan(self) -> IssuedPlan | None:
        """The one that `--force` is about to replace."""
        from dispatch.inputs.stored_plan import read_plan

        with suppress(InputError):
            return read_plan(self.folder) if self.folder and self.force else None
        return None

    def deliver(self, report: Report, with_tables: bool = False) -> None:
        from dispatch.reporting.contents import report_files
        from dispatch.reporting.folder import new_folder_name, write_folder
        from dispatch.reporting.fonts import with_font_warning
        from dispatch.reporting.tables import sheet_warnings

        if self.file_format == "xlsx":
            report = replace(report, warnings=[*report.warnings, *sheet_warnings(report.tables)])
        report = report if self.no_report else with_font_warning(report)
        folder = self.folder or new_folder_name(report.kind)
        write_folder(folder, report_files(report, self.file_format, not self.no_report), self.force)
        show_report(report, folder if self.no_report else folder / "report.html", with_tables)
