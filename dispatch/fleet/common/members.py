"""The `members` of a rule: plants, or fuels for all plants that burn them."""

import re
from collections.abc import Iterator

import numpy as np

from dispatch.arrays import Bools
from dispatch.errors import Problem, suggest
from dispatch.system.study import Study, plant_fuels


def member_names(study: Study, table: str) -> list[list[str]]:
    """The names in each row's `members`. A lone name may itself hold a vertical bar."""
    plants = plant_fuels(study)
    return [
        [text] if text in plants else [name.strip() for name in text.split("|") if name.strip()]
        for text in study.tables[table].texts["members"]
    ]


def members(study: Study, table: str) -> Bools:
    """For each row of the table, and each plant of the fleet."""
    plants = plant_fuels(study).items()
    chosen = np.zeros((len(study.tables[table]), len(plants)), dtype=bool)
    for row, names in enumerate(map(set, member_names(study, table))):
        chosen[row] = [not names.isdisjoint(name_and_fuel) for name_and_fuel in plants]
    return chosen


def fuel_names(study: Study) -> set[str]:
    return {*study.settings.fuels, *plant_fuels(study).values()} - {""}


def unknown_members(study: Study, table: str) -> Iterator[Problem]:
    records, known = study.tables[table], fuel_names(study).union(plant_fuels(study))
    for row, names in enumerate(member_names(study, table)):
        if records.texts["members"][row] and not names:
            yield records.problem(row, "members", "This names no plant.", "Name plants or fuels.")
        for name in (name for name in names if name not in known):
            message = f"'{name}' is neither a plant nor a fuel."
            yield records.problem(row, "members", message, _remedy(name, known))


def _remedy(name: str, known: set[str]) -> str:
    parts = [part.strip() for part in re.split("[,;+/]", name)]
    if known.issuperset(parts):
        return f"Join names with a vertical bar: {'|'.join(parts)}."
    if whole := next((each for each in sorted(known) if name in each.split("|")), None):
        return f"'{whole}' holds a vertical bar, so rename it to list it with others."
    return suggest(name, sorted(known))


def ambiguous_members(study: Study, table: str, noun: str) -> Iterator[str]:
    plants = plant_fuels(study)
    for name in sorted(set().union(*member_names(study, table)) & {*plants} & {*plants.values()}):
        if any((plant == name) != (fuel == name) for plant, fuel in plants.items()):
            yield f"The {noun} member '{name}' is both a plant and a fuel, and both are counted."
