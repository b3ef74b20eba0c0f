"""Units of power and energy in headers, and their conversion to MW."""

import re
from dataclasses import replace

from dispatch.system.horizon import HOUR
from dispatch.system.profiles import Profile
from dispatch.tables import Table
from dispatch.tables.words import plain

_PREFIX_TO_MEGA = {"k": 1e-3, "M": 1.0, "G": 1e3, "T": 1e6}
_UNIT = re.compile(r"(?:^| )(?:in )?([kmgt])w(h?)\b")
_GLUED_UNIT = re.compile(r"(?<=[a-z])(?=(?:kW|[KMGT][Ww])[Hh]?\b)")
"""Sought only in a load, such as ActualLoadGW: a series may be called PricePerMWh."""
_IN_TITLE = re.compile(r"\b(?:units?|einheit|in) ([kmgt]wh?)\b")
_PRICE = re.compile(
    r"[€$£]|/\s*[kmg]w|(?<![a-z])(?:per|eur|euro|usd|gbp|chf|price|preis|prix|cost)(?![a-z])",
    re.IGNORECASE,
)


def without_unit(header: str) -> str:
    """A header's plain words, less its unit."""
    return _UNIT.sub("", plain(_GLUED_UNIT.sub(" ", header))).strip()


def stated_unit(table: Table, column: str) -> str | None:
    """The unit of power or energy that the file gives a column. A price per MWh has none."""
    for text in (table.units.get(column, ""), column):
        if _PRICE.search(text):
            return None
        if unit := _unit_in(text):
            return unit
    return None


def load_unit(table: Table, column: str) -> str | None:
    """A load's unit, from the settings, or else the header, a column of units or the title."""
    remarks = _IN_TITLE.findall(plain(table.title))
    if units := table.find("unit"):
        remarks[:0] = table.column(units).cells.first(1)
    remarks[:0] = _GLUED_UNIT.split(column)[1:]
    told = (table.file.settings.unit, stated_unit(table, column), *map(_unit_in, remarks))
    return next(filter(None, told), None)


def _unit_in(text: str) -> str | None:
    found = _UNIT.search(plain(text))
    return f"{found[1].upper().replace('K', 'k')}W{found[2]}" if found else None


def to_megawatts(profile: Profile, unit: str) -> Profile:
    """Convert a profile to MW. Energy becomes the mean power over its period."""
    values = profile.values * _PREFIX_TO_MEGA[unit[0]]
    if unit.endswith("h"):
        values = values * (HOUR / (profile.ends - profile.starts))
    return replace(profile, values=values)
