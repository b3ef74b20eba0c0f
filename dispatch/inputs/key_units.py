"""The words and the unit in the name of a column or a key, such as `ramp_up_mw_per_h`."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import prod

from dispatch.system.columns import Column
from dispatch.tables.words import plain

_MEGA, _KILO = Fraction(1, 10**6), Fraction(1, 1000)
_JOULE = _MEGA / 3600
_BTU, _CALORIE = Fraction("1055.05585262") * _JOULE, Fraction("4.1868") * _JOULE
_UNITS: dict[str, dict[str, Fraction | int]] = {
    "power": {"W": _MEGA, "kW": _KILO, "MW": 1, "GW": 1000},
    "energy": {
        "Wh": _MEGA,
        "kWh": _KILO,
        "MWh": 1,
        "GWh": 1000,
        "TWh": 10**6,
        **{f"{prefix}J": _JOULE * 1000**power for power, prefix in enumerate("kMGT", 1)},
        **{f"{prefix}cal": _CALORIE * 1000**power for power, prefix in enumerate("kMG", 1)},
        "Btu": _BTU,
        "therm": _BTU * 10**5,
        "MMBtu": _BTU * 10**6,
    },
    "time": {
        "s": Fraction(1, 3600),
        "minute": Fraction(1, 60),
        "h": 1,
        "day": 24,
        "week": 168,
        "year": 8760,
    },
    "mass": {"g": _MEGA, "lb": Fraction("453.59237") * _MEGA, "kg": _KILO, "t": 1, "kt": 1000},
    "money": {"cent": Fraction(1, 100), "currency": 1, "thousand": 1000},
    "share": {"percent": Fraction(1, 100), "share": 1},
}
"""For each quantity, its units with their exact sizes."""
_BY_WORD = {
    unit.lower(): (quantity, Fraction(size), unit)
    for quantity, units in _UNITS.items()
    for unit, size in units.items()
}
UNITS = frozenset(_BY_WORD)
UNIT_WORDS = UNITS | {"per"}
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
    r"\w*efficiency|gap|stay_within": "share",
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
    def dimension(self) -> dict[str, int]:
        """The power of each base quantity, so that MWh per hour and MW are alike."""
        powers: Counter[str] = Counter()
        for at, quantity in enumerate(self.quantities):
            for base in {"energy": ("power", "time"), "share": ()}.get(quantity, (quantity,)):
                powers[base] += -1 if at else 1
        return {base: power for base, power in powers.items() if power}

    @property
    def is_share(self) -> bool:
        return self.quantities[:1] == ("share",)

    @property
    def size(self) -> Fraction:
        first, *divisors = (_BY_WORD[part][1] for part in self.parts)
        return first / Fraction(prod(divisors))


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
    return meaning, Unit(tuple(word for word in words if word in UNITS))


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
