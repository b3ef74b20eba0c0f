"""The grid over one horizon, and what follows from its flows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dispatch.arrays import Bools, Floats, Ints, rows_with, sums_by
from dispatch.fleet.common.accounts import Amounts, Arrays
from dispatch.fleet.common.conflicts import real_mw
from dispatch.fleet.common.reasons import NOISE_MW, TOUCHING, reaches
from dispatch.fleet.grid.load_flow import is_undefined, load_flow
from dispatch.fleet.grid.table import Lines, resolve_lines, resolve_shares
from dispatch.system.siting import BUS_LOAD, BUSES, LINES, bus_zones, plant_buses, plant_zones
from dispatch.system.values import Values


@dataclass(frozen=True)
class Grid(Arrays):
    """Its names are those of the buses. `Network` describes its methods."""

    lines: Lines
    zone_names: tuple[str, ...]
    bus_zones: Ints
    plant_buses: Ints
    plant_zones: Ints
    shares: Floats
    load_mw: Floats

    @property
    def layout(self) -> tuple[Any, ...]:
        lines = self.lines
        return self.names, self.zone_names, lines.names, lines.start.tolist(), lines.end.tolist()

    @property
    def size_mw(self) -> Floats:
        """One row: the certain load, and the widest line that has a limit."""
        widest = real_mw(np.vstack([self.lines.max_mw, self.lines.reverse_mw])).max(
            axis=0, initial=0
        )
        return np.asarray(np.abs(self.load_mw).sum(axis=0, keepdims=True) + widest)

    def at_buses(self, of_plants: Floats) -> Floats:
        return sums_by(self.plant_buses, of_plants, len(self.names))

    def bus_load_mw(self, run: Amounts | None = None) -> Floats:
        return self._in_zones(self.load_mw - (run["unserved_mw"] if run else 0.0))

    def imports_mw(self, run: Amounts) -> Floats:
        return self._in_zones(self.lines.arrivals_mw(run["flow_mw"], len(self.names)))

    def scheduled_mw(self, run: Amounts, net_mw: Floats) -> Floats:
        if not self.names:
            return np.asarray(net_mw.sum(axis=0, keepdims=True))
        given_mw = sums_by(self.plant_zones, net_mw, len(self.zone_names))
        return np.asarray(given_mw + self.imports_mw(run) - self.bus_load_mw(run))

    def injected_mw(self, run: Amounts, net_mw: Floats) -> Floats:
        drawn_mw = self.shares * self.scheduled_mw(run, net_mw)[self.bus_zones]
        return np.asarray(self.at_buses(net_mw) - drawn_mw - self.load_mw + run["unserved_mw"])

    def carrying(self, run: Amounts, net_mw: Floats) -> Amounts:
        """Where a line that is now out leaves an island out of balance, the flows stay."""
        if not self.names:
            return run
        flow_mw, left_mw = load_flow(self.lines, self.injected_mw(run, net_mw), run["flow_mw"])
        is_balanced = np.abs(left_mw).max(axis=0) < TOUCHING
        return {**run, "flow_mw": np.where(is_balanced, flow_mw, run["flow_mw"])}

    def overloads_mw(self, run: Amounts) -> dict[str, Floats]:
        over_mw = np.abs(run["flow_mw"]) - self.lines.limit_mw(run["flow_mw"])
        over_mw = np.where(over_mw > TOUCHING, over_mw, 0.0)
        return {self.lines.names[row]: over_mw[row] for row in rows_with(over_mw > 0)}

    def congested(self, run: Amounts) -> Bools:
        mw = np.abs(run["flow_mw"])
        is_full = reaches(mw, self.lines.limit_mw(run["flow_mw"])) & (mw > NOISE_MW)
        return np.asarray(is_full | (run["shadow_price"] > TOUCHING))

    def plant_prices(self, run: Amounts) -> Floats:
        return np.asarray(run["price"][self.plant_buses])

    def congestion_rent(self, run: Amounts) -> float:
        spread = run["price"][self.lines.end] - run["price"][self.lines.start]
        return float((spread * run["flow_mw"] * self.horizon.step_h).sum())

    def _in_zones(self, of_buses: Floats) -> Floats:
        return sums_by(self.bus_zones, of_buses, len(self.zone_names))


def resolve(values: Values) -> Grid:
    study, lines = values.study, resolve_lines(values)
    undefined = is_undefined(lines, len(study.tables[BUSES]))
    message = "'{name}' has a negative reactance, and those of a loop cancel out, for {when}."
    remedy = "The flows are then not defined. Check its sign and its size."
    values.refuse(LINES, (lines.reactance < 0) & undefined, ("reactance",), message, remedy)
    return Grid(
        study.tables[BUSES].names,
        values.horizon,
        lines=lines,
        zone_names=tuple(zone.zone for zone in study.by_zone),
        bus_zones=bus_zones(study),
        plant_buses=plant_buses(study),
        plant_zones=plant_zones(study),
        shares=resolve_shares(values),
        load_mw=values.column(BUSES, BUS_LOAD),
    )
