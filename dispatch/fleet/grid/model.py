"""The grid in the program: a balance at each bus, and Kirchhoff's voltage law around each loop."""

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.common.duties import Duty
from dispatch.fleet.common.model import Block, Model, Rule
from dispatch.fleet.grid.network import Grid
from dispatch.fleet.grid.table import BASE_MVA, Lines
from dispatch.fleet.grid.topology import alike_intervals, components, islands, loops, references
from dispatch.recourse.builder import ABSENT
from dispatch.recourse.switches import Dependents

_LINE_ADVICE = "Let the line '{name}' carry up to {amount} MW more%s, for {when}."
_ISLAND_ADVICE = "Let the bus '{name}', which is cut off, %s up to {amount} MW for {when}."


def add(model: Model, grid: Grid) -> Block:
    lines, step_h = grid.lines, grid.horizon.step_h
    if not grid.names:
        nothing = np.zeros(grid.shape)
        return Block(
            lambda *_: dict.fromkeys(("flow_mw", "shadow_price", "price", "unserved_mw"), nothing)
        )
    # The limits are rows, which have prices and can be relaxed. Only a link needs a bound too,
    # since any flow could circle through a loop of links.
    reach = np.where(lines.in_load_flow, np.inf, model.ceiling_mw)
    reach = np.where(lines.in_service, reach, 0.0)
    flow = model.variables(-reach, reach)
    most_drawn = np.full((len(grid.zone_names), grid.shape[1]), 2 * model.ceiling_mw)
    model.drawn = model.variables(-most_drawn, most_drawn)
    balance = model.rows(
        (-grid.shares, model.drawn[grid.bus_zones]),
        lower=grid.load_mw,
        upper=grid.load_mw,
        priced=True,
    )
    model.add(balance[lines.end], (1, flow))
    model.add(balance[lines.start], (-1, flow))
    model.add_account(balance[grid.plant_buses], "net_mw")
    lacking, dumped = _misses(model, grid, balance)
    equations = np.append(_add_loops(model, lines, flow), balance[_beside_references(grid)])
    model.dependents = Dependents(flow[lines.in_load_flow], equations)
    first = _first_twins(lines)
    is_limited = lines.in_service & np.isfinite(np.minimum(lines.max_mw, lines.reverse_mw))
    limits = model.rows(
        (1, flow),
        lower=-lines.reverse_mw,
        upper=lines.max_mw,
        where=is_limited & (first == np.arange(len(first))[:, None]),
        priced=True,
    )

    def read(values: Floats, savings: Floats) -> Amounts:
        missed, intervals = np.append(values, 0.0), np.arange(grid.shape[1])
        twins = np.zeros(lines.shape)
        np.add.at(twins, (first, intervals), 1)
        return {
            "flow_mw": values[flow],
            "shadow_price": (np.abs(savings[limits]) / twins.clip(1))[first, intervals] / step_h,
            "price": 0.0 - savings[balance] / step_h,
            "unserved_mw": missed[lacking] - missed[dumped],
        }

    rules = (
        Rule("line limits", lines.names, limits, _LINE_ADVICE % "", _LINE_ADVICE % " in reverse"),
        Rule(
            "balances of islands",
            grid.names,
            _cut_off(grid, balance),
            _ISLAND_ADVICE % "dump",
            _ISLAND_ADVICE % "lack",
        ),
    )
    return Block(read, rules)


def _add_loops(model: Model, lines: Lines, flow: Ints) -> Ints:
    """Around each loop, the differences of angle add up to zero."""
    added = [np.empty(0, dtype=np.int64)]
    for intervals in alike_intervals(lines.in_load_flow):
        loop, line, sign = loops(lines, lines.in_load_flow[:, intervals[0]]).T
        if not len(loop):
            continue
        own = np.ix_(line, intervals)
        largest, shift = np.zeros((2, loop[-1] + 1, len(intervals)))
        np.maximum.at(largest, loop, np.abs(lines.reactance[own]))
        np.add.at(shift, loop, sign[:, None] * np.radians(lines.shift_deg[own]))
        shift_mw = -BASE_MVA * shift / largest
        rows = model.rows(lower=shift_mw, upper=shift_mw)
        model.add(rows[loop], (sign[:, None] * lines.reactance[own] / largest[loop], flow[own]))
        added.append(rows.ravel())
    return np.concatenate(added)


def _beside_references(grid: Grid) -> Bools:
    """All but one bus of each synchronous area. Their balances and the loops fix the flows."""
    others = np.ones(grid.shape, dtype=bool)
    for intervals in alike_intervals(grid.lines.in_load_flow):
        areas = components(grid.lines, grid.lines.in_load_flow[:, intervals[0]], len(grid.names))
        others[:, intervals] = ~references(areas)[:, None]
    return others


def _first_twins(lines: Lines) -> Ints:
    """For each line and interval, the first of the equal circuits that it runs beside.

    They reach their limits together, so more room on only one would be worth nothing. They
    share one row instead, and its shadow price.
    """
    first = np.tile(np.arange(len(lines.names))[:, None], len(lines.horizon))
    sign = np.sign(lines.end - lines.start)[:, None]
    ways = np.where(sign > 0, [lines.max_mw, lines.reverse_mw], [lines.reverse_mw, lines.max_mw])
    traits = np.array([*ways, lines.reactance, sign * lines.shift_deg])
    ends = np.sort([lines.start, lines.end], axis=0)
    for intervals in alike_intervals(traits.reshape(-1, first.shape[1])):
        rows = np.flatnonzero(lines.in_load_flow[:, intervals[0]])
        keys = np.vstack([ends, traits[:, :, intervals[0]]])[:, rows]
        _, firsts, group = np.unique(keys, return_index=True, return_inverse=True, axis=1)
        first[np.ix_(rows, intervals)] = rows[firsts[group.ravel()], None]
    return first


def _misses(model: Model, grid: Grid, balance: Ints) -> tuple[Ints, Ints]:
    """Variables for the load that a re-plan cannot serve, and the output that it cannot place."""
    has_plants = np.isin(np.arange(len(grid.names)), grid.plant_buses)[:, None]
    lacking = model.misses(Duty.DEMAND, (grid.load_mw > 0) | (grid.shares > 0) | has_plants)
    dumped = model.misses(Duty.DEMAND, (grid.load_mw < 0) | (grid.shares < 0) | has_plants)
    model.add(balance, (1, lacking), (-1, dumped))
    return lacking, dumped


def _cut_off(grid: Grid, balance: Ints) -> Ints:
    """The balances of the buses that have plants or load, outside the largest island."""
    matters = (grid.load_mw != 0) | (grid.shares != 0)
    matters[grid.plant_buses] = True
    for intervals, island in islands(grid.lines, len(grid.names)):
        matters[np.ix_(island == 0, intervals)] = False
    return np.where(matters, balance, ABSENT)
