"""The table of quotas: its columns, the checks on it, and its arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.errors import Problem
from dispatch.fleet.common.accounts import Arrays
from dispatch.fleet.common.cells import varies
from dispatch.fleet.common.members import (
    ambiguous_members,
    fuel_names,
    member_names,
    members,
    unknown_members,
)
from dispatch.system.columns import REQUIRED, Column, limit
from dispatch.system.study import Study, plant_tables
from dispatch.system.values import Values

UNITS = {"output_mwh": "MWh", "fuel_mwh": "MWh of fuel", "co2_t": "t of CO2", "starts": "starts"}
"""By measure. A measure is the shared account that a quota limits."""
STATE_KEY = "quotas_used"
COLUMNS = (
    Column("name", REQUIRED, "Any text, unique among the quotas.", "text"),
    Column("members", REQUIRED, "Plant or fuel names, joined by a vertical bar.", "text"),
    Column(
        "measure",
        REQUIRED,
        "`output_mwh`, `fuel_mwh`, `co2_t` or `starts`.",
        "text",
        choices=(*UNITS,),
    ),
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
    records = values.study.tables["quotas"]
    least, most = values.daily("quotas", "min"), daily_most(values)
    used = np.zeros_like(least)
    used[:, 0] = [values.carried(STATE_KEY).get(name, 0.0) for name in records.names]
    measures, chosen = records.texts["measure"], members(values.study, "quotas")
    return Quotas(records.names, values.horizon, measures, chosen, least, most, used)


def daily_most(values: Values) -> Floats:
    """A part of a day in the look-ahead has its share, which for starts is rounded up."""
    horizon, most = values.horizon, values.daily("quotas", "max")
    if horizon.ends[-1] < horizon.midnights[-1]:
        counted = [text == "starts" for text in values.study.tables["quotas"].texts["measure"]]
        most[:, -1] = np.where(counted, np.ceil(most[:, -1]), most[:, -1])
    return most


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
        yield from unknown_members(study, "quotas")
        yield from _idle_members(study)


def _idle_members(study: Study) -> Iterator[Problem]:
    """Plants that could never count in their quota's measure."""
    quotas, fuels = study.tables["quotas"], fuel_names(study)
    tables = {name: records for records in plant_tables(study) for name in records.names}
    for row, names in enumerate(member_names(study, "quotas")):
        measure = quotas.texts["measure"][row]
        for name in (name for name in names if name in tables and name not in fuels):
            if measure in ("fuel_mwh", "co2_t") and "fuel" not in tables[name].texts:
                remedy = "Take it out, or measure output_mwh."
                yield quotas.problem(row, "members", f"'{name}' burns no fuel.", remedy)
            elif measure == "starts" and "start_cost" not in tables[name].numbers:
                message = f"'{name}' is no thermal unit, and so has no starts."
                yield quotas.problem(row, "members", message, "Take it out.")


def warnings(study: Study) -> Iterator[str]:
    return ambiguous_members(study, "quotas", "quota")
