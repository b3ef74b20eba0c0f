"""Checks across the cells and tables of a fleet: one named function for each."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import Bools
from dispatch.errors import Problem, suggest
from dispatch.inputs.hints import suggest_key
from dispatch.system.columns import MEASURES, PLANT_KINDS
from dispatch.system.resolve import quota_members
from dispatch.system.resolve_thermal import off_yet_producing
from dispatch.system.settings import MAX_PLANTS
from dispatch.system.study import Records, Study
from dispatch.wording import named


def fleet_problems(study: Study, complete: bool) -> Iterator[Problem]:
    """Unless every table could be read (`complete`), names may be missing through no own fault."""
    yield from _unique_names(study)
    yield from _thermal_limits(study)
    yield from _storage_levels(study)
    yield from _ordered(study, "contracts", "min_mw", "max_mw")
    yield from _ordered(study, "quotas", "min", "max")
    yield from _known_fuels(study)
    yield from _quota_measures(study)
    yield from _outage_periods(study)
    if complete:
        yield from _fleet_size(study)
        yield from _quota_members(study)
        yield from _outage_names(study)


def fleet_warnings(study: Study) -> Iterator[str]:
    units = study.tables["thermal"]
    numbers, fuels = units.numbers, units.texts["fuel"]
    burns = _burns_fuel(study)
    with_price = {fuel for fuel in set(fuels) if _has_price(study, fuel)}
    priced = np.array([fuel in with_price for fuel in fuels], dtype=bool)
    free = ~_has_any(study, "cost_fixed", "cost_linear", "cost_quadratic") & ~(burns & priced)
    cold = numbers["cold_start_cost"] > numbers["start_cost"]
    for marked, text in (
        (
            free,
            "cost nothing to run, with no cost_linear and no use of a priced fuel",
        ),
        (
            burns & ~priced & ~free,
            "have a fuel curve but no priced fuel, so their fuel costs nothing",
        ),
        (priced & ~burns & ~free, "have a priced fuel but no fuel curve, so they burn none"),
        (cold & np.isinf(numbers["cold_after_h"]), "have no cold_after_h, so no start is cold"),
    ):
        if marked.any():
            yield f"{units.place}: these units {text}: {named(np.array(units.names)[marked], 10)}."
    for kind in (*PLANT_KINDS, "quotas"):  # no outages is the usual state of that table
        if (records := study.tables[kind]).source and not len(records):
            yield (f"{records.place}: the table is empty. Add rows, or take {kind} out of [fleet].")
    plants = [name for records in _plants(study) for name in records.names]
    yield from (
        f"'{name}' is scheduled; a # does not take a row out."
        for name in plants
        if name.startswith("# ")
    )
    members = {
        m
        for text in study.tables["quotas"].texts["members"]
        for m in quota_members(text, _plants(study))
    }
    for name in sorted(members & {*plants} & {*fuels}):
        if any(
            (plant == name) != (fuel == name)
            for plant, fuel in zip(units.names, fuels, strict=True)
        ):
            yield f"The quota member '{name}' is both a plant and a fuel, and both are counted."


def _plants(study: Study) -> list[Records]:
    return [study.tables[kind] for kind in PLANT_KINDS]


def _where(
    records: Records, faulty: Bools, column: str, message: str, remedy: str
) -> Iterator[Problem]:
    """The texts may name the row's cells, as in "{min_mw:g}"."""
    for index in np.flatnonzero(faulty).tolist():
        cells = {key: values[index] for key, values in records.numbers.items()}
        text = message.format(name=records.names[index], **cells)
        yield records.problem(index, column, text, remedy.format(**cells))


def _varies(study: Study, table: str, *columns: str) -> Bools:
    names = study.tables[table].names
    return np.array(
        [any((table, n, c) in study.series for c in columns) for n in names], dtype=bool
    )


def _ordered(
    study: Study, table: str, low: str, high: str, unless: Bools | bool = False
) -> Iterator[Problem]:
    records = study.tables[table]
    crossed = (records.numbers[low] > records.numbers[high]) & ~_varies(study, table, low, high)
    message = f"'{{name}}' has {low} = {{{low}:g}}, above its {high} = {{{high}:g}}."
    for index in np.flatnonzero(crossed & np.logical_not(unless)).tolist():
        column = high if (index, high) in records.overridden else low
        only = np.arange(len(records)) == index
        yield from _where(records, only, column, message, f"Lower {low} or raise {high}.")


def _fleet_size(study: Study) -> Iterator[Problem]:
    count = sum(map(len, _plants(study)))
    if not count:
        remedy = "Name a thermal, storage or contracts table with at least one row."
        yield Problem("The fleet has no plants.", remedy, study.source, key="fleet")
    if count > MAX_PLANTS:
        message = f"The fleet has {count:,} plants, above the limit of {MAX_PLANTS:,}."
        yield Problem(message, "Merge small plants of one kind.", study.source, key="fleet")


def _unique_names(study: Study) -> Iterator[Problem]:
    for group in (_plants(study), [study.tables["quotas"]]):
        seen: dict[str, str] = {}
        for records in group:
            for index, name in enumerate(records.names):
                if name in seen:
                    message = f"The name '{name}' is already used in {seen[name]}."
                    yield records.problem(index, "name", message, "Give each its own name.")
                elif name.casefold() == "time":
                    message = "The name 'time' is taken by the first column of a schedule."
                    yield records.problem(index, "name", message, "Choose another name.")
                elif name:
                    seen[name] = f"{records.place}, row {records.rows[index]}"


