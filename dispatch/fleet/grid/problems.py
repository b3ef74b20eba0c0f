"""What is wrong, or likely a slip, in the tables of buses and of lines."""

from collections.abc import Iterator

import numpy as np

from dispatch.errors import Problem, list_choices
from dispatch.fleet.common.cells import is_filled, is_given, refuse_rows, warn_of_rows
from dispatch.fleet.common.fuels import ELECTRICITY
from dispatch.fleet.common.zones import unknown_zones, unused_zones
from dispatch.fleet.grid.table import ZERO_REACTANCE
from dispatch.system.settings import MAX_BUSES, MAX_LINES
from dispatch.system.siting import BUS_LOAD, BUSES, LINES, bus_zones, has_grid
from dispatch.system.study import ZONES, Records, Study, plant_fuels, plant_tables
from dispatch.system.weather import FORECAST, dated_series
from dispatch.wording import named

_MOST_LIKELY_REACTANCE = 5.0
"""Per unit. Even a grid of 20 kV has lines below this, and most have them above it in ohms."""


def bus_problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    buses, zones = study.tables[BUSES], study.settings.zones
    yield from _too_many(study, buses, MAX_BUSES)
    yield from unknown_zones(study, BUSES)
    if len(zones) > 1:
        for row in (row for row, zone in enumerate(buses.texts["zone"]) if not zone):
            message = f"The bus '{buses.names[row]}' lies in no zone."
            yield buses.problem(row, "zone", message, list_choices(zones))
        if all(buses.texts["zone"]):
            for zone in (zone for zone in zones if zone not in buses.texts["zone"]):
                remedy = f"Name it in the column 'zone' of {buses.place}, or remove it."
                yield Problem(
                    "No bus lies in this zone.", remedy, study.source, key=f"{ZONES}.{zone}"
                )
    if len(buses) > 1:
        for plants in plant_tables(study):
            yield from _plants_without_a_bus(plants, buses)


def _too_many(study: Study, records: Records, most: int) -> Iterator[Problem]:
    if len(records) > most:
        message = f"The grid has {len(records):,} {records.key}, above the limit of {most:,}."
        remedy = "Reduce the grid, as by leaving out its lower voltage levels."
        yield Problem(message, remedy, study.source, key=f"fleet.{records.key}")


def _plants_without_a_bus(plants: Records, buses: Records) -> Iterator[Problem]:
    """A plant that only makes or stores heat needs none, unless it runs on power."""
    fuels, gives_power = plants.texts.get("fuel"), plants.holds_reserves != "never"
    rows = [
        row
        for row, bus in enumerate(plants.texts.get("bus", ("",) * len(plants)))
        if not bus and (gives_power or (fuels and fuels[row].casefold() == ELECTRICITY))
    ]
    if rows:
        message = f"There is no bus for {named(plants.names[row] for row in rows)}."
        remedy = f"Say in the column 'bus' where each is connected. {list_choices(buses.names)}"
        yield plants.problem(rows[0], "bus", message, remedy)


def line_problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    lines = study.tables[LINES]
    yield from _too_many(study, lines, MAX_LINES)
    for row, (start, end) in enumerate(zip(lines.texts["from"], lines.texts["to"], strict=True)):
        if start and start == end:
            message = f"'{lines.names[row]}' starts and ends at '{start}'."
            yield lines.problem(row, "to", message, "Name the bus at its other end.")
    is_zero = lines.numbers["reactance"] == 0
    yield from refuse_rows(
        lines, is_zero, "reactance", "The reactance of '{name}' is 0.", ZERO_REACTANCE
    )
    outages, shared = study.tables["outages"], plant_fuels(study).keys() & lines.names
    for row, name in enumerate(outages.names):
        if name in shared:
            message = f"'{name}' is the name of a plant and of a line."
            yield outages.problem(row, "name", message, "Rename one of the two.")


def bus_warnings(study: Study) -> Iterator[str]:
    if not has_grid(study):
        return
    yield from unused_zones(study, BUSES)
    loaded = bus_zones(study)[is_given(study, BUSES, BUS_LOAD)]
    for at, zone in enumerate(study.by_zone):
        if not (zone.has_load or at in loaded or dated_series(zone, FORECAST)):
            mismatch = " As it is, its shortfall and surplus act like a market with no limit."
            yield (
                f"The zone '{zone.zone}' has no load. If it should have, name its history or "
                f"forecast under [zones.{zone.zone}].{mismatch * bool(zone.settings.recourse)}"
            )


def line_warnings(study: Study) -> Iterator[str]:
    lines, buses = study.tables[LINES], study.tables[BUSES]
    if len(buses) > 1 and not lines:
        yield (
            "No line joins the buses, so each must balance on its own. Name a table of lines under "
            "[fleet]; a line with no max_mw has no limit."
        )
    is_link, reactance = ~is_filled(study, LINES, "reactance"), lines.numbers["reactance"]
    text = "the shift_deg of {names} is not used, since a line without a reactance has no angles."
    yield from warn_of_rows(lines, is_link & is_given(study, LINES, "shift_deg"), text)
    text = "{names} can still carry power back. To switch a line off, set reverse_mw to 0 as well."
    is_closed = [(row, "max_mw") in lines.overridden for row in range(len(lines))]
    is_one_way = (lines.numbers["max_mw"] == 0) & (lines.numbers["reverse_mw"] > 0)
    yield from warn_of_rows(lines, is_one_way & (~is_link | np.array(is_closed, dtype=bool)), text)
    has_shifts, known = (
        is_given(study, LINES, "shift_deg").any(),
        np.abs(reactance[~np.isnan(reactance)]),
    )
    if has_shifts and known.size and np.median(known) > _MOST_LIKELY_REACTANCE:
        yield (
            f"{lines.place}: the reactances look like ohms or percent. Phase shifts act rightly "
            "only if they are per unit on 100 MVA: ohms × 100 / kV²."
        )
