"""A unit as a planner writes it, such as `Btu/kWh` or `mw_per_min`, and exact conversions."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dispatch.arrays import Floats
from dispatch.inputs.key_units import UNITS, Unit

_CURRENCIES = {"eur": "€|euros?", "usd": r"\$|dollars?", "gbp": "£", "jpy": "¥", "chf": "sfr"}
"""These are understood in any study, beside its own currency."""
_SPELLINGS = {
    "minute": "mins?|minutes",
    "h": "hours?|hrs?|std",
    "s": "seconds?|secs?",
    "day": "d|days",
    "week": "weeks",
    "t": "tonnes?",
    "lb": "lbs",
    "therm": "therms",
    "mmbtu": "dth",
    "cent": "cts?|cents|¢|pence",
    "thousand": "teur",
    "percent": "%|pct",
    "share": "pu|fraction|starts",
    **_CURRENCIES,
}
_CARRIERS = {
    **dict.fromkeys(("th", "thermal", "heat", "fuel"), "thermal"),
    **dict.fromkeys(("el", "e", "electric"), "electric"),
}
_DAILY_AMOUNTS = ("mwh", "t", "share")
_REWRITES = {
    r"p\.\s?u\.?": "pu",
    r"[_*·.()\[\]]": " ",
    r"\b([kmg]w)\^?2": r"\1 \1 ",
    r"\b([kmg]wh?|[kmg]j)-?(th|el|e)\b": r"\1 \2",
    r"\b([kmg]w)t\b": r"\1 th",
    r"(?<=[a-z])-(?=[a-z])": " ",
    r"/": " per ",
    r"%": " % ",
    r"^\s*(?:in|1(?= +per))\b|\bof\b|\bper +(?:start|stop)\b|(?<=[tg]) *co2\b": " ",
    r"\b[cp](?= +per\b)": "cent",
}
"""Applied in this order, they leave only units, carriers and "per"."""
_NUMBER = re.compile(r"[-\d.,]*")


@dataclass(frozen=True)
class StatedUnit:
    text: str
    unit: Unit
    carrier: str = ""
    """"thermal" for MWth, "electric" for MWel, and otherwise empty."""
    foreign_currency: str = ""
    """The currency that it names, unless that is the study's."""


def parse_unit(text: str, currency: str, numerator: str = "") -> StatedUnit | None:
    """None unless all of the text is a unit. One like "per day" starts from the `numerator`."""
    if _NUMBER.fullmatch(text):  # a wide table's first row holds thousands
        return None
    words, own = _words(text, currency), _usual(currency.casefold())
    if not words or words[0] in _CARRIERS:
        return None
    parts, foreign = [numerator] if words[0] == "per" else [], ""
    for word in (word for word in words if word not in ("per", *_CARRIERS)):
        named = _usual(word.removeprefix("k"))
        if word not in UNITS and named in (*_CURRENCIES, "currency"):
            is_own = named in (own, "currency") or (word == "$" and own.endswith("d"))
            foreign = "" if is_own else named.upper()
            parts.append("thousand" if word.startswith("k") else "currency")
        else:
            parts.append(_usual(word))
    if not UNITS.issuperset(parts):
        return None
    carrier = next((_CARRIERS[word] for word in words if word in _CARRIERS), "")
    return StatedUnit(text, Unit(tuple(parts)), carrier, foreign)


def _words(text: str, currency: str) -> list[str]:
    text, label = (unicodedata.normalize("NFKC", each).casefold() for each in (text, currency))
    if label.strip():
        text = re.sub(rf"(?<![^\W_])(k?){re.escape(label)}(?![^\W_])", r" \1currency ", text)
    for pattern, replacement in _REWRITES.items():
        text = re.sub(pattern, replacement, text)
    return text.split()


@lru_cache(maxsize=1 << 12)
def _usual(word: str) -> str:
    return next((usual for usual, others in _SPELLINGS.items() if re.fullmatch(others, word)), word)


def is_convertible(unit: Unit, wanted: Unit) -> bool:
    """Whether the two measure the same quantity.

    An efficiency and a heat rate are both pure numbers, but % is no unit for the one nor Btu/kWh
    for the other. A column without a unit of its own holds a daily amount, and converts nothing.
    """
    if not wanted:
        return unit.parts in ((amount, *per) for amount in _DAILY_AMOUNTS for per in ((), ("day",)))
    alike = unit.is_share == wanted.is_share or unit.size == wanted.size
    return alike and unit.dimension == wanted.dimension


def convert(values: Floats, unit: Unit, wanted: Unit) -> Floats:
    """A share per day becomes the share per hour that compounds to it."""
    if not wanted or unit.size == wanted.size:
        return values
    if compounds(unit, wanted):
        share = Unit(wanted.parts[:1])
        shares = convert(values, Unit(unit.parts[:1]), share)
        periods = Unit((*share.parts, *unit.parts[1:])).size / wanted.size
        return np.where(shares > 1, shares, 1 - np.maximum(1 - shares, 0) ** float(periods))
    factor = unit.size / wanted.size
    with np.errstate(over="ignore"):
        return values * float(factor.numerator) / float(factor.denominator)


def compounds(unit: Unit, wanted: Unit) -> bool:
    return unit.is_share and wanted.is_share and unit.parts[1:] != wanted.parts[1:]
