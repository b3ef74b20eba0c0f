"""The setting `zones`, which lists a workbook's zones. A zone needs no row of its own then."""

from collections.abc import Iterator, Mapping
from typing import Any

from dispatch.errors import suggest
from dispatch.inputs.setting_keys import Key, flattened, listed, names_files, nested, zone_of
from dispatch.system.study import ZONES

ZONE_LIST: Key = (ZONES,)


def as_tables(values: Mapping[Key, Any]) -> dict[str, Any]:
    """A workbook's settings as a study file has them, with a table for each listed zone."""
    content = nested({key: value for key, value in values.items() if key != ZONE_LIST})
    if names := values.get(ZONE_LIST):
        content[ZONES] = {name: {} for name in names} | content.get(ZONES, {})
    return content


def as_rows(content: Mapping[str, Any]) -> dict[Key, Any]:
    """A study file's settings as a workbook has them, with the list of its zones."""
    zones = content.get(ZONES)
    return ({ZONE_LIST: list(zones)} if zones and isinstance(zones, dict) else {}) | flattened(
        content
    )


def zones_with_keys(values: Mapping[Key, Any]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(zone_of, values))))


def named_by_zones(values: Mapping[Key, Any]) -> list[str]:
    """The sheets and files that zones name as their own history or forecast."""
    keys = (key for key in values if zone_of(key) and names_files(key))
    return [str(name) for key in keys for name in listed(values[key])]


def unlisted_zones(values: Mapping[Key, Any]) -> Iterator[tuple[Key, str, str]]:
    """Each key whose zone the list lacks, with a message and a remedy. It is mostly misspelt."""
    names = values.get(ZONE_LIST, ())
    for key in values:
        if names and (zone := zone_of(key)) and zone not in names:
            remedy = f"{suggest(zone, names)} Or add it to the setting {ZONES}."
            yield key, f"There is no zone '{zone}'.", remedy
