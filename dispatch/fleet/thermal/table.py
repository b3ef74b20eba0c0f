"""The table of thermal units: its columns, and the checks on it."""

from collections.abc import Iterator
from itertools import compress
from math import inf, nan

import numpy as np

from dispatch.arrays import Bools, rows_with
from dispatch.errors import Problem
from dispatch.fleet.common.cells import is_given, named_in, out_of_order, warn_of_rows
from dispatch.fleet.common.fuels import has_price, unknown_fuels
from dispatch.fleet.thermal import chp, points, starts
from dispatch.system.columns import PLANT_BUS, PLANT_NAME, REQUIRED, Column, added, limit, rate
from dispatch.system.study import Records, Study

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
    rate("fuel_quadratic", "MWh of fuel per hour and MW squared.", 0, unit="mwh mw mw h"),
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
    *added(
        Column("efficiency", nan, "MWh of power per MWh of fuel.", least=0.01, most=1, varies=True),
        Column("heat_rate", nan, "Or its inverse.", least=0, unit="mwh mwh"),
        rate("stop_cost", "Per stop.", 0, unit="currency"),
        *chp.COLUMNS,
        Column(
            "notice_h",
            0.0,
            "A re-plan keeps its planned commitment for so long.",
            least=0,
            is_limit=True,
            for_replans=True,
        ),
        PLANT_BUS,
    ),
)
_FUEL_COLUMNS = ("efficiency", "heat_rate", "fuel_fixed", "fuel_linear", "fuel_quadratic")


def problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    units = study.tables["thermal"]
    numbers = units.numbers
    shut = numbers["max_mw"] == 0
    derated = np.array([(i, "max_mw") in units.overridden for i in range(len(units))], dtype=bool)
    yield from out_of_order(study, "thermal", "min_mw", "max_mw", unless=shut)
    yield from out_of_order(study, "thermal", "initial_mw", "max_mw", unless=shut | derated)
    yield from out_of_order(study, "thermal", "min_mw", "start_mw")
    yield from out_of_order(study, "thermal", "min_mw", "stop_mw")
    never_cold = np.isinf(numbers["cold_after_h"]) | named_in(units, study.tables["starts"].names)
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
    yield from _two_fuel_uses(study)
    yield from points.impossible_heat_rates(units)
    burns = _burns_fuel(study) | named_in(units, starts.with_start_fuel(study))
    yield from unknown_fuels(study, "thermal", burns)
    yield from chp.problems(study)


def off_yet_producing(units: Records, row: int) -> Problem:
    hours, output = (units.numbers[column][row] for column in ("initial_hours", "initial_mw"))
    message = f"is off (initial_hours = {hours:g}), yet produces {output:g} MW."
    remedy = "Make initial_mw 0, or initial_hours positive."
    return units.problem(row, "initial_mw", f"'{units.names[row]}' {message}", remedy)


def _two_fuel_uses(study: Study) -> Iterator[Problem]:
    """Only the three `fuel_…` terms go together."""
    units, curved = study.tables["thermal"], points.with_fuel_curve(study)
    given = np.column_stack([is_given(study, "thermal", column) for column in _FUEL_COLUMNS])
    for row in rows_with(given):
        name, columns = units.names[row], list(compress(_FUEL_COLUMNS, given[row]))
        if name in curved:
            other, column = f"its curve in {study.tables['curves'].place}", columns[0]
        elif len(columns) > 1 and not columns[0].startswith("fuel_"):
            other, column = f"its {columns[0]}", columns[1]
        else:
            continue
        message = f"'{name}' has its fuel use from both {column} and {other}."
        yield units.problem(row, column, message, "Keep one of the two.")


def warnings(study: Study) -> Iterator[str]:
    units = study.tables["thermal"]
    numbers, fuels = units.numbers, units.texts["fuel"]
    burns = _burns_fuel(study)
    with_price = {fuel for fuel in set(fuels) if has_price(study, fuel)}
    priced = np.array([fuel in with_price for fuel in fuels], dtype=bool)
    costed = is_given(study, "thermal", "cost_fixed", "cost_linear", "cost_quadratic")
    cost_curve = named_in(units, {*study.tables["curves"].names} - points.with_fuel_curve(study))
    free = ~costed & ~cost_curve & ~(burns & priced)
    idle = priced & ~burns & ~free
    cold = numbers["cold_start_cost"] > numbers["start_cost"]
    for marked, text in (
        (free, "cost nothing to run, with no cost_linear and no use of a priced fuel"),
        (
            burns & ~priced & ~free,
            "have a fuel curve but no priced fuel, so their fuel costs nothing",
        ),
        (idle & ~cost_curve, "have a priced fuel but no fuel curve, so they burn none"),
        (idle & cost_curve, "have a curve of costs alone, so no fuel or CO2 is counted for them"),
        (
            named_in(units, starts.with_start_fuel(study)) & ~priced & ~burns,
            "have start fuel but no priced fuel, so it costs nothing",
        ),
        (
            numbers["heat_rate"] > 1 / points.LEAST_LIKELY_EFFICIENCY,
            "have a heat_rate that looks like MMBtu or GJ per MWh; if so, say that in its header",
        ),
        (cold & np.isinf(numbers["cold_after_h"]), "have no cold_after_h, so no start is cold"),
    ):
        yield from warn_of_rows(units, marked, f"these units {text}: {{names}}.")
    yield from chp.warnings(study)


def _burns_fuel(study: Study) -> Bools:
    curved = named_in(study.tables["thermal"], points.with_fuel_curve(study))
    return curved | is_given(study, "thermal", *_FUEL_COLUMNS)
