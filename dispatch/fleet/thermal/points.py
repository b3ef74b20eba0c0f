"""The table of curves: points of total cost or fuel use, which straight lines join."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import compress
from math import nan
from typing import NamedTuple

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import Problem
from dispatch.fleet.common.cells import named_in, rows_by_name, warn_of_rows
from dispatch.fleet.thermal.curves import Curve, Segments
from dispatch.system.columns import REQUIRED, Column
from dispatch.system.study import Records, Study
from dispatch.system.values import Values
from dispatch.wording import listing

MEASURES = ("cost_per_h", "fuel_mwh_per_h", "efficiency", "heat_rate")
COLUMNS = (
    Column(
        "name", REQUIRED, "A thermal unit, with a row for each point.", "text", refers_to="thermal"
    ),
    Column("output_mw", REQUIRED, "The point's output; for CHP, the loading.", least=0),
    Column("cost_per_h", nan, "The total cost there.", unit="currency h"),
    Column("fuel_mwh_per_h", nan, "Or the total fuel use.", least=0),
    Column("efficiency", nan, "Or the average efficiency.", least=0.01, most=1),
    Column("heat_rate", nan, "Or the average MWh of fuel per MWh.", least=0, unit="mwh mwh"),
)
LEAST_LIKELY_EFFICIENCY = 0.17


class Points(NamedTuple):
    """One unit's, by rising output."""

    is_cost: bool
    output_mw: Floats
    totals: Floats
    """Money or MWh of fuel, an hour."""

    def lines(self) -> tuple[float, Floats]:
        """The first line's value at 0 MW, and each line's slope. A lone point's runs from zero."""
        output, totals = self.output_mw, self.totals
        if len(output) == 1:
            return (0.0, totals / output) if output[0] else (totals[0], np.zeros(1))
        slopes = np.diff(totals) / np.diff(output)
        return totals[0] - slopes[0] * output[0], slopes


def _measures(curves: Records) -> list[list[str]]:
    """The columns that each row fills."""
    filled = ~np.isnan([curves.numbers[measure] for measure in MEASURES]).T
    return [[MEASURES[at] for at in np.flatnonzero(row)] for row in filled]


def points_by_unit(study: Study) -> dict[str, Points]:
    curves = study.tables["curves"]
    cost, fuel, efficiency, heat_rate = (curves.numbers[measure] for measure in MEASURES)
    output = curves.numbers["output_mw"]
    totals = np.nansum([cost, fuel, output / efficiency, output * heat_rate], axis=0)
    return {
        name: Points(not np.isnan(cost[rows[0]]), output[rows], totals[rows])
        for name, rows in rows_by_name(curves, "output_mw").items()
    }


def with_fuel_curve(study: Study) -> set[str]:
    curves = study.tables["curves"]
    empty = np.isnan([curves.numbers[measure] for measure in MEASURES if measure != "cost_per_h"])
    return set(compress(curves.names, (~empty).sum(axis=0)))


def problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    curves = study.tables["curves"]
    output, measures = curves.numbers["output_mw"], _measures(curves)
    yield from impossible_heat_rates(curves)
    for name, rows in rows_by_name(curves, "output_mw").items():
        first = next((row for row in sorted(rows) if len(measures[row]) == 1), rows[0])
        for before, row in zip([None, *rows], rows, strict=False):
            if before is not None and output[before] == output[row]:
                message = f"Row {curves.rows[before]} already gives '{name}' at {output[row]:g} MW."
                yield curves.problem(row, "output_mw", message, "Keep one of the two.")
            yield from _measure_problems(curves, row, measures[row], first, measures[first])


def impossible_heat_rates(records: Records) -> Iterator[Problem]:
    """They must be those of an efficiency from 1 to 100%."""
    rates = records.numbers["heat_rate"]
    for row in np.flatnonzero((rates < 1) | (rates > 100)).tolist():
        how = "in the header, as in heat_rate (Btu/kWh) or heat_rate (kJ/kWh)"
        if (row, "heat_rate") in records.overridden:
            how = 'after the number, as in "9000 Btu/kWh" or "9000 kJ/kWh"'
        message = f"No unit burns {rates[row]:g} MWh of fuel per MWh of power."
        remedy = f"Give the inverse of the efficiency, such as 2.5, or name the unit {how}."
        yield records.problem(row, "heat_rate", message, remedy)


