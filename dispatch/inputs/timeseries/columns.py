"""Which columns of a file hold the actual load and its forecast."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from dispatch.inputs.timeseries.areas import matching_areas, no_such_area
from dispatch.inputs.timeseries.headers import Patterns, fitting_columns, list_columns, pick_column
from dispatch.inputs.timeseries.units import without_unit
from dispatch.inputs.timeseries.vocabulary import PLAIN, Source, Vocabulary
from dispatch.tables import Table
from dispatch.tables.words import plain, quoted

Side = Literal["actual", "forecast", "residual"]
SIDES: tuple[Side, ...] = ("actual", "forecast", "residual")
Quantity = Literal["load", "net_load"]
Role = Literal["history", "forecast"]

_BOTH_SETTINGS = "actual_column and forecast_column"
_SIDE_WORDS: dict[Side, str] = {
    "actual": r"reali[sz]|actual|\bist\b",
    "forecast": r"progno|forecast|day ?ahead",
}


@dataclass(frozen=True)
class Request:
    timezone: str | None
    area: str | None
    quantity: Quantity
    role: Role


@dataclass(frozen=True)
class Choice:
    terms: Mapping[Side, tuple[str, ...]]
    """For each side, a column, and then any that are subtracted from it."""
    area: str | None = None
    warnings: tuple[str, ...] = ()


def choose_columns(table: Table, source: Source, request: Request) -> Choice:
    finder = _Finder(table, source, _column_area(table, source, request.area), request.role)
    settings = table.file.settings
    named: dict[Side, str | None] = {
        "actual": settings.actual_column,
        "forecast": settings.forecast_column,
    }
    given = {side: pick_column(table, name) for side, name in named.items() if name}
    wants_net = request.quantity == "net_load"
    if wants_net and not given and (net := finder.sides(source.net_load, given)):
        return Choice({side: (column,) for side, column in net.items()}, finder.area)

    # A column that the user added to an export is still understood.
    own, added = source.load, PLAIN.load
    words = Vocabulary(own.actual + added.actual, own.forecast + added.forecast, own.either)
    load = finder.sides(words, given) | given
    if residual := finder.one(source.residual):
        load["residual"] = residual
    if not load:
        there = list_columns(table.columns)
        raise table.file.error(
            f"No column is known as load or as its forecast. There are {there}.",
            f"Call them actual_mw and forecast_mw, or set {table.file.setting(_BOTH_SETTINGS)}.",
        )
    if wants_net:
        return _net_of_renewables(finder, load, may_be_net=bool(given or source.residual))
    return Choice({side: (column,) for side, column in load.items()}, finder.area)


@dataclass(frozen=True)
class _Finder:
    """Finds the columns of one area by the patterns of a source."""

    table: Table
    source: Source
    area: str | None
    role: Role

    def one(self, patterns: Patterns) -> str | None:
        for pattern in patterns:
            found = [
                column
                for column in fitting_columns(self.table, (pattern,))
                if _area_of(column, pattern) in (None, self.area)
            ]
            if len(set(found)) > 1:
                both = " and ".join(quoted(column, 60) for column in found[:2])
                remedy = f"Remove one, or set {self.table.file.setting(_BOTH_SETTINGS)}."
                raise self.table.file.error(f"{both} seem to hold the same thing.", remedy)
            if found:
                return found[0]
        return None

    def sides(self, words: Vocabulary, given: Mapping[Side, str]) -> dict[Side, str]:
        """The columns of one quantity, for the sides that the settings leave open."""
        patterns: dict[Side, Patterns] = {"actual": words.actual, "forecast": words.forecast}
        found = {
            side: column
            for side in patterns
            if side not in given
            and (column := self.one(patterns[side]))
            and column not in given.values()
        }
        taken = {*found, *given}
        if len(taken) < 2 and (column := self.one(words.either)) and column not in given.values():
            if "forecast" in found or (taken == {"forecast"} and self._is_plain):
                found["actual"] = column
            elif not taken:
                found[self._side_of_file(column)] = column
        return found

    @property
    def _is_plain(self) -> bool:
        return self.source.load == PLAIN.load

    def _side_of_file(self, column: str) -> Side:
        file = self.table.file
        for text in (self.table.title, file.path.name):
            told = [side for side, words in _SIDE_WORDS.items() if re.search(words, plain(text))]
            if len(told) == 1:
                return told[0]
        if fitting_columns(self.table, self.source.only_with_actuals):
            return "actual"
        if self.role == "forecast":
            return "forecast"
        if self._is_plain:
            return "actual"
        message = "Neither the file nor its name says whether this is the actual or the forecast."
        remedy = (
            "Put 'actual' or 'forecast' in the file's name, or set "
            f"{file.setting('actual_column', column)}, or the like for a forecast."
        )
        raise file.error(message, remedy, column=column)


def _area_of(column: str, pattern: str) -> str | None:
    """The area in a header, spelled as the header spells it."""
    found = re.fullmatch(pattern, without_unit(column))
    words = found and found.groupdict().get("area")
    if not words:
        return None
    spelled = re.search(r"[\W_]+".join(map(re.escape, words.split())) + r"\)?", column, re.I)
    return spelled[0] if spelled else words


def _column_area(table: Table, source: Source, area: str | None) -> str | None:
    areas = {
        found: None
        for pattern in source.load.actual + source.load.forecast
        for column in fitting_columns(table, (pattern,))
        if (found := _area_of(column, pattern))
    }
    settings = table.file.settings
    if not areas or (area is None and (settings.actual_column or settings.forecast_column)):
        return None
    found_areas = matching_areas(list(areas), area)
    if len(found_areas) != 1:
        raise no_such_area(table.file, found_areas or list(areas), None if found_areas else area)
    return found_areas[0]


def _net_of_renewables(finder: _Finder, load: Mapping[Side, str], *, may_be_net: bool) -> Choice:
    source, file = finder.source, finder.table.file
    parts: dict[Side, list[str]] = {"actual": [], "forecast": [], "residual": []}
    default_side: Side = "actual" if "actual" in load else "forecast"
    for words in (source.wind, source.solar):
        found = {"actual": finder.one(words.actual), "forecast": finder.one(words.forecast)}
        found[default_side] = found[default_side] or finder.one(words.either)
        for side in ("actual", "forecast"):
            parts[side] += filter(None, [found[side]])
    most = max(map(len, parts.values()))
    if not most and may_be_net:
        warning = "No columns hold wind or solar, so the load was taken to be net of them already."
        return Choice({side: (column,) for side, column in load.items()}, finder.area, (warning,))
    # Drop a side that lacks wind or solar, or their output would be counted as forecast error.
    terms = {side: (load[side], *parts[side]) for side in load if len(parts[side]) == most}
    if not most or not terms:
        raise file.error(
            "The file holds neither net load nor the wind and solar to work it out.",
            'Use quantity = "load", or a source that has net load, such as SMARD.',
        )
    warnings = [
        f"The {side} is left out, since the file lacks the wind and solar to subtract from it."
        for side in load
        if side not in terms
    ]
    if most == 1:
        warnings.append("The file has only one of wind and solar, so only that was subtracted.")
    return Choice(terms, finder.area, tuple(warnings))
