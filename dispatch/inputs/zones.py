"""The tables under `[zones]`: what is wrong with them, and the buses that stand for them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import ValidationError

from dispatch.errors import Problem, suggest
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.overrides import SOURCE
from dispatch.inputs.records import no_records
from dispatch.inputs.study_file import StudyFile
from dispatch.inputs.toml_file import faults
from dispatch.system.settings import MAX_ZONES, RecourseSettings, Settings
from dispatch.system.siting import BUSES
from dispatch.system.study import ZONES, Records, Study
from dispatch.wording import named

Changes = Mapping[tuple[str, ...], Any]


def buses_for_zones(settings: Settings, source: str) -> Records:
    """Without a table of buses, each zone is one bus of the same name."""
    names, columns = tuple(settings.zones), TABLES[BUSES].columns
    numbers = {c.name: np.full(len(names), c.default) for c in columns if c.kind == "number"}
    own = {"names": names, "numbers": numbers, "texts": {"name": names, "zone": names}}
    return replace(no_records(columns), source=source, **own)  # type: ignore[arg-type]


def zone_problems(settings: Settings, file: StudyFile, changes: Changes) -> Iterator[Problem]:
    if len(settings.zones) > MAX_ZONES:
        message = f"There are {len(settings.zones):,} zones, above the limit of {MAX_ZONES}."
        yield file.problem((ZONES,), message, "Merge zones, or make them buses of one zone.")
        return
    listed = table if isinstance(table := file.content.get(ZONES), dict) else {}
    for name, zone in settings.zones.items():
        changed = [".".join(path) for path in changes if path[:2] == (ZONES, name)]
        if name not in listed and not (zone.history or zone.forecast):
            remedy = suggest(name, listed) if listed else "Give it a history or a forecast."
            yield Problem(f"There is no zone '{name}'.", remedy, SOURCE, key=changed[0])
        elif fault := _fault(settings, name):
            if changed:
                yield Problem(*fault, SOURCE, key=changed[0])
            else:
                yield file.problem((ZONES, name), *fault)


def _fault(settings: Settings, name: str) -> tuple[str, str] | None:
    """Each key is sound by itself, but may not fit the defaults."""
    recourse, given = settings.in_zone(name).recourse, settings.zones[name].given(RecourseSettings)
    if not name or name != name.strip():
        return f"'{name}' cannot be a zone's name.", "Give it one with no space at either end."
    if given and recourse is None:
        message = f"The zone has {named(sorted(given))}, but no shortfall_cost."
        return message, "Add that here, or under [recourse] for all zones."
    try:
        if recourse:
            RecourseSettings.model_validate(recourse.model_dump())
    except ValidationError as error:
        return next(faults(RecourseSettings, error))[1:]
    return None


def doubled_loads(study: Study) -> Iterator[str]:
    """Zones that have the same files, as when all take them from `[demand]`."""
    alike: dict[object, list[str]] = {}
    for zone in study.by_zone:
        if zone.has_load and (demand := zone.settings.demand).scale == 1:
            files = demand.forecast or demand.history
            alike.setdefault((files, demand.area), []).append(zone.zone)
    for names in (names for names in alike.values() if len(names) > 1):
        yield (
            f"The zones {named(names)} each have the whole load of the same files. Give each its "
            "own files, its area in them, or its share of them as scale."
        )
