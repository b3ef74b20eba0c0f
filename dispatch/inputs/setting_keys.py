"""A study's keys by their parts: which there are, what they take, and which of them name files."""

from collections.abc import Mapping
from functools import reduce
from typing import Any, get_origin

from pydantic.fields import FieldInfo

from dispatch.fleet.kinds import TABLES
from dispatch.inputs.schema import StudySettings
from dispatch.inputs.toml_file import section_at
from dispatch.system.settings import DemandSettings
from dispatch.system.study import ZONES

Key = tuple[str, ...]

HISTORY: Key = ("demand", "history")
FORECAST: Key = ("demand", "forecast")
SERIES: Key = ("fleet", "series")
COMMITMENT: Key = ("commitment", "table")
LOAD_KEYS = (HISTORY, FORECAST)
FILE_KEYS = (*(("fleet", kind) for kind in TABLES), SERIES, COMMITMENT, *LOAD_KEYS)
"""Those that every study has. Each zone adds its own `LOAD_KEYS`."""


def in_zone(key: Key, zone: str) -> Key:
    """A zone's own key in place of one of `[demand]` or `[recourse]`. Without a zone, that key."""
    return (ZONES, zone, key[-1]) if zone else key


def zone_of(key: Key) -> str:
    return key[1] if len(key) == 3 and key[0] == ZONES else ""


def for_all_zones(key: Key) -> Key:
    """The key that gives the default of a zone's key. Any other key stays as it is."""
    if not zone_of(key):
        return key
    return "demand" if key[-1] in DemandSettings.model_fields else "recourse", key[-1]


def field_at(key: Key) -> FieldInfo | None:
    section = section_at(StudySettings, key[:-1])
    return section.model_fields.get(key[-1]) if section else None


def names_files(key: Key) -> bool:
    return for_all_zones(key) in FILE_KEYS or (len(key) == 3 and key[::2] == ("series", "file"))


def takes_several(key: Key) -> bool:
    field = field_at(key)
    return field is not None and get_origin(field.annotation) is tuple


def is_share(key: Key) -> bool:
    rules = field.metadata if (field := field_at(key)) else []
    return key[-1].endswith("share") or any(getattr(rule, "lt", None) == 1 for rule in rules)


def listed(value: Any) -> list[Any]:
    """The value of a key that takes one item or several, as a list."""
    return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]


def flattened(content: Mapping[str, Any], prefix: Key = ()) -> dict[Key, Any]:
    values: dict[Key, Any] = {}
    for name, value in content.items():
        key = (*prefix, name)
        values |= flattened(value, key) if isinstance(value, Mapping) else {key: value}
    return values


def nested(values: Mapping[Key, Any]) -> dict[str, Any]:
    """Keys by their parts as tables within tables. A part that has a value of its own keeps it."""
    content: dict[str, Any] = {}
    for key, value in values.items():
        if not any(key[:length] in values for length in range(1, len(key))):
            table = reduce(lambda outer, part: outer.setdefault(part, {}), key[:-1], content)
            table[key[-1]] = value
    return content
