"""The words and the unit in the name of a column or a key, such as `ramp_up_mw_per_h`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import prod

from dispatch.tables.words import plain

_UNITS = {
    "power": {"W": 1e-6, "kW": 1e-3, "MW": 1, "GW": 1e3},
    "energy": {
        "Wh": 1e-6,
        "kWh": 1e-3,
        "MWh": 1,
        "GWh": 1e3,
        "TWh": 1e6,
        "MJ": 1 / 3600,
        "GJ": 1 / 3.6,
        "Btu": 0.293071e-6,
        "MMBtu": 0.293071,
    },
    "time": {"s": 1 / 3600, "minute": 1 / 60, "h": 1, "day": 24, "week": 168, "year": 8760},
    "mass": {"g": 1e-6, "lb": 453.592e-6, "kg": 1e-3, "t": 1, "kt": 1e3},
    "money": {"cent": 0.01, "currency": 1, "thousand": 1e3},
    "share": {"percent": 0.01, "share": 1},
}
"""For each quantity, its units with their sizes."""
_BY_WORD = {
    unit.lower(): (quantity, size, unit)
    for quantity, units in _UNITS.items()
    for unit, size in units.items()
}
UNIT_WORDS = frozenset({*_BY_WORD, "per"})
_PLURALS = {"s": "seconds", "h": "hours"} | {
    unit: f"{unit}s" for unit in ("minute", "day", "week", "year", "cent", "thousand", "share")
}

_SYMBOLS = {"/": " per ", "%": " percent ", r"\bk[€$£]": " thousand ", "[€$£¥]": " currency "}
_SYNONYMS = {
    "min": "minimum",
    "max": "maximum",
    "minute": "minutes|mins|m$",
    "h": "hours?|hrs?",
    "s": "seconds?|secs?",
    "day": "days|d",
    "year": "years|yr|y",
    "week": "weeks",
    "t": "tonnes?|tons?",
    "lb": "lbs",
    "mw": "mwe|mw el|megawatts?",
    "currency": "eur|euros?|usd|gbp|chf",
    "thousand": "keur|teur|kusd",
    "cent": "ct|cents",
    "percent": "pct|per cent",
    "share": "pu|p u",
    "start": "start ?up",
    "stop": "shut ?down",
    "min up": "min up ?time",
    "min down": "min down ?time",
    "ramp": "ramping|ramp rate",
    "pump": "pumping",
    "cost": "costs|(?<= )price",
    "": "(?<= )in|(?<=ramp up )rate|(?<=ramp down )rate",
}
"""Each usual spelling, with a pattern for the others. They are applied in this order."""


@dataclass(frozen=True)
class Unit:
    """A unit as parts that divide each other: ("mw", "h") is MW per hour. It may be empty."""

    parts: tuple[str, ...]

    def __bool__(self) -> bool:
        return bool(self.parts)

    def __str__(self) -> str:
        first, *divisors = (_BY_WORD[part][2] for part in self.parts)
        return " per ".join([_PLURALS.get(first, first), *divisors])

    @property
    def quantities(self) -> tuple[str, ...]:
        return tuple(_BY_WORD[part][0] for part in self.parts)

    @property
    def size(self) -> float:
        first, *divisors = (_BY_WORD[part][1] for part in self.parts)
        return first / prod(divisors)


@lru_cache(maxsize=1024)
def words_of(name: str) -> tuple[str, ...]:
    """Lower-case words in their usual spelling: "StartupCost (€)" gives start, cost, currency."""
    text = re.sub(r"(?<=[a-z])(?=[kMG]W|(?!Wh)[A-Z][a-z])", " ", name)
    for symbol, word in _SYMBOLS.items():
        text = re.sub(symbol, word, text)
    text = plain(text)
    for usual, others in _SYNONYMS.items():
        text = re.sub(rf"\b(?:{others})\b", usual, text)
    return tuple(text.split())


def split_unit(words: Sequence[str]) -> tuple[list[str], Unit]:
    """The words that say what is meant, and the unit.

    "min" is minutes where it ends a name that has other words, and otherwise the minimum.
    """
    if words and words[-1] == "min" and not UNIT_WORDS.issuperset(words[:-1]):
        words = [*words[:-1], "minute"]
    meaning = [word for word in words if word not in UNIT_WORDS]
    return meaning, Unit(tuple(word for word in words if word in _BY_WORD))
