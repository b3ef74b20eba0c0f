"""The commands that get a study ready: `init`, `check` and `history`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from dispatch.cli import options as o
from dispatch.cli.terminal import say, show_blocks, show_warnings
from dispatch.errors import InputError, Problem
from dispatch.inputs.bundled import DEFAULT_EXAMPLE, EXAMPLES

Timezone = Annotated[
    str | None, Option(metavar="ZONE", help="Of stamps with no offset, such as Europe/Berlin.")
]
Area = Annotated[str | None, Option(help="One area of a file with several.")]
Quantity = Annotated[
    Literal["load", "net_load"], Option(help="net_load is load less wind and solar.")
]
_MOST_FAULTS_SHOWN = 15


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    more_files: Annotated[list[str] | None, Argument(hidden=True, metavar="")] = None,
    example: Annotated[
        str | None,
        Option(metavar="NAME", help=f"{' or '.join(EXAMPLES)}. Default: {DEFAULT_EXAMPLE}."),
    ] = None,
    workbook: Annotated[
        bool, Option("--workbook", help="Write one workbook. Alone, it is an empty template.")
    ] = False,
    history: Annotated[
        list[str] | None, Option(metavar="FILE...", help="Load history: files, or their folder.")
    ] = None,
    timezone: Timezone = None,
    area: Area = None,
    quantity: Quantity = "load",
) -> None:
    """Write a commented study with its tables, or a workbook, ready to edit."""
    from dispatch.inputs import starter
    from dispatch.reporting.folder import write_new_files
    from dispatch.reporting.places import require_writable

    require_writable(folder, "Choose another folder.")
    name, notes = example or DEFAULT_EXAMPLE, list[str]()
    is_template = workbook and not (example or history)
    if history:
        names = [*history, *(more_files or ())]
        files, notes = starter.own_history_files(names, timezone, area, quantity, name)
    elif more_files or timezone or area or quantity != "load":
        message = "Further files, --timezone, --area and --quantity describe your own history."
        raise InputError(Problem(message, "Name its files after --history."))
    else:
        files = starter.template_files() if is_template else starter.example_files(name)
    if workbook and not is_template:
        files = starter.as_workbook(files)
    write_new_files(folder, files)
    show_blocks(notes)
    study = folder / next(iter(files))
    if is_template:
        say(f"Written: {study}. Fill it in as its first sheet says, and then run:", "green")
    else:
        edit = ". Edit it" if workbook else " and its tables. Edit them"
        say(f"Written: {study}{edit}, and then run:", "green")
    say(f"  dispatch schedule {study}")
    if history:
        say(f"Put new downloads into {folder / starter.HISTORY_FOLDER}: every run reads them all.")


def check(
    study: o.StudyFile = None,
    date: o.Date = None,
    changes: o.Changes = None,
    everything: Annotated[bool, Option("--all", help="List every gap and fault.")] = False,
) -> None:
    """List every input problem, and the history's quality."""
    from dispatch.reporting.quality import describe_fleet, quality_blocks
    from dispatch.reporting.weather_history import weather_grids
    from dispatch.workflows.check import check_inputs, history_quality

    loaded = o.open_study(study, changes)
    say(loaded.title, "bold")
    show_blocks([describe_fleet(loaded), *loaded.notes])
    most = None if everything else _MOST_FAULTS_SHOWN
    for zone in loaded.by_zone:
        if zone.history is not None:
            if zone.zone:
                say("")
                say(f"The zone {zone.zone}", "bold")
            quality = history_quality(zone.history, zone.settings)
            show_blocks(quality_blocks(quality, zone.settings.demand.screen, most))
    show_blocks(list(weather_grids(loaded)))
    say("")
    show_warnings(loaded.warnings)
    day, warnings = check_inputs(loaded, date)
    show_warnings(warnings)
    if count := len(loaded.warnings) + len(warnings):
        these = "the warning" if count == 1 else f"the {count} warnings"
        say(f"No problems found in the input for {day}, apart from {these} above.", "yellow")
    else:
        say(f"No problems found in the input for {day}.", "green")


def history(
    files: Annotated[list[str], Argument(metavar="FILE...", help="Actuals and forecasts.")],
    out: Annotated[Path, Option(metavar="FILE", help="A .csv, .parquet or .xlsx file.")],
    timezone: Timezone = None,
    area: Area = None,
    quantity: Quantity = "load",
    force: o.Force = False,
    time_column: Annotated[str | None, Option(help="The column of time stamps.")] = None,
    actual_column: Annotated[str | None, Option(help="The column of actual load.")] = None,
    forecast_column: Annotated[str | None, Option(help="The column of forecast load.")] = None,
    unit: Annotated[str | None, Option(help="kW, MW, GW, or kWh, MWh, GWh per interval.")] = None,
    hour_ending: Annotated[
        bool | None, Option("--hour-ending/--hour-starting", help="What a stamp marks.")
    ] = None,
    decimal: Annotated[str | None, Option(help="The decimal mark: . or ,")] = None,
    date_order: Annotated[str | None, Option(help="dmy or mdy.")] = None,
    encoding: Annotated[str | None, Option(help="A code page, such as cp1250.")] = None,
    separator: Annotated[str | None, Option(help="The character between cells.")] = None,
    sheet: Annotated[str | None, Option(help="The workbook's sheet.")] = None,
) -> None:
    """Join operators' exports into one clean table of load."""
    from dispatch.inputs.loose_files import read_loose_history
    from dispatch.reporting.folder import write_file
    from dispatch.reporting.places import require_writable
    from dispatch.reporting.tables import format_of, table_bytes

    reading = {
        "time_column": time_column,
        "actual_column": actual_column,
        "forecast_column": forecast_column,
        "unit": unit,
        "hour_ending": hour_ending,
        "decimal": decimal,
        "date_order": date_order,
        "encoding": encoding,
        "separator": separator,
        "sheet": sheet,
    }
    file_format = format_of(out)
    require_writable(out.parent, "Name a file in another folder with --out.")
    inputs, record = read_loose_history(files, timezone, area, quantity, reading)
    if out.resolve() in [file.path.resolve() for file in inputs]:
        raise InputError(Problem("This is one of the input files.", "Choose a new name.", str(out)))
    table = record.history.to_table(timezone or "UTC")
    write_file(out, table_bytes("history", table, file_format), force)
    show_blocks(record.notes)
    show_warnings(record.warnings)
    say(f"Written: {out}, {len(table):,} rows of {record.history.step_minutes} minutes.", "green")
