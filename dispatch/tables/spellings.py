"""One date, or one time of day, as people and programs spell it."""

import datetime as dt
import re
from typing import Literal, NamedTuple

from dispatch.tables.words import plain

HOUR = 3600
DAY = 24 * HOUR
Order = Literal["dmy", "mdy"]
ORDERS: tuple[Order, Order] = ("dmy", "mdy")

CLOCK_START = r"\d{1,2}(?:[:h]\d\d|\s*[ap]\.?\s?m\b)"
"""How a time of day begins, in a syntax that both Python and Arrow understand."""

_MONTHS = (  # how each name begins in English, German, French, Spanish, Italian and Dutch
    "jan|ene|gen", "feb|fev", "mar|mrz|mrt|maa|mae", "apr|avr|abr", "may|mai|mag|mei",
    "jun|juin|giu", "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott", "nov", "dec|dez|dic",
)  # fmt: skip
_ZONE_HOURS = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1,
    "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3,
    "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}  # fmt: skip
_WEEKDAY = r"(?:[^\W\d]{2,10}\.?,? )?"
_YEAR_FIRST = re.compile(rf"{_WEEKDAY}(\d{{4}})([-/.]?)(\d\d?)\2(\d\d?)")
_YEAR_LAST = re.compile(rf"{_WEEKDAY}(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|(?<!-)\d\d)")
_DAY_MONTH = re.compile(r"(?:[a-z]+ )?(\d\d?)(?:st|nd|rd|th)? ?([a-z]{3,10}) ?(\d{4}|\d\d)")
_MONTH_DAY = re.compile(r"(?:[a-z]+ )?([a-z]{3,10}) (\d\d?)(?:st|nd|rd|th)? (\d{4})")
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:h.]?(?P<minute>[0-5]\d)(?::?(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\b\.?|uhr|h)?\s*\(?(?P<zone>[a-z]{1,4})?"
    r"\s*(?:(?P<sign>[+\-−])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?\)?(?:\[.*\])?"
)
_AFTER_DATE = re.compile(rf"(?:(?<=\d)T\d|[\s,_]+(?:- )?(?:{CLOCK_START}|\d\d?\.\d\d$)).*", re.I)


class Clock(NamedTuple):
    seconds: int
    """Since midnight. 24:00 is a whole day."""
    offset: int | None
    """Seconds ahead of UTC, if it is stated."""


def parse_date(text: str, order: Order) -> int | None:
    """Days since 1970. The order matters only for three numbers with the year last."""
    if found := _YEAR_FIRST.fullmatch(text):
        whole = found[2] or len(text) == 8
        return _days_since_1970(found[1], int(found[3]), found[4]) if whole else None
    if found := _YEAR_LAST.fullmatch(text):
        day, month = found.group(1, 3) if order == "dmy" else found.group(3, 1)
        return _days_since_1970(found[4], int(month), day)
    words = plain(text)
    if found := _DAY_MONTH.fullmatch(words):
        return _days_since_1970(found[3], _month(found[2]), found[1])
    if found := _MONTH_DAY.fullmatch(words):
        return _days_since_1970(found[3], _month(found[1]), found[2])
    return None


def parse_clock(text: str) -> Clock | None:
    found = _CLOCK.fullmatch(text.lower().removesuffix(" dst"))  # "DST" marks the repeated hour
    if not found or (found["zone"] and found["zone"] not in _ZONE_HOURS):
        return None
    hour = int(found["hour"])
    if found["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    second = round(float((found["second"] or "0").replace(",", ".")))
    seconds = hour * HOUR + int(found["minute"] or 0) * 60 + second
    offset = _ZONE_HOURS[found["zone"]] * HOUR if found["zone"] else None
    if found["sign"]:
        size = int(found["hours"]) * HOUR + int(found["minutes"] or 0) * 60
        offset = size if found["sign"] == "+" else -size
    return Clock(seconds, offset) if seconds <= DAY else None


def date_part(text: str) -> str:
    return _AFTER_DATE.sub("", text)


def looks_like_date(text: str) -> bool:
    """Whether a cell is a date, with or without a time. Bare digits are taken for a number."""
    if not 6 <= len(text) <= 80 or text.replace(".", "", 1).lstrip("-").isdigit():
        return False
    day = date_part(text).partition(" - ")[0]
    return any(parse_date(day, order) is not None for order in ORDERS)


def _month(name: str) -> int:
    return next((at for at, starts in enumerate(_MONTHS, 1) if re.match(starts, name)), 0)


def _days_since_1970(year: str, month: int, day: str) -> int | None:
    number = int(year)
    if len(year) == 2:
        number += 2000 if number < 70 else 1900
    try:
        date = dt.date(number, month, int(day))
    except ValueError:
        return None
    return (date - dt.date(1970, 1, 1)).days if number >= 1900 else None
