"""The command that turns another program's file into a study: `import`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dispatch.cli.terminal import say, show_warnings


def import_(
    source: Annotated[
        Path,
        Argument(
            metavar="SOURCE",
            help="A MATPOWER case (.m), a PyPSA network (a CSV folder or netCDF), "
            "or a pglib-uc case (JSON).",
        ),
    ],
    out: Annotated[Path, Option(metavar="DIR", help="A new or empty folder for the study.")],
    date: Annotated[
        str,
        Option(
            metavar="YYYY-MM-DD",
            help="The day on which a source without dates starts, at 00:00 UTC. "
            "It only labels the hours.",
        ),
    ] = "2024-01-01",
) -> None:
    """Turn a MATPOWER, PyPSA or pglib-uc case into a study with its tables."""
    from dispatch.inputs.importers import import_study
    from dispatch.inputs.importers.imported import STUDY_FILE
    from dispatch.planning.dates import parse_date
    from dispatch.reporting.folder import write_new_files
    from dispatch.reporting.places import require_writable

    require_writable(out, "Name another folder with --out.")
    study = import_study(source, parse_date(date, "--date"))
    write_new_files(out, study.files())
    say(study.origin)
    show_warnings(study.warnings)
    say(f"Written: {out / STUDY_FILE} and its tables. To plan it, run:", "green")
    say(f"  dispatch schedule {shlex.quote(str(out / STUDY_FILE))} {study.schedule_options}")
