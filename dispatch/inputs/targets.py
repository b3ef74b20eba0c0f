"""What a dotted name refers to: a cell of a fleet table, a fuel's property, or a setting."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import product

from dispatch.errors import suggest
from dispatch.fleet.kinds import TABLES
from dispatch.inputs import format_1
from dispatch.inputs.headings import Heading, find_heading, split_bracket
from dispatch.inputs.hints import find_hint, suggest_key
from dispatch.inputs.overrides import ROW_PREFIXES, key_path
from dispatch.inputs.schema import (
    FUEL_SERIES,
    SETTING_SERIES,
    ZONE_SECTIONS,
    ZONE_SERIES,
    StudySettings,
    predictor_column,
)
from dispatch.system.columns import Column
from dispatch.system.settings import ZoneSettings
from dispatch.system.study import PREDICTORS, ZONES, Study, plant_fuels
from dispatch.tables import header_key
from dispatch.wording import listing

_NAMED_TABLES = [key for key, kind in TABLES.items() if kind.role in ("plant", "rule")]
"""The tables in which a name stands for one row."""


class UnknownTarget(Exception):
    """The caller knows where the name stood, and makes a `Problem` of it."""

    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message, remedy)
        self.message, self.remedy = message, remedy


@dataclass(frozen=True)
class Target:
    table: str
    name: str
    heading: Heading
    is_renamed: bool
    """Whether the column goes by another name than its own, or has a unit added."""
    prefix: str = ""
    """The table that was put before the name."""

    @property
    def column(self) -> Column:
        return self.heading.column

    @property
    def is_in_format_1(self) -> bool:
        known_prefix = self.prefix in ("", *format_1.ROW_PREFIXES)
        return known_prefix and self.column.since == 1 and not self.is_renamed

    @property
    def key(self) -> tuple[str, str, str]:
        return self.table, self.name, self.column.name


class Names:
    """Finds a name as written, or else regardless of letter case and spaces if that is unique."""

    def __init__(self, names: Collection[str]) -> None:
        self.names = dict.fromkeys(names)
        self._loose: dict[str, str | None] = {}
        for name in self.names:
            key = header_key(name)
            self._loose[key] = None if key in self._loose else name

    def find(self, text: str) -> str | None:
        return text if text in self.names else self._loose.get(header_key(text))

    def require(
        self, text: str, what: str, advise: Callable[[str, Collection[str]], str] = suggest
    ) -> str:
        if (name := self.find(text)) is None:
            raise UnknownTarget(f"There is no {what} '{text}'.", advise(text, self.names))
        return name


class Targets:
    def __init__(self, study: Study) -> None:
        self._currency = study.settings.currency
        self._rows = {key: Names(study.tables[key].names) for key in _NAMED_TABLES}
        self._details = {k: study.tables[k] for k, kind in TABLES.items() if kind.role == "detail"}
        self._zones = Names(study.settings.zones)
        self.fuels = Names([*study.settings.fuels, *filter(None, plant_fuels(study).values())])

    def cell(self, path: Sequence[str]) -> Target:
        """What a key of `--set` replaces. It names a column by any of its names, without a unit."""
        if path[0] not in ROW_PREFIXES:
            _, name, column = key_path(".".join(("plants", *path)))
            is_zones = self._zones.find(name) and column in ZoneSettings.model_fields
            if is_zones or not self._find(name):
                raise UnknownTarget("This key is not known.", self._nearest_key(path, name))
            return self._in_row("", name, column, None)
        if len(path) != 3:
            raise UnknownTarget("This key is incomplete.", f"Write {path[0]}.<name>.<column>.")
        prefix, name, column = path
        return self._in_row(prefix, name, column, None)

    def series(self, header: str, below: str = "") -> Target:
        """What a series with this header replaces. `below` is from the row of units."""
        label = split_bracket(header)[0]
        name = label.rpartition(".")[0]
        name, column = name.strip(), header[len(name) :].removeprefix(".").strip()
        prefix, _, rest = name.partition(".")
        prefix = header_key(prefix)
        setting = self._target("settings", "", SETTING_SERIES, header, below)
        if setting and not (setting.is_renamed and self._find(name)):
            target = setting
        elif of_zone := self._of_zone(header, below):
            target = of_zone
        elif self._find(name):
            target = self._in_row("", name, column, below)
        elif f"{prefix}." == PREDICTORS and (own := label.partition(".")[2].strip()):
            target = Target("settings", "", Heading(predictor_column(own), header), False)
        elif prefix == "fuels":
            fuel = self.fuels.require(rest, "fuel")
            if (found := self._target("fuels", fuel, FUEL_SERIES, column, below)) is None:
                remedy = suggest_key(column, [each.name for each in FUEL_SERIES])
                raise UnknownTarget(f"There is no property of a fuel called '{column}'.", remedy)
            target = found
        elif prefix == ZONES:
            self._zones.require(re.sub(r"\.(recourse|demand|settlement)$", "", rest), "zone")
            remedy = suggest_key(column, [each.name.partition(".")[2] for each in ZONE_SERIES])
            raise UnknownTarget(f"A zone has no series called '{column}'.", remedy)
        elif hint := find_hint(header, [setting.name for setting in SETTING_SERIES]):
            raise UnknownTarget(f"'{header}' is nothing that can vary in time.", hint.remedy)
        elif prefix == "predictor":
            raise UnknownTarget(f"'{header}' is not known.", f"Begin it with '{PREDICTORS}'")
        elif not name or any(c.name.startswith(f"{prefix}.") for c in SETTING_SERIES):
            advice = (
                "Name it like Import.price, fuels.gas.price, recourse.shortfall_cost or "
                "predictors.temperature."
            )
            raise UnknownTarget(f"'{header}' is nothing that can vary in time.", advice)
        elif prefix in ROW_PREFIXES and rest:
            target = self._in_row(prefix, rest, column, below)
        else:
            target = self._in_row("", name, column, below)
        if not target.column.varies:
            message = f"{target.column.name} cannot vary in time."
            raise UnknownTarget(message, f"Set it in the {target.table} table.")
        return replace(target, heading=replace(target.heading, header=header))

    def _of_zone(self, header: str, below: str) -> Target | None:
        """For `zones.North.recourse.shortfall_cost`, in which either table may be left out."""
        parts = header.split(".")
        first = int(header_key(parts[0]) == ZONES)
        for cut, section in product(range(first + 1, len(parts)), ("", *ZONE_SECTIONS)):
            zone, key = self._zones.find(".".join(parts[first:cut])), ".".join(parts[cut:]).strip()
            if zone and (
                found := self._target("settings", zone, ZONE_SERIES, section + key, below)
            ):
                return replace(found, table=ZONES, prefix=ZONES)
        return None

    def _nearest_key(self, path: Sequence[str], name: str) -> str:
        """The remedy for a key that begins with no setting, no table and no row's name."""
        others = {"fuels": self.fuels, ZONES: self._zones}
        others |= {key: Names(records.labels) for key, records in self._details.items()}
        for table, names in others.items():
            if found := names.find(name):
                return f"Did you mean '{table}.{found}.{path[-1]}'?"
        if hint := find_hint(path[0], [*StudySettings.model_fields, *ROW_PREFIXES]):
            return hint.remedy
        rows = [row for names in self._rows.values() for row in names.names]
        return f"Begin it with a setting, a table, or the name of a row. {suggest(name, rows)}"

    def _find(self, name: str) -> dict[str, str]:
        """The tables that have a row of this name, with its spelling in each."""
        return {key: found for key, names in self._rows.items() if (found := names.find(name))}

    def _in_row(self, prefix: str, name: str, column: str, below: str | None) -> Target:
        """Where tables share a name, the column tells them apart, or else the prefix does."""
        if prefix in TABLES and TABLES[prefix].role == "event":
            message = f"A row of the {prefix} table can neither vary in time nor be set."
            remedy = f"Edit that table, or name another one with --set fleet.{prefix}=FILE."
            raise UnknownTarget(message, remedy)
        rows = self._rows_named(prefix, name)
        targets = [
            replace(target, prefix=prefix)
            for table, row in rows.items()
            if (target := self._target(table, row, _changeable(table), column, below))
        ]
        if not targets:
            raise self._unknown_column(rows, column, varying=below is not None)
        if prefix == "plants":
            targets = [each for each in targets if TABLES[each.table].role == "plant"] or targets
        targets = [each for each in targets if each.table == prefix] or targets
        targets = [each for each in targets if each.name == name] or targets
        # Two plants of one name are a fault of their own.
        if len(targets) > 1 and any(TABLES[each.table].role == "rule" for each in targets):
            nouns = " and ".join(f"a {TABLES[each.table].noun}" for each in targets)
            keys = " or ".join(".".join(each.key) for each in targets)
            raise UnknownTarget(f"'{name}' is the name of {nouns}.", f"Write {keys}.")
        return targets[0]

    def _rows_named(self, prefix: str, name: str) -> dict[str, str]:
        """The prefixes of format 1 reach every table, and the others only their own."""
        if prefix in self._details:
            return {prefix: Names(self._details[prefix].labels).require(name, TABLES[prefix].noun)}
        rows = self._find(name)
        if prefix not in ("", *format_1.ROW_PREFIXES):
            if rows and prefix not in rows:
                table, row = next(iter(rows.items()))
                message = f"'{row}' is a {TABLES[table].noun}, not a {TABLES[prefix].noun}."
                raise UnknownTarget(message, f"Begin with {table}.{row}.")
            return {prefix: self._rows[prefix].require(name, TABLES[prefix].noun)}
        if not rows:
            rules = (TABLES[key] for key in _NAMED_TABLES if TABLES[key].role == "rule")
            used = (k.noun for k in rules if k.key == "quotas" or self._rows[k.key].names)
            nouns = listing(["plant", *used], 10).replace(" and ", " or ")
            known = [row for names in self._rows.values() for row in names.names]
            raise UnknownTarget(f"There is no {nouns} '{name}'.", suggest(name, known))
        return rows

    def _target(
        self, table: str, name: str, columns: Sequence[Column], text: str, below: str | None
    ) -> Target | None:
        """`below` is None for `--set`, where only the value may state a unit."""
        heading = find_heading(text, columns, table, self._currency, below or "")
        if heading is None:
            return None
        column, key = heading.column, header_key(text)
        if below is None and key not in (column.name, *column.aliases):
            return None
        return Target(table, name, heading, is_renamed=key != column.name)

    def _unknown_column(self, rows: dict[str, str], text: str, varying: bool) -> UnknownTarget:
        for key, records in self._details.items():
            own = (at for at, name in enumerate(records.names) if name in rows.values())
            if (row := next(own, None)) is not None and self._target(
                key, "", _changeable(key), text, ""
            ):
                message = f"'{text}' is in the {key} table, where a plant may have several rows."
                return UnknownTarget(
                    message, f"Name one, as in {key}.{records.labels[row]}.{text}."
                )
        names = [
            name
            for table in rows
            for column in _changeable(table)
            if column.varies or not varying
            for name in (column.name, *column.aliases)
        ]
        message = f"There is no column of '{next(iter(rows.values()))}' called '{text}'."
        return UnknownTarget(message, suggest_key(text, dict.fromkeys(names)))


def _changeable(table: str) -> list[Column]:
    kind = TABLES[table]
    return [column for column in kind.columns if column.name not in kind.label_columns]
