"""Add, rename and remove a draft's zones. What refers to a zone is left as it is."""

from dispatch.errors import InputError, Problem
from dispatch.inputs.setting_keys import LOAD_KEYS, Key, for_all_zones, in_zone
from dispatch.system.study import ZONES
from dispatch.ui.draft.attachments import attach
from dispatch.ui.draft.demand import with_label_moved, without_label
from dispatch.ui.draft.document import (
    Files,
    editable,
    with_document,
    with_setting,
    written,
    zone_names,
)

_ONE_LOAD = (*LOAD_KEYS, *(("demand", key) for key in ("area", "quantity", "scale", "shift_mw")))
"""The keys that describe one particular load, and would be wrong as defaults for other zones."""


def with_zone(files: Files, name: str) -> Files:
    """The first zone takes over the study's load, or else every further zone would have it too."""
    name, is_first = _new_name(files, name), not zone_names(files)
    files = with_setting(files, (ZONES, name), {})
    if not is_first:
        return files
    for key in _ONE_LOAD:
        files = _moved(files, key, in_zone(key, name))
    return with_label_moved(files, "", name)


def with_zone_renamed(files: Files, old: str, new: str) -> Files:
    """It keeps its settings, their comments, and its place among the zones."""
    new, document = _new_name(files, new), editable(files)
    zones = document[ZONES]
    for name, table in [(name, zones.pop(name)) for name in list(zones)]:
        zones[new if name == old else name] = table
    return with_label_moved(with_document(files, document), old, new)


def without_zone(files: Files, name: str) -> Files:
    """A zone's files go with it. But the last zone hands all that it has back to the study."""
    if zone_names(files) != [name]:
        for key in LOAD_KEYS:
            files = attach(files, in_zone(key, name), [])
        return without_label(with_setting(files, (ZONES, name), None), name)
    own = written(files, (ZONES, name))
    for key in ((ZONES, name, last) for last in (own if isinstance(own, dict) else ())):
        files = _moved(files, key, for_all_zones(key))
    return with_label_moved(with_setting(files, (ZONES,), None), name, "")


def _moved(files: Files, source: Key, target: Key) -> Files:
    if (value := written(files, source)) is None:
        return files
    return with_setting(with_setting(files, target, None if value == "" else value), source, None)


def _new_name(files: Files, text: str) -> str:
    if not (name := " ".join(text.split())):
        raise InputError(Problem("The zone has no name.", "Give it one."))
    if name.casefold() in map(str.casefold, zone_names(files)):
        raise InputError(Problem(f"The name '{name}' is already taken.", "Give each zone its own."))
    return name
