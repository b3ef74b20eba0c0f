"""What a dotted name refers to: a cell of a fleet table, a fuel's property, or a setting."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from dispatch.errors import suggest
from dispatch.fleet.kinds import PLANTS, TABLES
from dispatch.inputs.hints import find_hint, suggest_key
from dispatch.inputs.overrides import ROW_PREFIXES, RULE_TABLES
from dispatch.inputs.schema import FUEL_SERIES, SETTING_SERIES
from dispatch.system.columns import Column
from dispatch.system.study import Study, plant_fuels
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
    def __init__(self, study: Study) -> None:
        self._table_of = {name: k.key for k in PLANTS for name in study.tables[k.key].names}
        self._plants = Names(self._table_of)
        self._rules = {key: Names(study.tables[key].names) for key in RULE_TABLES}
        self.fuels = Names([*study.settings.fuels, *filter(None, plant_fuels(study).values())])

    def cell(self, name: str, column: str, varying: bool = False) -> Target:
        """A plant's or a rule's cell. Where the two share a name, the column tells them apart."""
        for table, rules in self._rules.items():
            is_own = header_key(column) in (c.name for c in TABLES[table].columns[1:])
            if (rule := rules.find(name)) and (is_own or not self._plants.find(name)):
                name = rule
                break
        else:
            nouns = ["plant", *(TABLES[key].noun for key in RULE_TABLES)]
            name = self._plants.require(name, " or ".join(nouns))
            table = self._table_of[name]
        changeable = TABLES[table].columns[1:]
        columns = tuple(
            c for c in changeable if c.varies or not varying or c.name == header_key(column)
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
        if any(names.find(name) for names in (self._plants, *self._rules.values())):
            target = self.cell(name, column, varying=True)
        elif prefix == "fuels":
            fuel = self.fuels.require(rest, "fuel")
            return Target("fuels", fuel, _column(FUEL_SERIES, column, "property of a fuel called"))
        elif hint := find_hint(text, [setting.name for setting in SETTING_SERIES]):
            raise UnknownTarget(f"'{text}' is nothing that can vary in time.", hint.remedy)
        elif not name or any(c.name.startswith(f"{prefix}.") for c in SETTING_SERIES):
            advice = "Name it like Import.price, fuels.gas.price or recourse.shortfall_cost."
            raise UnknownTarget(f"'{text}' is nothing that can vary in time.", advice)
        else:
            name = rest if prefix in ROW_PREFIXES and rest else name
            target = self.cell(name, column, varying=True)
        if not target.column.varies:
            message = f"{target.column.name} cannot vary in time."
            raise UnknownTarget(message, f"Set it in the {target.table} table.")
        return target


def _column(columns: tuple[Column, ...], text: str, what: str) -> Column:
    by_name = {column.name: column for column in columns}
    return by_name[Names(by_name).require(text, what, suggest_key)]
