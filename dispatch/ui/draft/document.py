"""Read and change the keys of a draft's TOML files. Comments and layout survive."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import tomlkit
from tomlkit.items import InlineTable

from dispatch.errors import InputError, Problem
from dispatch.inputs.locate import STUDY_TOML
from dispatch.inputs.scenario_file import SCENARIO_TOML, has_too_many_scenarios
from dispatch.inputs.setting_keys import HISTORY, Key, field_at, for_all_zones, in_zone, zone_of
from dispatch.inputs.toml_file import parse_toml
from dispatch.inputs.typed_numbers import plain_number
from dispatch.system.study import ZONES

Files = Mapping[str, bytes]
"""Contents by relative path, with forward slashes."""

STUDY = STUDY_TOML
SCENARIOS = SCENARIO_TOML


def text_of(files: Files, name: str = STUDY) -> str:
    return files.get(name, b"").decode("utf-8-sig", "replace")


def content_of(files: Files, name: str = STUDY) -> dict[str, Any] | None:
    """None if it is not valid TOML, or beyond a limit. The result is shared: never change it."""
    return _parsed(files.get(name, b""))


@lru_cache(maxsize=16)
def _parsed(data: bytes) -> dict[str, Any] | None:
    try:
        content = parse_toml(data.decode(), "")
    except (InputError, UnicodeDecodeError):
        return None
    return None if has_too_many_scenarios(content) else content


def written(files: Files, key: Key) -> Any:
    """What the study file says, however wrong, or None."""
    value: Any = content_of(files)
    for part in key:
        value = value.get(part) if isinstance(value, dict) else None
    return value


def zone_names(files: Files) -> list[str]:
    zones = written(files, (ZONES,))
    return list(zones) if isinstance(zones, dict) else []


def in_every_zone(files: Files, key: Key) -> list[Key]:
    """A key of `[demand]` or `[recourse]`, and then each zone's own."""
    return [in_zone(key, zone) for zone in ("", *zone_names(files))]


def deciding_key(files: Files, key: Key) -> Key:
    """A zone's own key if that is given, or else the one for all zones."""
    return for_all_zones(key) if written(files, key) is None else key


def in_force(files: Files, key: Key) -> Any:
    """What the study file says, or else the default."""
    if (value := written(files, key)) is not None:
        return value
    if zone_of(key):
        return in_force(files, for_all_zones(key))
    histories = (written(files, each) for each in in_every_zone(files, HISTORY))
    if key == ("estimator", "model") and not any(histories):
        return "none"
    field = field_at(key)
    return field.default if field and isinstance(field.default, str | int | float) else None


def with_setting(files: Files, key: Key, value: Any) -> Files:
    """None removes the key."""
    if value is None and written(files, key) is None:
        return files
    document = editable(files)
    table = document
    for part in key[:-1]:
        if not isinstance(table.get(part), dict):
            inline = isinstance(table, InlineTable) or (key[0] == "fuels" and table is not document)
            table[part] = tomlkit.inline_table() if inline else tomlkit.table()
        table = table[part]
    if value is None:
        del table[key[-1]]
    else:
        table[key[-1]] = plain_number(value)
    return with_document(files, document)


def editable(files: Files, name: str = STUDY) -> Any:
    if content_of(files, name) is None:
        raise InputError(Problem("This is not valid TOML, or too large.", "Mend it first.", name))
    return tomlkit.parse(text_of(files, name))


def with_document(files: Files, document: Any, name: str = STUDY) -> Files:
    return {**files, name: tomlkit.dumps(document).encode()}
