"""The tables of buses and of lines: their columns, and their arrays."""

from dataclasses import dataclass
from functools import cached_property, partial
from math import inf, nan

import numpy as np

from dispatch.arrays import Bools, Floats, Ints, sums_by
from dispatch.fleet.common.accounts import Arrays
from dispatch.fleet.common.conflicts import literal
from dispatch.system.columns import REQUIRED, Column, limit, rate
from dispatch.system.siting import BUS_LOAD, BUSES, LINES, bus_rows, bus_zones
from dispatch.system.study import ZONES
from dispatch.system.values import Values

BASE_MVA = 100.0
ZERO_REACTANCE = (
    "Leave it empty if the plan may choose the flow. For a busbar coupler, give a small one, such "
    "as 0.0001."
)
_NO_LIMIT_MW = 1e7

BUS_COLUMNS = (
    Column("name", REQUIRED, "Any text, unique among the buses.", "text"),
    Column("zone", "", "The zone that it lies in, if there are several.", "text", refers_to=ZONES),
    rate("load_share", "Its weight in the zone's load. Weights need not add up to 1."),
    rate(BUS_LOAD, "A further load that is certain."),
)
LINE_COLUMNS = (
    Column("name", REQUIRED, "Any text, unique among the lines.", "text"),
    Column("from", REQUIRED, "The bus at which a positive flow starts.", "text", refers_to=BUSES),
    Column("to", REQUIRED, "The bus at which it ends.", "text", refers_to=BUSES),
    limit("max_mw", inf, "The most that flows that way. At 0 both ways, the line is switched off."),
    limit("reverse_mw", nan, "The most that flows back; `max_mw` if empty."),
    Column(
        "reactance",
        nan,
        "Per unit on 100 MVA. If empty, the plan chooses the flow, as on an HVDC link.",
        varies=True,
        unit="share",
    ),
    Column("shift_deg", 0.0, "A phase shift, in degrees.", least=-180, most=180, varies=True),
)


@dataclass(frozen=True)
class Lines(Arrays):
    start: Ints
    end: Ints
    """The rows of their buses."""
    max_mw: Floats
    reverse_mw: Floats
    """Both with outages, and infinite where there is no real limit."""
    reactance: Floats
    """NaN for a link, whose flow the plan chooses."""
    shift_deg: Floats

    @cached_property
    def in_service(self) -> Bools:
        return (self.max_mw > 0) | (self.reverse_mw > 0)

    @cached_property
    def in_load_flow(self) -> Bools:
        return self.in_service & ~np.isnan(self.reactance)

    @property
    def is_link(self) -> Bools:
        """Where a line is in service, and the plan chooses its flow."""
        return self.in_service & ~self.in_load_flow

    def arrivals_mw(self, flow_mw: Floats, buses: int) -> Floats:
        """What these flows bring to each bus, less what they take from it."""
        return sums_by(self.end, flow_mw, buses) - sums_by(self.start, flow_mw, buses)

    def limit_mw(self, flow_mw: Floats) -> Floats:
        """The limit in the direction of each flow."""
        return np.where(flow_mw < 0, self.reverse_mw, self.max_mw)


def resolve_lines(values: Values) -> Lines:
    records, column = values.study.tables[LINES], partial(values.column, LINES)
    forward, reverse = column("max_mw"), column("reverse_mw")
    limits = np.minimum(
        [forward, np.where(np.isnan(reverse), forward, reverse)], values.outage_caps(LINES)
    )
    limits[limits > (_NO_LIMIT_MW if values.study.has_line_limits else 0)] = inf
    message = "The reactance of '{name}' is 0 for {when}."
    values.refuse(LINES, column("reactance") == 0, ("reactance",), message, ZERO_REACTANCE)
    return Lines(
        records.names,
        values.horizon,
        start=bus_rows(values.study, records.texts["from"]),
        end=bus_rows(values.study, records.texts["to"]),
        max_mw=limits[0],
        reverse_mw=limits[1],
        reactance=column("reactance"),
        shift_deg=column("shift_deg"),
    )


def resolve_shares(values: Values) -> Floats:
    """Each bus's part of its zone's scheduled power. A zone's parts add up to 1.

    A zone with one bus, or with no demand of its own, needs no `load_share`.
    """
    study, weights = values.study, values.column(BUSES, "load_share")
    zones, load_mw = bus_zones(study), np.abs(values.column(BUSES, BUS_LOAD))
    for at, zone in enumerate(values.by_zone if len(zones) else ()):
        own = zones == at
        lacks = np.abs(weights[own].sum(axis=0)) <= 1e-9 * np.abs(weights[own]).sum(axis=0)
        has_demand = (zone.forecast_mw != 0) | (zone.study.history is not None)
        if own.sum() > 1 and (faulty := lacks & has_demand).any():
            marked = np.outer(np.arange(len(own)) == own.argmax(), faulty)
            whose = f"the zone '{literal(zone.study.zone)}'" if zone.study.zone else "all buses"
            message = (
                f"The load_share of {whose} adds up to 0 for {{when}}, so the load has no place."
            )
            remedy = "Give each bus its part of the load, in any unit: 2 and 1 mean 2/3 and 1/3."
            values.refuse(BUSES, marked, ("load_share",), message, remedy)
        stand_in = np.where(load_mw[own].any(axis=0), load_mw[own], 1.0)
        chosen = np.where(lacks, stand_in, weights[own])
        weights[own] = chosen / chosen.sum(axis=0)
    return weights
