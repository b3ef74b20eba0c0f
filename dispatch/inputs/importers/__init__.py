"""Other programs' files as ordinary studies. A file's content tells its format, not its name."""

import datetime as dt
from pathlib import Path

from dispatch.errors import InputError, Problem
from dispatch.inputs.importers.imported import ImportedStudy
from dispatch.inputs.importers.pglib_uc import PGLIB_UC
from dispatch.inputs.importers.source import read_source
from dispatch.wording import listing

FORMATS = (PGLIB_UC,)
_YEARS = range(1971, 2199)
"""Those in which a plan of any length has time stamps that the table reader takes."""


def import_study(path: Path, date: dt.date) -> ImportedStudy:
    """Convert a file, or raise `InputError`. A source without dates starts on `date`."""
    if date.year not in _YEARS:
        remedy = f"Choose a day in the years {_YEARS[0]} to {_YEARS[-1]}."
        raise InputError(Problem(f"A study cannot start on {date}.", remedy, key="--date"))
    source = read_source(path)
    for known in FORMATS:
        if known.recognises(source):
            return known.convert(source, date)
    formats = listing([known.description for known in FORMATS])
    raise source.error("This is in no format that can be imported.", f"Give {formats}.")
