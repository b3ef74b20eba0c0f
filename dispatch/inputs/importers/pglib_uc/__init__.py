"""The unit commitment cases of the IEEE PES Power Grid Library, pglib-uc."""

import datetime as dt
import re
from pathlib import PurePath

from dispatch.errors import InputError
from dispatch.inputs.importers.imported import ImportedStudy
from dispatch.inputs.importers.json_file import read_json
from dispatch.inputs.importers.pglib_uc.checks import refusals
from dispatch.inputs.importers.pglib_uc.differences import differences
from dispatch.inputs.importers.pglib_uc.schema import Case
from dispatch.inputs.importers.pglib_uc.tables import fleet_series, fleet_tables, study_names
from dispatch.inputs.importers.source import Format, Source
from dispatch.tables.words import counted, printable
from dispatch.wording import listing

_OPENING = re.compile(rb"[\x80-\xff]{0,3}\s*\{")  # after any byte order mark
_OWN_KEY = re.compile(rb'"(?:time_periods|thermal_generators|renewable_generators)"')


def _recognises(source: Source) -> bool:
    text = source.content.replace(b"\0", b"")  # UTF-16 then reads as ASCII
    return bool(_OPENING.match(text) and _OWN_KEY.search(text))


def _convert(source: Source, date: dt.date) -> ImportedStudy:
    case = read_json(Case, source)
    if problems := [source.problem(*refusal) for refusal in refusals(case)]:
        raise InputError(*problems)
    names, file = study_names(case), PurePath(printable(source.path.name, 100))
    contents = [
        counted(len(case.thermal_generators), "thermal unit"),
        counted(len(case.renewable_generators), "renewable"),
        counted(case.time_periods, "hour"),
    ]
    return ImportedStudy(
        name=f"pglib-uc {file.stem}",
        origin=f"Imported from the pglib-uc case {file}: {listing(contents)}. The case has no "
        f"dates, so its first hour is put at 00:00 UTC on {date}.",
        currency="USD",
        date=date,
        hours=case.time_periods,
        commitment="optimise",
        demand_mw=case.demand,
        tables=fleet_tables(case, names),
        series=fleet_series(case, names),
        differences=list(differences(case, names)),
    )


PGLIB_UC = Format("a unit commitment case of pglib-uc (JSON)", _recognises, _convert)
