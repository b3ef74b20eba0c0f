"""The settings of a study file, with overrides applied."""

import copy
from collections.abc import Mapping
from typing import Any, Protocol

from pydantic import ValidationError

from dispatch.errors import Problem, Problems
from dispatch.inputs.overrides import SOURCE, apply_setting
from dispatch.inputs.schema import LATEST_FORMAT, StudySettings
from dispatch.inputs.toml_file import KeyPath, dotted, faults
from dispatch.system.settings import RecourseSettings, Settings


class StudyFile(Protocol):
    """A TOML file or a workbook: its settings as nested tables, and where each key stands."""

    @property
    def label(self) -> str: ...

    @property
    def content(self) -> dict[str, Any]: ...

    def problem(self, path: KeyPath, message: str, remedy: str) -> Problem: ...


def read_settings(
    file: StudyFile, overrides: Mapping[tuple[str, ...], Any], problems: Problems
) -> Settings:
    """Faulty keys are reported and then left out, so that the tables can be checked as well."""
    content = copy.deepcopy(file.content)
    for path in sorted(overrides, key=lambda path: path != ("currency",)):  # units may name it
        with problems.collect():
            apply_setting(StudySettings, content, path, overrides[path])
    _hand_recourse_to_zones(content)
    if is_recourse_dormant(content) and ("recourse", "stay_within") not in overrides:
        del content["recourse"]
    reported: list[KeyPath] = []
    while True:
        try:
            return StudySettings.model_validate(content)
        except ValidationError as error:
            found = list(faults(StudySettings, error))
        for place, message, remedy in found:
            if any(earlier[: len(place)] == place for earlier in reported):
                continue
            if place == ("format",):
                message, remedy = _unknown_format(content["format"])
            if any(place[: len(path)] == path[: len(place)] for path in overrides):
                problems.add(Problem(message, remedy, SOURCE, key=dotted(place)))
            else:
                problems.add(file.problem(place, message, remedy))
        for place, *_ in found:
            reported.append(place)
            _remove(content, place)
        content.setdefault("timezone", "UTC")


def _hand_recourse_to_zones(content: dict[str, Any]) -> None:
    """Without a shortfall cost, `[recourse]` only holds defaults for the zones that have one."""
    defaults, zones = content.get("recourse"), content.get("zones")
    if isinstance(defaults, dict) and "shortfall_cost" not in defaults and isinstance(zones, dict):
        priced = [z for z in zones.values() if isinstance(z, dict) and "shortfall_cost" in z]
        if priced and defaults.keys() <= RecourseSettings.model_fields.keys():
            for zone in priced:
                zone |= defaults | zone
            del content["recourse"]


def is_recourse_dormant(content: Mapping[str, Any]) -> bool:
    """Whether `stay_within` stands alone, as in the template, and waits for a shortfall cost."""
    table = content.get("recourse")
    is_alone = isinstance(table, Mapping) and list(table) == ["stay_within"]
    return is_alone and content.get("format") == LATEST_FORMAT


def _unknown_format(value: Any) -> tuple[str, str]:
    message = f"This version of dispatch does not know the format {value!r:.40}."
    remedy = f"Write format = {LATEST_FORMAT}, or upgrade dispatch if a later one wrote this study."
    return message, remedy


def _remove(content: dict[str, Any], path: KeyPath) -> None:
    """Remove a key, or the innermost table or list around it that exists."""
    inner = content.get(str(path[0]))
    if len(path) > 1 and isinstance(inner, dict) and path[1] in inner:
        _remove(inner, path[1:])
    else:
        content.pop(str(path[0]), None)
