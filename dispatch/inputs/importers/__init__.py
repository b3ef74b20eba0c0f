"""Other programs' files as ordinary studies. A file's content tells its format, not its name."""

import datetime as dt
from pathlib import Path

from dispatch.inputs.importers.imported import ImportedStudy
from dispatch.inputs.importers.pglib_uc import PGLIB_UC
from dispatch.inputs.importers.source import read_source
from dispatch.wording import listing

FORMATS = (PGLIB_UC,)


def import_study(path: Path, date: dt.date) -> ImportedStudy:
    """Convert a file, or raise `InputError`. A source without dates starts on `date`."""
    source = read_source(path)
    for known in FORMATS:
        if known.recognises(source):
            return known.convert(source, date)
    formats = listing([known.description for known in FORMATS])
    raise source.error("This is in no format that can be imported.", f"Give {formats}.")
