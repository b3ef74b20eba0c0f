"""A column of a fleet table. Reading, series, `--set`, the page and the reference follow it."""

from dataclasses import dataclass
from math import inf
from typing import Literal

REQUIRED = None


@dataclass(frozen=True)
class Column:
    name: str
    default: float | str | None
    """What an empty cell means: `REQUIRED`, a value, or NaN where the meaning says."""
    meaning: str
    kind: Literal["number", "text", "flag", "time"] = "number"
    least: float = -inf
    most: float = inf
    varies: bool = False
    """Whether a series may replace it."""
    is_limit: bool = False
    """Whether it may be infinite."""
    choices: tuple[str, ...] = ()
    """The only texts that it takes."""
    unit: str = ""
    """For hints about misspelt headers, where the name does not give it: "currency mwh"."""


def limit(name: str, default: float | None, meaning: str, least: float = 0.0) -> Column:
    return Column(name, default, meaning, least=least, varies=True, is_limit=True)


def rate(name: str, meaning: str, least: float = -inf, unit: str = "") -> Column:
    return Column(name, 0.0, meaning, least=least, varies=True, unit=unit)


PLANT_NAME = Column("name", REQUIRED, "Any text, unique across the fleet.", "text")
