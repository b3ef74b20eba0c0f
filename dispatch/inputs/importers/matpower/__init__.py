"""MATPOWER's case files, as their DC optimal power flow for 24 equal hours."""

import datetime as dt
import re
from collections.abc import Iterator
from pathlib import PurePath

import numpy as np

from dispatch.inputs.importers.draft import finish
from dispatch.inputs.importers.imported import ImportedStudy
from dispatch.inputs.importers.matpower.case import Case, read_case
from dispatch.inputs.importers.matpower.checks import require_sound
from dispatch.inputs.importers.matpower.tables import draft_tables, forecast_mw
from dispatch.inputs.importers.source import Format, Source
from dispatch.tables.words import counted, printable
from dispatch.wording import listing

_HOURS = 24
_OWN_WORDS = re.compile(rb"baseMVA[ \t]*+=|mpc(?:\.(?:version|bus|gen|branch))?[ \t]*+=")
_OTHER = re.compile(rb"\x89HDF|CDF|\s*+\{")
_BINARY = re.compile(rb"MATLAB [0-9.]+ MAT-file")


def _recognises(source: Source) -> bool:
    text = source.content.replace(b"\0", b"")  # UTF-16 then reads as ASCII
    return bool(_BINARY.match(text) or (not _OTHER.match(text) and _OWN_WORDS.search(text)))


def _convert(source: Source, date: dt.date) -> ImportedStudy:
    if _BINARY.match(source.content):
        remedy = "In MATPOWER, write it as text with savecase('case.m', mpc), and import that."
        raise source.error("This is a binary file of MATLAB.", remedy)
    case = read_case(source)
    with np.errstate(all="ignore"):  # `finish` refuses what has overflowed
        require_sound(case, source)
        draft = draft_tables(case)
    tables, series = finish(draft, source)
    file, load_mw = PurePath(printable(source.path.name, 100)), forecast_mw(case)
    return ImportedStudy(
        name=f"MATPOWER {file.stem}",
        origin=f"Imported from the MATPOWER case {file}: {draft.contents()}. The study repeats its "
        f"DC optimal power flow for {_HOURS} hours from 00:00 UTC on {date}. That has no use for "
        "voltages, reactive power, resistances, emergency ratings, ramps or start costs.",
        currency="USD",
        date=date,
        hours=_HOURS,
        commitment="given",
        demand_mw=[load_mw] * _HOURS if load_mw else (),
        tables=tables,
        series=series,
        differences=[*_unread(case), *draft.differences()],
    )


def _unread(case: Case) -> Iterator[str]:
    if case.unread_fields:
        yield (
            "These fields are no part of a plain DC optimal power flow, and were left out: "
            f"{listing(case.unread_fields, 20)}."
        )
    if len(case.matrices["gencost"]) > len(case.matrices["gen"]):
        yield "The costs of reactive power were left out, as in MATPOWER's DC optimal power flow."
    if rows := [str(row) for row in dict.fromkeys(case.skipped_rows)]:
        yield (
            f"The code in {counted(len(rows), 'row')} was not run, and assigns nothing on which "
            f"the optimum depends: {listing(rows)}."
        )


MATPOWER = Format("a MATPOWER case (.m)", _recognises, _convert)
