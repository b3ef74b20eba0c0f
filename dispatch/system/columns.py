"""A column of a fleet table. Reading, series, `--set`, the page and the reference follow it."""

from dataclasses import dataclass, replace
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
    """Where the name does not give it, as words that divide each other: "currency mwh"."""
    aliases: tuple[str, ...] = ()
    """Other names for it, from format 2 on."""
    since: int = 1
    """The study format that added it to an older table, where it may stand as a mere remark."""
    for_replans: bool = False
    """Whether it acts only in a re-plan. Format 1 then reads it too, unless it holds remarks."""
    refers_to: str = ""
    """What its text must name, if it has any: a table's key, "plants", "fuels" or "zones"."""
    needs_grid: bool = False
    """Whether it means nothing in a study with neither buses nor zones."""


def limit(name: str, default: float | None, meaning: str, least: float = 0.0) -> Column:
    return Column(name, default, meaning, least=least, varies=True, is_limit=True)


def rate(name: str, meaning: str, least: float = -inf, unit: str = "") -> Column:
    return Column(name, 0.0, meaning, least=least, varies=True, unit=unit)


def added(*columns: Column) -> tuple[Column, ...]:
    """Columns that format 2 added to an older table."""
    return tuple(replace(column, since=2) for column in columns)


PLANT_NAME = Column("name", REQUIRED, "Any text, unique across the fleet.", "text")
PLANT_BUS = Column(
    "bus",
    "",
    "Where it is connected, in a study with buses or zones.",
    "text",
    refers_to="buses",
    needs_grid=True,
)
