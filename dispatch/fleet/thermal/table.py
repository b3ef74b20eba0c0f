"""The table of thermal units: its columns, and the checks on it."""

from collections.abc import Iterator
from math import inf, nan

import numpy as np

from dispatch.arrays import Bools
from dispatch.errors import Problem, suggest
from dispatch.fleet.common.cells import out_of_order, varies
from dispatch.system.columns import PLANT_NAME, REQUIRED, Column, limit, rate
from dispatch.system.study import Records, Study
from dispatch.wording import named

COLUMNS = (
    PLANT_NAME,
    limit("max_mw", REQUIRED, "The most that it produces."),
    rate("min_mw", "The least that it produces while online.", 0),
    Column("fuel", "", "A name under `[fuels]`; with no fuel curve, just a label.", "text"),
    rate("cost_fixed", "Per hour online, beside fuel and CO2.", unit="currency h"),
    rate("cost_linear", "Per MWh.", unit="currency mwh"),
    rate("cost_quadratic", "Per hour and MW squared.", 0, unit="currency mw mw h"),
    rate("fuel_fixed", "MWh of fuel per hour online.", unit="mwh h"),
    rate("fuel_linear", "MWh of fuel per MWh.", unit="mwh mwh"),
    rate("fuel_quadratic", "MWh of fuel per hour and MW squared.", 0),
    limit("ramp_up_mw_per_h", inf, "The fastest rise while online."),
    limit("ramp_down_mw_per_h", inf, "The fastest fall while online."),
    Column("initial_mw", nan, "The output just before the day; unknown if empty.", least=0),
    rate("start_cost", "Per start.", 0),
    Column("cold_start_cost", nan, "Per cold start; `start_cost` if empty.", least=0, varies=True),
    Column("cold_after_h", inf, "A start after more hours off is cold.", least=0, is_limit=True),
    Column("min_up_h", 0.0, "The shortest run.", least=0),
    Column("min_down_h", 0.0, "The shortest stop.", least=0),
    limit("start_mw", inf, "The most in the first interval online."),
    limit("stop_mw", inf, "The most in the last interval online."),
    Column("must_run", 0.0, "Online whenever it is available.", "flag", varies=True),
    Column(
        "initial_hours", nan, "Hours on (+) or off (−) so far; unknown if empty.", is_limit=True
    ),
)


def problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    units = study.tables["thermal"]
    numbers = units.numbers
    shut = numbers["max_mw"] == 0
    derated = np.array([(i, "max_mw") in units.overridden for i in range(len(units))], dtype=bool)
    yield from out_of_order(study, "thermal", "min_mw", "max_mw", unless=shut)
    yield from out_of_order(study, "thermal", "initial_mw", "max_mw", unless=shut | derated)
    yield from out_of_order(study, "thermal", "min_mw", "start_mw")
    yield from out_of_order(study, "thermal", "min_mw", "stop_mw")
    never_cold = np.isinf(numbers["cold_after_h"])
    yield from out_of_order(study, "thermal", "start_cost", "cold_start_cost", unless=never_cold)
    remedy = "Use a positive number for hours on, a negative one for hours off, or leave it empty."
    for row in np.flatnonzero(numbers["initial_hours"] == 0).tolist():
        message = f"0 does not say whether '{units.names[row]}' is on or off."
        yield units.problem(row, "initial_hours", message, remedy)
    producing = (numbers["initial_hours"] < 0) & (numbers["initial_mw"] > 0)
    for row in np.flatnonzero(producing).tolist():
        # If only one of the two is set, it may correct an earlier plan, and the other is not used.
        if sum((row, key) in units.overridden for key in ("initial_hours", "initial_mw")) != 1:
            yield off_yet_producing(units, row)
    yield from _known_fuels(study)


def off_yet_producing(units: Records, row: int) -> Problem:
    hours, output = (units.numbers[column][row] for column in ("initial_hours", "initial_mw"))
    message = f"is off (initial_hours = {hours:g}), yet produces {output:g} MW."
    remedy = "Make initial_mw 0, or initial_hours positive."
    return units.problem(row, "initial_mw", f"'{units.names[row]}' {message}", remedy)


def warnings(study: Study) -> Iterator[str]:
    units = study.tables["thermal"]
    numbers, fuels = units.numbers, units.texts["fuel"]
    burns = _burns_fuel(study)
    with_price = {fuel for fuel in set(fuels) if _has_price(study, fuel)}
    priced = np.array([fuel in with_price for fuel in fuels], dtype=bool)
    free = ~_has_any(study, "cost_fixed", "cost_linear", "cost_quadratic") & ~(burns & priced)
    cold = numbers["cold_start_cost"] > numbers["start_cost"]
    for marked, text in (
        (free, "cost nothing to run, with no cost_linear and no use of a priced fuel"),
        (
            burns & ~priced & ~free,
            "have a fuel curve but no priced fuel, so their fuel costs nothing",
        ),
        (priced & ~burns & ~free, "have a priced fuel but no fuel curve, so they burn none"),
        (cold & np.isinf(numbers["cold_after_h"]), "have no cold_after_h, so no start is cold"),
    ):
        if marked.any():
            yield f"{units.place}: these units {text}: {named(np.array(units.names)[marked], 10)}."


def _burns_fuel(study: Study) -> Bools:
    return _has_any(study, "fuel_fixed", "fuel_linear", "fuel_quadratic")


def _has_any(study: Study, *columns: str) -> Bools:
    """The thermal units with a series, or a value other than zero, in one of these columns."""
    numbers = study.tables["thermal"].numbers
    constant: Bools = np.any([numbers[column] != 0 for column in columns], axis=0)
    return constant | varies(study, "thermal", *columns)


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
