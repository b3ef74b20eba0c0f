"""Load a workbook's study, with its problems and warnings in terms of sheets and rows."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from dispatch.errors import InputError, Problem
from dispatch.fleet.kinds import PLANTS
from dispatch.inputs.locate import OwnSheets
from dispatch.inputs.overrides import key_path
from dispatch.inputs.setting_keys import LOAD_KEYS, in_zone, listed
from dispatch.inputs.study_file import StudyFile
from dispatch.inputs.workbook.layout import (
    FUELS,
    OWN_MARKS,
    SETTINGS,
    SHEET_OF,
    TABLE_SHEETS,
    nearest_role,
    role_of,
)
from dispatch.inputs.workbook.study import WorkbookStudy
from dispatch.system.study import ZONES, Study
from dispatch.tables.words import plain
from dispatch.wording import named

_PLANT_SHEETS = ", ".join(f"'{kind.key}'" for kind in PLANTS)
_REWORDINGS = {
    r"Name an? .* table with at least one row\.": f"Fill in a row on one of {_PLANT_SHEETS}.",
    r"Under \[demand\], name a history.*": (
        "Fill in the sheet 'history' or 'forecast', or name a file as demand.history."
    ),
    r"Name it as history under \[demand\], or set model": (
        "Fill in the sheet 'history', or set estimator.model"
    ),
    r"Under each zone, name a history.*": (
        "Name a sheet or a file for each zone, as in zones.North.history or zones.North.forecast."
    ),
    r"Name it as history under each zone, or set model": (
        "Name it for each zone, as in zones.North.history, or set estimator.model"
    ),
    r"name its history or forecast under \[(zones\..*)\]\.": (
        r"name a sheet or a file as \1.history or \1.forecast."
    ),
    r"add it to the study as \[zones\.<name>\]": "add it to the setting zones",
    r"give it a table \[zones\.<name>\] in the study": "list them in the setting zones",
    r"Add that here, or under \[recourse\] for all zones": (
        "Give the zone one, or set recourse.shortfall_cost for all zones"
    ),
    r"Name a table of lines under \[fleet\]": "Fill in the sheet 'lines'",
    r"Add it, as in timezone = .*": "Give it a value on the sheet 'settings', as in Europe/Berlin.",
    r"Add it to a table of .*, and name that as (\w+) under .*": r"Add it to the sheet '\1'.",
    r"Add it under \[fuels\], as in .* \}\.": "Add it to the sheet 'fuels'.",
    r"Write a number, with a decimal.*": "Enter it as a number, with no unit or thousands mark.",
    r"Write text in quotes\.": "Give one name.",
    r"Write a table of keys\.": "Give each of its keys a row, such as demand.scale.",
    r"belongs under \[(\w+)\]": r"belongs after '\1.'",
    r"at the top, before the first \[table\]": "on its own, with nothing before it",
    r"(\w+)( = \S+)? under \[(\w+)\]": r"\3.\1\2",
    r"Add a \[recourse\] table with .*": "Set recourse.shortfall_cost.",
    r'\[files\."(.*)"\] fits no file': r"files.\1 fits no sheet or file",
}
"""Advice that is written for a TOML file, and what takes its place."""


def load_in_own_terms(book: WorkbookStudy, load: Callable[[StudyFile, OwnSheets], Study]) -> Study:
    """Run the loader on a workbook, and add what was found in reading its sheets."""
    try:
        study = load(book, book.sheets)
    except InputError as error:
        problems = [*book.findings.problems, *(_located(book, p) for p in error.problems)]
        raise InputError(*problems, *_misnamed(book, list(book.others))) from None
    book.findings.problems.raise_if_any()
    warnings = [*sheet_warnings(book, study.overrides.values()), *study.warnings]
    notes = (*book.findings.notes, *study.notes)
    return replace(study, warnings=tuple(map(_reworded, warnings)), notes=notes)


def _located(book: WorkbookStudy, problem: Problem) -> Problem:
    if problem.key in ("fleet", "demand") and problem.row is None:
        problem = replace(problem, sheet=None)  # a table is missing, and no setting is at fault
    elif problem.file == book.label and problem.key and problem.sheet is None:
        place = book.problem(key_path(problem.key), "", "")
        problem = replace(problem, sheet=place.sheet, row=place.row)
    return replace(problem, remedy=_reworded(problem.remedy))


def _reworded(text: str) -> str:
    for pattern, replacement in _REWORDINGS.items():
        text = re.sub(pattern, replacement, text)
    return text


def _misnamed(book: WorkbookStudy, unused: list[str]) -> Iterator[Problem]:
    """The sheets that seem to be meant as a part of the study which it otherwise lacks."""
    present = {FUELS if key[0] == FUELS else SHEET_OF.get(key) for key in book.values}
    present |= {SETTINGS} if book.settings.values else set()
    for name in unused:
        role = None if name.startswith(OWN_MARKS) else nearest_role(name)
        if remedy := _advice_for_zones(book, name, role):
            yield Problem("The sheet is not used.", remedy, book.label, sheet=name)
        elif role and role not in present:
            remedy = f"Did you mean '{role}'? Then rename it."
            yield Problem("The sheet is not used.", remedy, book.label, sheet=name)


def _advice_for_zones(book: WorkbookStudy, sheet: str, role: str | None) -> str | None:
    """For a sheet such as 'zones' or 'history North', which only the settings can bring in."""
    zones, words = book.content.get(ZONES, {}), plain(sheet)
    if words == ZONES and not zones:
        return f"List the zones on the sheet '{SETTINGS}' instead, as {ZONES}."
    load = TABLE_SHEETS.get(role or "")
    meant = [zone for zone in zones if f" {plain(zone)} " in f" {words} "]
    if (
        load in LOAD_KEYS
        and meant
        and (key := in_zone(load, max(meant, key=len))) not in book.values
    ):
        return f"Name it as {'.'.join(key)} on the sheet '{SETTINGS}'."
    return None


def sheet_warnings(book: WorkbookStudy, overrides: Iterable[Any] = ()) -> Iterator[str]:
    """Tell of the sheets and fuel columns that are not used. An override may bring in a sheet."""
    yield from book.findings.warnings
    texts = (str(item) for value in overrides for item in listed(value))
    brought = {book.sheets.find(text) for text in texts}
    unused = [n for n in book.others if n not in brought and not n.startswith(OWN_MARKS)]
    misnamed = {problem.sheet: problem for problem in _misnamed(book, unused)}
    yield from map(str, misnamed.values())
    rest = [name for name in unused if name not in misnamed]
    for name in filter(role_of, rest):
        yield f"{book.label}: the sheet '{name}' is not used, since a setting names another table."
    if own := [name for name in rest if not role_of(name)]:
        yield (
            f"{book.label}: these sheets are not used: {named(own, 20)}. "
            "To mark one as your own, begin its name with _."
        )