def _thermal_limits(study: Study) -> Iterator[Problem]:
    units = study.tables["thermal"]
    numbers = units.numbers
    shut = numbers["max_mw"] == 0
    derated = np.array([(i, "max_mw") in units.overridden for i in range(len(units))], dtype=bool)
    yield from _ordered(study, "thermal", "min_mw", "max_mw", unless=shut)
    yield from _ordered(study, "thermal", "initial_mw", "max_mw", unless=shut | derated)
    yield from _ordered(study, "thermal", "min_mw", "start_mw")
    yield from _ordered(study, "thermal", "min_mw", "stop_mw")
    never_cold = np.isinf(numbers["cold_after_h"])
    yield from _ordered(study, "thermal", "start_cost", "cold_start_cost", unless=never_cold)
    yield from _where(
        units,
        numbers["initial_hours"] == 0,
        "initial_hours",
        "0 does not say whether '{name}' is on or off.",
        "Use a positive number for hours on, a negative one for hours off, or leave it empty.",
    )
    for row in np.flatnonzero(
        (numbers["initial_hours"] < 0) & (numbers["initial_mw"] > 0)
    ).tolist():
        # If only one of the two is set, it may correct an earlier plan, and the other is not used.
        if ((row, "initial_hours") in units.overridden) == (
            (row, "initial_mw") in units.overridden
        ):
            yield off_yet_producing(units, row)


def _storage_levels(study: Study) -> Iterator[Problem]:
    yield from _ordered(study, "storage", "min_mwh", "capacity_mwh")
    for level in ("initial_mwh", "final_mwh"):
        yield from _ordered(study, "storage", level, "capacity_mwh")
        yield from _ordered(study, "storage", "min_mwh", level)


def _burns_fuel(study: Study) -> Bools:
    return _has_any(study, "fuel_fixed", "fuel_linear", "fuel_quadratic")


def _has_any(study: Study, *columns: str) -> Bools:
    """The thermal units with a series, or a value other than zero, in one of these columns."""
    numbers = study.tables["thermal"].numbers
    constant: Bools = np.any([numbers[column] != 0 for column in columns], axis=0)
    return constant | _varies(study, "thermal", *columns)


def _has_price(study: Study, name: str) -> bool:
    """Whether burning a fuel costs anything, by its own price or that of its CO2."""
    settings, fuel = study.settings, study.settings.fuels.get(name)
    price, emits = (
        bool(fuel and getattr(fuel, key)) or ("fuels", name, key) in study.series
        for key in ("price", "co2_t_per_mwh")
    )
    return price or (
        emits and (settings.co2_price > 0 or ("settings", "", "co2_price") in study.series)
    )


def _known_fuels(study: Study) -> Iterator[Problem]:
    units, burns = study.tables["thermal"], _burns_fuel(study)
    known = {*study.settings.fuels, *(name for table, name, _ in study.series if table == "fuels")}
    for index, fuel in enumerate(units.texts["fuel"]):
        if fuel and burns[index] and fuel not in known:
            advice = suggest(fuel, known)
            if not advice.startswith("Did"):
                advice = f"Add it under [fuels], as in {fuel} = {{ price = 20 }}."
            yield units.problem(index, "fuel", f"The fuel '{fuel}' has no price.", advice)


def _quota_measures(study: Study) -> Iterator[Problem]:
    quotas = study.tables["quotas"]
    low, high = quotas.numbers["min"], quotas.numbers["max"]
    low_varies, varies = _varies(study, "quotas", "min"), _varies(study, "quotas", "min", "max")
    for index, measure in enumerate(quotas.texts["measure"]):
        if measure and measure not in MEASURES:
            advice = suggest_key(measure, MEASURES)
            yield quotas.problem(index, "measure", f"'{measure}' is not a measure.", advice)
        elif measure != "output_mwh" and (low[index] > 0 or low_varies[index]):
            remedy = "Leave it empty, or state the minimum as output_mwh in a quota of its own."
            yield quotas.problem(index, "min", "Only output can have a minimum.", remedy)
        elif (low[index] == np.inf or high[index] == -np.inf) and not varies[index]:
            yield quotas.problem(index, "min", "No amount can meet this quota.", "Use a number.")


def _quota_members(study: Study) -> Iterator[Problem]:
    quotas, units = study.tables["quotas"], study.tables["thermal"]
    burners = {*units.names, *units.texts["fuel"], *study.settings.fuels} - {""}
    known = burners.union(*(records.names for records in _plants(study)))
    for index, text in enumerate(quotas.texts["members"]):
        for member in quota_members(text, _plants(study)):
            if member not in known:
                message = f"'{member}' is neither a plant nor a fuel."
                yield quotas.problem(index, "members", message, suggest(member, sorted(known)))
            elif member not in burners and quotas.texts["measure"][index] in MEASURES[1:]:
                remedy = "Take it out, or measure output_mwh."
                yield quotas.problem(index, "members", f"'{member}' burns no fuel.", remedy)


def _outage_periods(study: Study) -> Iterator[Problem]:
    outages = study.tables["outages"]
    yield from _where(
        outages,
        outages.numbers["end"] <= outages.numbers["start"],
        "end",
        "The outage of '{name}' does not end after it starts.",
        "Give the time at which the plant is back; a date alone means 00:00 of that day.",
    )


def _outage_names(study: Study) -> Iterator[Problem]:
    outages = study.tables["outages"]
    known = dict.fromkeys(name for records in _plants(study) for name in records.names)
    for index, name in enumerate(outages.names):
        if name and name not in known:
            yield outages.problem(index, "name", f"'{name}' is not a plant.", suggest(name, known))
