"""Which columns hold stamps, dates, times of day or hours, judged by a sample of their cells."""

import re
from enum import Enum, auto

from dispatch.tables import Table
from dispatch.tables.spellings import CLOCK_START, date_part, looks_like_date
from dispatch.tables.words import plain, unbracketed

TIME_WORD = "time|date|datetime|timestamp|day|period|mtu|start|end|datum|uhrzeit|zeit|tag|utc"
_ONLY_TIME = re.compile(rf"(?:(?:{TIME_WORD}|stamp|local|unix|epoch|ms|s|of|von|bis)\b ?)+")
_HOUR = re.compile(r"(?:hour|hr|he|stunde|heure|hora|uur)(?: ?(?:of day|end\w*|begin\w*|number))?")
_CLOCK = re.compile(r"\b(?:time|hour|uhrzeit|zeit|heures?|hora|tijd)\b")
_METADATA_WORD = re.compile(r"updat|creat|publi|issue|modif|version|revis|download|retriev")
_SAMPLE_ROWS = 8


class Kind(Enum):
    STAMP = auto()
    DATE = auto()
    CLOCK = auto()
    HOUR = auto()
    """A whole number that counts the hours of a day."""


def time_kinds(table: Table, chosen: str | None) -> dict[str, Kind]:
    kinds = {}
    for position, (name, cells) in enumerate(zip(table.columns, table.cells, strict=True)):
        words = plain(name)
        named = name == chosen or bool(_ONLY_TIME.fullmatch(words) or _HOUR.fullmatch(words))
        if name != chosen and (_METADATA_WORD.search(words) or (position > 50 and not named)):
            continue
        sample = cells.first(2) + cells.sample(_SAMPLE_ROWS)
        if kind := _kind(name, list(filter(None, sample)), named=named):
            kinds[name] = kind
    # A column that is named as the time counts as one, so that its bad cells are reported.
    meant = chosen or (None if kinds else table.find("time") or table.find("hour"))
    if meant:
        kinds.setdefault(meant, Kind.HOUR if plain(meant) == "hour" else Kind.STAMP)
    return kinds


def _kind(name: str, sample: list[str], *, named: bool) -> Kind | None:
    words = plain(unbracketed(name))
    if dates := list(filter(looks_like_date, sample)):
        clocks = (text.removeprefix(date_part(text)) for text in dates)
        timed = any(re.sub(r"^[ T]00:00(?::00)?$", "", clock) for clock in clocks)
        return Kind.STAMP if timed else Kind.DATE
    if any(re.match(CLOCK_START, text, re.IGNORECASE) for text in sample):
        return Kind.CLOCK
    if _HOUR.fullmatch(words) and any(re.fullmatch(r"\d\d?(?:[.,]0)?", text) for text in sample):
        return Kind.HOUR
    if not named:  # bare numbers are times only under a header that says so and nothing else
        return None
    if any(re.fullmatch(r"\d{5}[.,]\d+|\d{10,14}", text) for text in sample):
        return Kind.STAMP
    if any(re.fullmatch(r"\d{5}|\d{8}", text) for text in sample):
        return Kind.DATE
    if _CLOCK.search(words) and any(re.fullmatch(r"[0-2]?\d\.?[0-5]\d", text) for text in sample):
        return Kind.CLOCK
    return None
