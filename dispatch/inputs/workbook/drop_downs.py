"""The template's drop-down lists: fixed choices, and the names on other sheets."""

from collections.abc import Mapping, Sequence
from typing import Any

from dispatch.inputs.sheets import Sheet, reference_of
from dispatch.inputs.workbook.layout import FUELS
from dispatch.inputs.workbook.name_lists import FUEL_NAMES, ZONE_NAMES, names_on, plant_names
from dispatch.system.columns import Column
from dispatch.system.siting import BUSES
from dispatch.system.study import ZONES

FLAGS = ("yes", "no")


def offer(source: Sequence[Any] | str, strict: bool = True) -> dict[str, Any]:
    """A list of values or a range. Unless it is `strict`, other values may be typed too."""
    source = source if isinstance(source, str) else list(source)
    return {"validate": "list", "source": source, "show_error": strict}


def drop_down(table: str, column: Column, sheets: Mapping[str, Sheet]) -> dict[str, Any] | None:
    """Names are only offered, since a fuel may be a mere label, and a plant not yet entered."""
    if names := _names_for(table, column, sheets):
        return offer(f"={names}", strict=False)
    if column.kind == "flag":
        return offer(FLAGS, strict=False)
    return offer(column.choices) if column.choices else None


def _names_for(table: str, column: Column, sheets: Mapping[str, Sheet]) -> str | None:
    """The range with the names that a column may refer to."""
    if column.refers_to == FUELS:
        return FUEL_NAMES
    targets = (FUELS,) if column.name == "fuel" else reference_of(table, column)
    if "plants" in targets:
        return plant_names(sheets, with_lines=len(targets) > 1)
    if ZONES in targets:
        return ZONE_NAMES
    if BUSES in targets:  # until there is a bus, each zone is one
        buses = names_on(BUSES, sheets)
        return f"IF(COUNTA({buses}),{buses},{ZONE_NAMES})"
    return names_on(targets[0], sheets) if targets else None
