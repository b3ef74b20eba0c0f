"""What the conversion needs of a network: its active components, their names, and its times."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import pypsa

from dispatch.errors import Problems
from dispatch.inputs.importers.draft import Draft
from dispatch.inputs.importers.names import as_text, usable_names
from dispatch.inputs.importers.pypsa_network.components import Components
from dispatch.inputs.importers.pypsa_network.timeline import Timeline, read_timeline
from dispatch.inputs.importers.source import Source
from dispatch.tables.words import printable

_PLANTS = {"generators": "Generator", "storage_units": "Storage", "stores": "Store"}
_GRID = {"lines": "Line", "transformers": "Transformer", "links": "Link", "buses": "Bus"}
_UNNAMED = ("loads", "carriers", "global_constraints", "processes", "shunt_impedances")


@dataclass(frozen=True)
class Network:
    parts: dict[str, Components]
    timeline: Timeline
    names: dict[tuple[str, str], str]
    """The names in the study, by the kind of component and the name in the network."""
    problems: Problems

    def __getitem__(self, key: str) -> Components:
        return self.parts[key]

    def names_of(self, parts: Components) -> list[str]:
        return [self.names[parts.key, name] for name in parts.names]

    def buses_of(self, parts: Components, attribute: str = "bus") -> list[str]:
        return [self.names["buses", bus] for bus in parts.texts(attribute)]

    def fuel(self, carrier: str) -> str:
        return self.names.get(("carriers", carrier), "")


def view_network(raw: pypsa.Network, date: dt.date, source: Source, draft: Draft) -> Network:
    timeline, problems = read_timeline(raw.snapshot_weightings, date, source), Problems()
    parts = {
        key: Components(
            key,
            _active(raw.c[key], draft),
            raw.c[key].dynamic,
            timeline.snapshots,
            source,
            problems,
        )
        for key in (*_PLANTS, *_GRID, *_UNNAMED)
    }
    return Network(parts, timeline, _names(parts, draft), problems)


def _active(components: Any, draft: Draft) -> Any:
    static = components.static
    if "active" not in components.defaults.index:
        return static
    is_active = static["active"].astype(bool)
    inactive = (printable(str(name), 40) for name in static.index[~is_active])
    noun = components.list_name.replace("_", " ")
    draft.remark(f"These {noun} are not active, and were left out", *inactive)
    return static[is_active]


def _names(parts: dict[str, Components], draft: Draft) -> dict[tuple[str, str], str]:
    """Fuels are kept apart from plants, since a quota may name either."""
    nouns = {**_PLANTS, **_GRID, "carriers": "Carrier"}
    keys = [(key, name) for key in (*_PLANTS, *_GRID) for name in parts[key].names]
    carriers = dict.fromkeys(filter(None, parts["generators"].texts("carrier")))
    keys += [("carriers", carrier) for carrier in carriers]
    usable = usable_names([(nouns[key], _wanted(key, nouns[key], name)) for key, name in keys])
    names = dict(zip(keys, usable, strict=True))
    draft.remark(
        "Names that were taken, or would not stay a name in a table, were changed to",
        *(new for (key, old), new in names.items() if new != old and key != "carriers"),
    )
    return names


def _wanted(key: str, noun: str, name: str) -> str:
    """A quota joins the names of plants with a vertical bar."""
    if key in _GRID:
        return name if name[:1].isalpha() else f"{noun} {name}"
    return as_text(noun, name.replace("|", "/"))
