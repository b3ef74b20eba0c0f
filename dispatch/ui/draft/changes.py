"""How one version of a study differs from another, in the terms of a scenario's `set`."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dispatch.fleet.kinds import TABLES
from dispatch.inputs.setting_keys import (
    FILE_KEYS,
    LOAD_KEYS,
    Key,
    for_all_zones,
    in_zone,
    names_files,
    zone_of,
)
from dispatch.inputs.typed_numbers import plain_number
from dispatch.inputs.workbook.stored import EMPTY_TEXT
from dispatch.system.siting import BUSES, LINES, has_grid
from dispatch.system.study import ZONES, Study
from dispatch.ui.draft.attachments import attached
from dispatch.ui.draft.document import in_force, written, zone_names
from dispatch.ui.draft.folder import Version

_MOST_SHOWN = 12
_LABELS = (("format",), ("name",), ("description",), ("currency",), ("files",))
_SET_UP = (
    ("demand",),
    ("estimator",),
    ("timezone",),
    ("holidays",),
    ("step",),
    ("look_ahead_hours",),
    ("commitment", "gap"),
    ("commitment", "time_limit_s"),
)


@dataclass(frozen=True)
class Change:
    key: Key
    before: str
    after: str
    overrides: Mapping[str, Any] | None
    """None where only the files themselves can say it."""
    builds_fleet: bool = False
    """Whether it replaces all plants of a kind, or gives the study its first grid."""

    @property
    def is_what_if(self) -> bool:
        """The data, its fit to the fleet, and the method are seldom meant as a scenario."""
        usual = for_all_zones(self.key)
        return not (self.builds_fleet or any(usual[: len(key)] == key for key in _SET_UP))


def changes_between(base: Version, now: Version) -> list[Change]:
    if base.study is None or now.study is None:
        return []
    changes = list(_settings(base, now, ()))
    of_zones = (in_zone(key, zone) for zone in _lasting_zones(base, now) for key in LOAD_KEYS)
    for key in (*FILE_KEYS, *of_zones):
        old, new = (attached(version.files, key) for version in (base, now))
        if old == new:
            continue
        kind = key[1] if key[0] == "fleet" and key[1] in TABLES else None
        cells = _cells(base.study, now.study, kind) if kind else None
        builds = kind is not None and _builds_fleet(base.study, now.study, kind)
        if cells is None:
            before, after = (", ".join(file.name for file in side) or "none" for side in (old, new))
            changes.append(
                Change(key, before, "edited" if before == after else after, None, builds)
            )
        elif cells:
            before, after = (_shown_cells(cells, side) for side in (0, 1))
            overrides = {name: _set(value) for name, (_, value) in cells.items()}
            changes.append(Change(key, before, after, overrides, builds))
    return changes


def in_brief(assignments: Sequence[str]) -> str:
    """A column that is pasted into a large grid's table changes thousands of cells."""
    rest = len(assignments) - _MOST_SHOWN
    return "; ".join([*assignments[:_MOST_SHOWN], *([f"and {rest:,} more"] if rest > 0 else [])])


def _lasting_zones(base: Version, now: Version) -> list[str]:
    """A scenario changes zones, but neither adds nor removes one."""
    return [zone for zone in zone_names(now.files) if zone in zone_names(base.files)]


def _settings(base: Version, now: Version, key: Key) -> Iterator[Change]:
    if key in _LABELS or for_all_zones(key) in FILE_KEYS:
        return
    if len(key) == 2 and key[0] == ZONES and key[1] not in _lasting_zones(base, now):
        return
    old, new = (written(version.files, key) for version in (base, now))
    if isinstance(new, dict) or (isinstance(old, dict) and not _is_optional(key)):
        for part in {**(old or {}), **(new or {})}:
            yield from _settings(base, now, (*key, part))
        return
    before, after = (in_force(version.files, key) for version in (base, now))
    if _is_optional(key[:-1]) and written(base.files, key[:-1]) is None:
        before = None  # without its table, not even a default was in force
    if before != after and (old, new) != (None, None) and not _varies(now, key):
        value = EMPTY_TEXT if new == "" and zone_of(key) else _set(new)
        overrides = None if names_files(key) else {".".join(key): value}
        yield Change(key, _shown(before), _shown(after), overrides)


def _is_optional(table: Key) -> bool:
    """The other tables mean the same whether they are absent or empty."""
    return table == ("recourse",) or len(table) > 1


def _builds_fleet(base: Study, now: Study, kind: str) -> bool:
    is_first_grid = has_grid(now) and not has_grid(base)
    if TABLES[kind].role != "plant":
        return is_first_grid and kind in (BUSES, LINES)
    if is_first_grid and any(now.tables[kind].texts.get("bus", ())):
        return True
    old, new = (set(study.tables[kind].names) for study in (base, now))
    return bool(old and new) and old.isdisjoint(new)


def _varies(now: Version, key: Key) -> bool:
    """A series hides the fixed value in the study, but in a scenario it would give way to it."""
    series = now.study.series if now.study else {}
    table, name = (ZONES, zone) if (zone := zone_of(key)) else ("settings", "")
    return key in series or (table, name, ".".join(for_all_zones(key))) in series


def _cells(base: Study, now: Study, kind: str) -> dict[str, tuple[Any, Any]] | None:
    """Each changed cell's old and new value, or None if the rows are not the same."""
    old, new = base.tables[kind], now.tables[kind]
    if TABLES[kind].role in ("detail", "event") or old.names != new.names:
        return None
    prefix, cells = "plants" if new.of_plants else kind, {}
    for column in (column for column in TABLES[kind].columns if column.name != "name"):
        before, after = (
            records.texts[column.name]
            if column.kind == "text"
            else [None if math.isnan(v) else v for v in records.numbers[column.name].tolist()]
            for records in (old, new)
        )
        for name, was, value in zip(new.names, before, after, strict=True):
            if was != value and (kind, name, column.name) not in now.series:
                cells[f"{prefix}.{name}.{column.name}"] = was, value
    return cells


def _set(value: Any) -> Any:
    """A value as an override spells it: nothing is "", and text that looks like TOML is quoted."""
    if isinstance(value, str) and value.startswith(("[", '"', "'")):
        return json.dumps(value, ensure_ascii=False)
    return "" if value is None else plain_number(value)


def _shown_cells(cells: Mapping[str, tuple[Any, Any]], side: int) -> str:
    return in_brief([f"{key.partition('.')[2]} = {_shown(v[side])}" for key, v in cells.items()])


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_shown(item)}" for key, item in value.items())
    return "none" if value in (None, "") else str(plain_number(value))
