"""Other programs' files as ordinary studies. A file's content tells its format, not its name."""

import datetime as dt
from pathlib import Path

from dispatch.errors import InputError, Problem
from dispatch.inputs.importers.imported import YEARS, ImportedStudy
from dispatch.inputs.importers.matpower import MATPOWER
from dispatch.inputs.importers.pglib_uc import PGLIB_UC
from dispatch.inputs.importers.pypsa_network import PYPSA
from dispatch.inputs.importers.source import read_source

FORMATS = (MATPOWER, PYPSA, PGLIB_UC)


def import_study(path: Path, date: dt.date) -> ImportedStudy:
    """Convert a file, or raise `InputError`. A source without dates starts on `date`."""
    if date.year not in YEARS:
        remedy = f"Choose a day in the years {YEARS[0]} to {YEARS[-1]}."
        raise InputError(Problem(f"A study cannot start on {date}.", remedy, key="--date"))
    source = read_source(path)
    for known in FORMATS:
        if known.recognises(source):
            return known.convert(source, date)
    *others, last = (known.description for known in FORMATS)
    formats = f"{', '.join(others)} or {last}"
    raise source.error("This is in no format that can be imported.", f"Give {formats}.")
