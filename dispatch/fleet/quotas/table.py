"""The table of quotas: its columns, the checks on it, and its arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.errors import Problem, suggest
from dispatch.fleet.common.accounts import Arrays
from dispatch.fleet.common.cells import varies
from dispatch.system.columns import REQUIRED, Column, limit
from dispatch.system.study import Study, plant_fuels, plant_tables
from dispatch.system.values import Values

UNITS = {"output_mwh": "MWh", "fuel_mwh": "MWh of fuel", "co2_t": "t of CO2"}
"""By measure. A measure is the shared account that a quota limits."""
STATE_KEY = "quotas_used"
COLUMNS = (
    Column("name", REQUIRED, "Any text, unique among the quotas.", "text"),
    Column("members", REQUIRED, "Plant or fuel names, joined by a vertical bar.", "text"),
    Column("measure", REQUIRED, "`output_mwh`, `fuel_mwh` or `co2_t`.", "text", choices=(*UNITS,)),
    limit("min", -inf, "The least per day; only for output.", -inf),
    limit("max", inf, "The most per day.", -inf),
)


@dataclass(frozen=True)
class Quotas(Arrays):
    measures: tuple[str, ...]
    members: Bools
    """For each quota and each plant of the fleet."""
    least: Floats
    """For each quota and day."""
    most: Floats
    used_before: Floats
    """For each quota and day, what was used before the horizon began."""


def resolve(values: Values) -> Quotas:
    records, plants = values.study.tables["quotas"], plant_fuels(values.study).items()
    members = np.zeros((len(records), len(plants)), dtype=bool)
    for row, names in enumerate(map(set, _members(values.study))):
        members[row] = [not names.isdisjoint(name_and_fuel) for name_and_fuel in plants]
    least, most = values.daily("quotas", "min"), values.daily("quotas", "max")
    used = np.zeros_like(least)
    used[:, 0] = [values.carried(STATE_KEY).get(name, 0.0) for name in records.names]
    measures = records.texts["measure"]
    return Quotas(records.names, values.horizon, measures, members, least, most, used)


def _members(study: Study) -> list[list[str]]:
    """The names in each quota's `members`. A lone name may itself hold a vertical bar."""
    plants = plant_fuels(study)
    return [
        [text] if text in plants else [name.strip() for name in text.split("|") if name.strip()]
        for text in study.tables["quotas"].texts["members"]
    ]


def problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    quotas = study.tables["quotas"]
    low, high = quotas.numbers["min"], quotas.numbers["max"]
    has_minimum = (low > 0) | varies(study, "quotas", "min")
    impossible = ((low == inf) | (high == -inf)) & ~varies(study, "quotas", "min", "max")
    for row, measure in enumerate(quotas.texts["measure"]):
        if measure and measure not in UNITS:
            continue  # the column's own check reports it
        if measure != "output_mwh" and has_minimum[row]:
            remedy = "Leave it empty, or state the minimum as output_mwh in a quota of its own."
            yield quotas.problem(row, "min", "Only output can have a minimum.", remedy)
        elif impossible[row]:
            yield quotas.problem(row, "min", "No amount can meet this quota.", "Use a number.")
    if all_tables_read:
        yield from _unknown_members(study)


def _unknown_members(study: Study) -> Iterator[Problem]:
    quotas, plants = study.tables["quotas"], plant_fuels(study)
    burning = (t.names + t.texts["fuel"] for t in plant_tables(study) if "fuel" in t.texts)
    burners = set(study.settings.fuels).union(*burning) - {""}
    known = burners.union(plants)
    for row, members in enumerate(_members(study)):
        for member in members:
            if member not in known:
                message = f"'{member}' is neither a plant nor a fuel."
                yield quotas.problem(row, "members", message, suggest(member, sorted(known)))
            elif member not in burners and quotas.texts["measure"][row] in ("fuel_mwh", "co2_t"):
                remedy = "Take it out, or measure output_mwh."
                yield quotas.problem(row, "members", f"'{member}' burns no fuel.", remedy)


def warnings(study: Study) -> Iterator[str]:
    plants = plant_fuels(study)
    for name in sorted(set().union(*_members(study)) & {*plants} & {*plants.values()}):
        if any((plant == name) != (fuel == name) for plant, fuel in plants.items()):
            yield f"The quota member '{name}' is both a plant and a fuel, and both are counted."
