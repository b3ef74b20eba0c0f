"""The words and the unit in the name of a column or a key, such as `ramp_up_mw_per_h`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import prod

from dispatch.system.columns import Column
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
_UNSTATED_UNITS = {
    r"\w*(start|stop)_cost": "currency",
    r"co2_price": "currency t",
    r"\w*(price|shortfall_cost|surplus_cost)": "currency mwh",
    r"\w*efficiency|gap": "share",
}
"""The units of the columns and keys whose names do not give them."""


@dataclass(frozen=True)
class Unit:
    """A unit as parts that divide each other: ("mw", "h") is MW per hour. It may be empty."""

    parts: tuple[str, ...]

    def __bool__(self) -> bool:
        return bool(self.parts)

    def __str__(self) -> str:
        first, *divisors = (_BY_WORD[part][2] for part in self.parts)
        return " per ".join([_PLURALS.get(first, first), *divisors])

    def symbol(self, currency: str) -> str:
        """As a header has it: "EUR/MWh"."""
        short = {"currency": currency, "thousand": f"k{currency}", "cent": "ct"}
        short |= {"minute": "min", "percent": "%"}
        text = "/".join(short.get(part, _BY_WORD[part][2]) for part in self.parts)
        return text.replace("/MW/MW", "/MW²")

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


@lru_cache(maxsize=1024)
def unit_of_key(name: str) -> Unit:
    """The unit that the name of a key or a column states or implies."""
    key = name.rpartition(".")[2]
    for pattern, unit in _UNSTATED_UNITS.items():
        if re.fullmatch(pattern, key):
            return Unit(tuple(unit.split()))
    words, stated = split_unit(words_of(key))
    return Unit(("currency", *stated.parts)) if words == ["cost"] else stated


def unit_of(column: Column) -> Unit:
    if column.kind != "number":
        return Unit(())
    return Unit(tuple(column.unit.split())) if column.unit else unit_of_key(column.name)


def unit_text(column: Column, currency: str) -> str:
    """A column's unit as a planner writes it in a header or a row of units, or "" for none."""
    return unit_of(column).symbol(currency)
