"""The time zone that a table says its stamps are written in."""

from __future__ import annotations

import datetime as dt
import re
from zoneinfo import ZoneInfo

from dispatch.inputs.tables import Table
from dispatch.inputs.tables.words import plain
from dispatch.inputs.timeseries.axis import Axis

_NAMED_ZONES = {  # operators write "CET" for the clock of central Europe, summer time included
    "utc|gmt": "UTC",
    "ces?t|mes?z": "Europe/Brussels",
    "ees?t": "Europe/Athens",
    "wet": "Europe/Lisbon",
    "ept": "America/New_York",
    "cpt": "America/Chicago",
    "ppt": "America/Los_Angeles",
    "est": "Etc/GMT+5",
}
_FIXED_ZONE = re.compile(r"(?:utc|gmt) ?([+-])([01]?\d)(?::?([0-5]\d))?", re.IGNORECASE)
_ZONE_IN_TITLE = re.compile(r"(?:time ?zone|zeitzone|times(?: are)?(?: in)?)\W+(.+)", re.IGNORECASE)
_ABBREVIATION = re.compile(r"[(\[]([A-Z]{1,4}T)[)\]]")


def stated_zone(table: Table, axis: Axis) -> dt.tzinfo | None:
    """The zone that the settings give, or else the headers, a column of zones or the title."""
    if table.file.settings.timezone:
        return ZoneInfo(table.file.settings.timezone)
    remarks = [f"{name} {table.units.get(name, '')}" for name in axis.columns]
    for name in table.columns:
        if plain(name) in ("time zone", "timezone", "tz", "zeitzone"):
            remarks += table.column(name).select(slice(1)).texts.to_pylist()
    remarks += _ZONE_IN_TITLE.findall(table.title)
    return next(filter(None, map(_zone_in, remarks)), None)


def unknown_zones(table: Table, axis: Axis, used: dt.tzinfo) -> list[str]:
    """Warn of an abbreviation that could be several zones, as IST is, or that is not known."""
    names = _ABBREVIATION.findall(" ".join(axis.columns))
    if not names or stated_zone(table, axis):
        return []
    return [
        f"The header's {names[0]} names no one time zone, so the times were read in {used}. "
        f"To confirm or change that, set {table.file.setting('timezone')}."
    ]


def _zone_in(text: str) -> dt.tzinfo | None:
    for name in re.findall(r"[A-Z][a-z]+(?:/[A-Z][A-Za-z_]+)+", text):
        try:
            return ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            continue  # such as Date/Time
    if fixed := _FIXED_ZONE.search(text):
        size = dt.timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return dt.timezone(size if fixed[1] == "+" else -size)
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text)
    for names, zone in _NAMED_ZONES.items():
        if re.search(rf"\b(?:{names})\b", words, re.IGNORECASE):
            return ZoneInfo(zone)
    return None
