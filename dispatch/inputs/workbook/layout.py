"""Which sheet of a study's workbook holds what."""

import re
from dataclasses import replace
from difflib import get_close_matches
from math import nan

from dispatch.fleet.kinds import TABLES
from dispatch.inputs.schema import FUEL_SERIES
from dispatch.inputs.series import AXES
from dispatch.inputs.setting_keys import COMMITMENT, FORECAST, HISTORY, SERIES, Key, for_all_zones
from dispatch.system.columns import REQUIRED, Column
from dispatch.system.settings import Fuel
from dispatch.tables.words import plain

INSTRUCTIONS = "instructions"
SETTINGS = "settings"
FUELS = "fuels"
TABLE_SHEETS: dict[str, Key] = {
    **{key: ("fleet", key) for key in TABLES},
    "series": SERIES,
    "history": HISTORY,
    "forecast": FORECAST,
    "commitment": COMMITMENT,
}
"""Each sheet that is found by its name, with the study key that it fills."""
SHEET_OF = {key: name for name, key in TABLE_SHEETS.items()}
OWN_MARKS = ("_", "#")
"""A sheet whose name begins with one of these is the planner's own, and draws no warning."""

_PRICE, _CO2 = (
    replace(c, meaning=Fuel.model_fields[c.name].description or "") for c in FUEL_SERIES
)
FUEL_COLUMNS = (
    Column("name", REQUIRED, "As in the plants' column fuel.", "text"),
    replace(_PRICE, default=nan, unit="currency mwh"),  # an empty price is not one of 0
    replace(_CO2, unit="t mwh"),
)

_ROLES = (INSTRUCTIONS, SETTINGS, FUELS, *TABLE_SHEETS)


def role_of(sheet: str) -> str | None:
    """The usual name of a sheet, regardless of letter case, spaces and punctuation."""
    if sheet.startswith(OWN_MARKS):
        return None
    if re.match(r"series(\b|\d)", plain(sheet)):
        return "series"
    return next((role for role in _ROLES if _letters(role) == _letters(sheet)), None)


def role_for(key: Key) -> str | None:
    """The usual name of a sheet with this key's table. A zone's history is laid out like any."""
    return SHEET_OF.get(for_all_zones(key))


def nearest_role(sheet: str) -> str | None:
    """The usual name that a sheet's name resembles or holds, if there is any."""
    spellings = {_letters(role): role for role in _ROLES if role != INSTRUCTIONS}
    spellings |= {_letters(kind.title): key for key, kind in TABLES.items()}
    close = get_close_matches(_letters(sheet), spellings, n=1, cutoff=0.75)
    held = sorted((text for text in spellings if text in _letters(sheet)), key=len, reverse=True)
    return next((spellings[text] for text in (*close, *held)), None)


def could_be_sheet(name: str) -> bool:
    """Whether a name has neither a folder nor a file's ending."""
    return not re.search(r"[/\\]|\.[A-Za-z]\w*$", name)


def headers_of(role: str | None) -> list[str]:
    """The names by which the header row of such a sheet is found."""
    columns = FUEL_COLUMNS if role == FUELS else TABLES[role].columns if role in TABLES else ()
    return [column.name for column in columns] or list(AXES)


def _letters(name: str) -> str:
    return plain(name).replace(" ", "")
