"""The time zone that a table says its stamps are written in."""

import datetime as dt
import re
from zoneinfo import ZoneInfo

from dispatch.inputs.timeseries.axis import Axis
from dispatch.tables import Table
from dispatch.tables.words import plain

_NAMED_ZONES = {  # operators write "CET" for the clock of central Europe, summer time included
    "bst": "Europe/London",  # before GMT, as in "GMT/BST"
    "utc|gmt": "UTC",
    "ces?t|mes?z": "Europe/Brussels",
    "ees?t": "Europe/Athens",
    "wet": "Europe/Lisbon",
    r"e[pd]t|et(?=\W*$)": "America/New_York",
    r"c[pd]t|ct(?=\W*$)": "America/Chicago",
    r"m[pd]t|mt(?=\W*$)": "America/Denver",
    r"p[pd]t|pt(?=\W*$)": "America/Los_Angeles",
    "aedt": "Australia/Sydney",
    "nzdt|nzt": "Pacific/Auckland",
    # Standard time all year, unless the summer time above is named as well.
    "est": "Etc/GMT+5",
    "mst": "Etc/GMT+7",
    "pst": "Etc/GMT+8",
    "aest": "Etc/GMT-10",
    "nzst": "Etc/GMT-12",
    "awst": "Australia/Perth",
    "jst": "Asia/Tokyo",
    "kst": "Asia/Seoul",
    "sgt": "Asia/Singapore",
    "sast": "Africa/Johannesburg",
    "msk": "Europe/Moscow",
}
_ALSO_COUNTRIES = ("PT", "MT")
_FIXED_ZONE = re.compile(r"(?:utc|gmt) ?([+-])([01]?\d)(?::?([0-5]\d))?", re.IGNORECASE)
_ZONE_IN_TITLE = re.compile(r"(?:time ?zone|zeitzone|times(?: are)?(?: in)?)\W+(.+)", re.IGNORECASE)
_LIKE_A_ZONE = re.compile(
    r"(?<![A-Za-z])(?!START|DT|LT|AT|DST|TEXT)[A-Z]{1,4}T(?=[)\]]|\s*$)"
    r"|(?i:(?<![a-z])(?:[aci]st|eastern|central|mountain|pacific|atlantic)(?![a-z]))"
)


def stated_zone(table: Table, axis: Axis) -> dt.tzinfo | None:
    """The zone that the settings give, or else the headers, a column of zones or the title."""
    if table.file.settings.timezone:
        return ZoneInfo(table.file.settings.timezone)
    return next(filter(None, map(_zone_in, _zone_texts(table, axis))), None)


def unknown_zones(table: Table, axis: Axis, used: dt.tzinfo) -> list[str]:
    """Warn of a name that could be several zones, as IST is, or that is not known."""
    names = [name for text in _zone_texts(table, axis) for name in _LIKE_A_ZONE.findall(text)]
    if not names or table.file.settings.timezone:
        return []
    if stated_zone(table, axis) and names[0] not in _ALSO_COUNTRIES:
        return []
    return [
        f"The file's {names[0]} names no one time zone, so the times were read in {used}. "
        f"To confirm or change that, set {table.file.setting('timezone')}."
    ]


def _zone_texts(table: Table, axis: Axis) -> list[str]:
    """The texts that may name a zone."""
    remarks = [f"{name} {table.units.get(name, '')}" for name in axis.columns]
    for name in table.columns:
        if plain(name) in ("time zone", "timezone", "tz", "zeitzone"):
            remarks += [" ".join(table.column(name).distinct()[0][:4])]  # such as EST and EDT
    return remarks + _ZONE_IN_TITLE.findall(table.title)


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