def _measure_problems(
    curves: Records, row: int, own: list[str], first: int, firsts: list[str]
) -> Iterator[Problem]:
    name = curves.names[row]
    if not own and not curves.has_faults:
        remedy = f"Fill in one of {listing(MEASURES)}."
        yield curves.problem(row, "output_mw", f"This point of '{name}' has no value.", remedy)
    elif len(own) > 1:
        message = f"This point of '{name}' has {listing(own)}."
        yield curves.problem(row, own[1], message, "Keep one of them.")
    elif own and own != firsts:
        message = f"'{name}' has its {firsts[0]} in row {curves.rows[first]}, but {own[0]} here."
        yield curves.problem(row, own[0], message, "Give all points of a unit in one column.")


def warnings(study: Study) -> Iterator[str]:
    units, found = study.tables["thermal"], points_by_unit(study)
    limits = zip(units.numbers["min_mw"], units.numbers["max_mw"], strict=True)
    doubts: dict[str, list[str]] = {}
    for name, (min_mw, max_mw) in zip(units.names, limits, strict=True):
        if name in found and max_mw != 0:
            for text in _doubts(found[name], min_mw, max_mw):
                doubts.setdefault(text, []).append(name)
    curves = study.tables["curves"]
    for text, names in doubts.items():
        yield from warn_of_rows(curves, named_in(curves, names), text)


def _doubts(points: Points, min_mw: float, max_mw: float) -> Iterator[str]:
    (at_zero, slopes), output = points.lines(), points.output_mw
    if len(output) == 1 and not min_mw >= max_mw:
        line = "a straight line from zero" if output[0] else "flat"
        yield f"the curve of {{names}} has one point, and so is {line}."
    if (slopes < 0).any():
        yield (
            "the total of {names} falls as the output rises. Points give totals and averages, "
            "never increments."
        )
    if len(output) > 1 and (output[-1] < min_mw or output[0] > max_mw):
        yield "all points of {names} lie outside min_mw to max_mw. Check the unit of output_mw."
    if points.is_cost:
        return
    lowest = min(min_mw, output[0])
    if (points.totals < output).any() or at_zero + slopes[0] * lowest < lowest - 1e-6:
        yield (
            "the curve of {names} burns less fuel than the unit gives power, at a point or where "
            "its first line runs on to min_mw. Check its unit, or add a point at min_mw."
        )
    elif output[-1] < LEAST_LIKELY_EFFICIENCY * points.totals[-1]:
        yield (
            f"the curve of {{names}} is under {LEAST_LIKELY_EFFICIENCY:.0%} efficient at its top. "
            "If it is in MMBtu or GJ, say so in the header, as in heat_rate (MMBtu/MWh)."
        )


def resolve_curves(values: Values) -> tuple[Curve, Curve]:
    """Each unit's costs beside fuel, and its fuel use, from its columns and its points."""
    names, column = values.study.tables["thermal"].names, partial(values.column, "thermal")
    found = points_by_unit(values.study)
    first_lines = np.zeros((2, 2, len(names), 1))  # cost or fuel; fixed or linear
    bends: list[tuple[int, bool, float, float, float]] = []
    for row, points in ((row, found[name]) for row, name in enumerate(names) if name in found):
        at_zero, slopes = points.lines()
        first_lines[0 if points.is_cost else 1, :, row, 0] = at_zero, slopes[0]
        if len(slopes) > 1:
            edges = [0.0, *points.output_mw[1:-1], np.inf]
            stretches = zip(edges[:-1], edges[1:], slopes - slopes[0], strict=True)
            bends += [(row, points.is_cost, *stretch) for stretch in stretches]
    unit, is_cost, low_mw, high_mw, steeper = np.reshape(bends, (-1, 5)).T[:, :, None]
    segments = Segments(unit[:, 0].astype(np.int64), low_mw, high_mw)

    def curve(prefix: str, line: Floats, share: Floats) -> Curve:
        fixed, linear = column(f"{prefix}_fixed") + line[0], column(f"{prefix}_linear") + line[1]
        bent = (steeper * share).repeat(len(values.horizon), axis=1)
        return Curve(fixed, linear, column(f"{prefix}_quadratic"), segments, bent)

    heat_rate = np.nansum([1 / column("efficiency"), column("heat_rate")], axis=0)
    fuel_use = curve("fuel", first_lines[1], 1 - is_cost)
    fuel_use = replace(fuel_use, linear=fuel_use.linear + heat_rate)
    return curve("cost", first_lines[0], is_cost), fuel_use
