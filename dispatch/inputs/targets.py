"""What a dotted name refers to: a cell of a fleet table, a fuel's property, or a setting."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from dispatch.errors import suggest
from dispatch.inputs.hints import find_hint, suggest_key
from dispatch.system.columns import FUEL_SERIES, PLANT_KINDS, SETTING_SERIES, TABLES, Column
from dispatch.system.settings import Settings
from dispatch.system.study import Records
from dispatch.tables import header_key


class UnknownTarget(Exception):
    """The caller knows where the name stood, and makes a `Problem` of it."""

    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message, remedy)
        self.message, self.remedy = message, remedy


@dataclass(frozen=True)
class Target:
    table: str
    name: str
    column: Column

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
    def __init__(self, tables: Mapping[str, Records], settings: Settings) -> None:
        self._kind_of = {name: kind for kind in PLANT_KINDS for name in tables[kind].names}
        self._plants = Names(self._kind_of)
        self._quotas = Names(tables["quotas"].names)
        self.fuels = Names([*settings.fuels, *filter(None, tables["thermal"].texts["fuel"])])

    def cell(self, name: str, column: str, varying: bool = False) -> Target:
        """A plant's or a quota's cell. The two have no changeable column in common."""
        of_quota = header_key(column) in ("min", "max", "members", "measure")
        if self._quotas.find(name) and (of_quota or not self._plants.find(name)):
            table, name = "quotas", self._quotas.require(name, "quota")
        else:
            name = self._plants.require(name, "plant or quota")
            table = self._kind_of[name]
        columns = tuple(
            c for c in TABLES[table][1:] if c.varies or not varying or c.name == header_key(column)
        )
        return Target(table, name, _column(columns, column, f"column of '{name}' called"))

    def series(self, text: str) -> Target:
        """What a series with this header replaces."""
        for setting in SETTING_SERIES:
            if header_key(text) == setting.name:
                return Target("settings", "", setting)
        name, _, column = (part.strip() for part in text.rpartition("."))
        prefix, _, rest = name.partition(".")
        prefix = header_key(prefix)
        if self._plants.find(name) or self._quotas.find(name):
            target = self.cell(name, column, varying=True)
        elif prefix == "fuels":
            fuel = self.fuels.require(rest, "fuel")
            target = Target(
                "fuels", fuel, _column(FUEL_SERIES, column, "property of a fuel called")
            )
        elif hint := find_hint(text, [setting.name for setting in SETTING_SERIES]):
            raise UnknownTarget(f"'{text}' is nothing that can vary in time.", hint.remedy)
        elif not name or any(c.name.startswith(f"{prefix}.") for c in SETTING_SERIES):
            advice = "Name it like Import.price, fuels.gas.price or recourse.shortfall_cost."
            raise UnknownTarget(f"'{text}' is nothing that can vary in time.", advice)
        else:
            target = self.cell(
                rest if prefix in ("plants", "quotas") and rest else name, column, varying=True
            )
        if not target.column.varies:
            message = f"{target.column.name} cannot vary in time."
            raise UnknownTarget(message, f"Set it in the {target.table} table.")
        return target


def _column(columns: tuple[Column, ...], text: str, what: str) -> Column:
    by_name = {column.name: column for column in columns}
    return by_name[Names(by_name).require(text, what, suggest_key)]
