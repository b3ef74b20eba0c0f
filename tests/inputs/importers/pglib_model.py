"""pglib-uc's formulation as a plain MILP, which shares nothing with the importer or the planner.

It departs from the published one in one place. That charges a few early restarts of a unit that
was off at first as cold; here the stop before the horizon counts like any other.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import dok_array


class Milp:
    def __init__(self):
        self.columns, self.rows = [], []

    def variables(self, count, low=0, high=np.inf, cost=0, whole=False):
        first = len(self.columns)
        self.columns += zip(*np.broadcast_arrays(low, high, cost, [whole] * count), strict=True)
        return range(first, first + count)

    def require(self, terms, low=-np.inf, high=np.inf):
        self.rows.append((terms, low, high))

    def least_cost(self):
        """None if there is no solution."""
        low, high, cost, whole = map(np.array, zip(*self.columns, strict=True))
        matrix = dok_array((len(self.rows), len(cost)))
        for row, (terms, *_) in enumerate(self.rows):
            for factor, column in terms:
                matrix[row, column] += factor
        rows = LinearConstraint(matrix.tocsr(), *list(zip(*self.rows, strict=True))[1:])
        options = {"mip_rel_gap": 0}
        return milp(
            cost, integrality=whole, bounds=Bounds(low, high), constraints=rows, options=options
        ).fun


def least_cost(case):
    model, periods = Milp(), case["time_periods"]
    power, reserve = defaultdict(list), defaultdict(list)
    for unit in case["thermal_generators"].values():
        on, start, stop = _commitment(model, unit, periods)
        _start_costs(model, unit, start, stop)
        above, held = _output(model, unit, on, start, stop)
        _running_costs(model, unit, on, above)
        for t in range(periods):
            power[t] += [(unit["power_output_minimum"], on[t]), (1, above[t])]
            reserve[t].append((1, held[t]))
    for plant in case["renewable_generators"].values():
        used = model.variables(
            periods, plant["power_output_minimum"], plant["power_output_maximum"]
        )
        for t in range(periods):
            power[t].append((1, used[t]))
    for t in range(periods):
        model.require(power[t], case["demand"][t], case["demand"][t])
        model.require(reserve[t], low=case["reserves"][t])
    return model.least_cost()


def _commitment(model, unit, periods):
    was_on, up, down = unit["unit_on_t0"], unit["time_up_minimum"], unit["time_down_minimum"]
    on = model.variables(periods, unit["must_run"], 1, whole=True)
    start, stop = (model.variables(periods, high=1, whole=True) for _ in range(2))
    owed = up - unit["time_up_t0"] if was_on else down - unit["time_down_t0"]
    for t in range(periods):
        if t < owed:
            model.require([(1, on[t])], was_on, was_on)
        earlier, constant = ([(-1, on[t - 1])], 0) if t else ([], was_on)
        model.require([(1, on[t]), *earlier, (-1, start[t]), (1, stop[t])], constant, constant)
        model.require([*((1, v) for v in start[: t + 1][-up:]), (-1, on[t])], high=0)
        model.require([*((1, w) for w in stop[: t + 1][-down:]), (1, on[t])], high=1)
    return on, start, stop


def _start_costs(model, unit, start, stop):
    steps = unit["startup"]
    for t in range(len(start)):
        chosen = model.variables(len(steps), high=1, cost=[s["cost"] for s in steps], whole=True)
        model.require([*((1, step) for step in chosen), (-1, start[t])], 0, 0)
        for step, (own, colder) in zip(chosen, pairwise(steps), strict=False):
            hours_off = range(own["lag"], colder["lag"])
            stops = [(-1, stop[t - hours]) for hours in hours_off if hours <= t]
            stopped_before = not unit["unit_on_t0"] and unit["time_down_t0"] + t in hours_off
            model.require([(1, step), *stops], high=int(stopped_before))


def _output(model, unit, on, start, stop):
    """The output above the minimum, and the reserve."""
    least, most, periods = unit["power_output_minimum"], unit["power_output_maximum"], len(on)
    above, held = model.variables(periods), model.variables(periods)
    start_cut = max(most - unit["ramp_startup_limit"], 0)
    stop_cut = max(most - unit["ramp_shutdown_limit"], 0)
    at_first = unit["unit_on_t0"] * (unit["power_output_t0"] - least)
    model.require([(stop_cut, stop[0])], high=unit["unit_on_t0"] * (most - least) - at_first)
    for t in range(periods):
        room = [(1, above[t]), (1, held[t]), (least - most, on[t])]
        model.require([*room, (start_cut, start[t])], high=0)
        if t + 1 < periods:
            model.require([*room, (stop_cut, stop[t + 1])], high=0)
        earlier, constant = ([(-1, above[t - 1])], 0) if t else ([], at_first)
        rise = [(1, above[t]), *earlier]
        model.require([*rise, (1, held[t])], high=constant + unit["ramp_up_limit"])
        model.require(rise, low=constant - unit["ramp_down_limit"])
    return above, held


def _running_costs(model, unit, on, above):
    points = unit["piecewise_production"]
    for online, output in zip(on, above, strict=True):
        shares = model.variables(len(points), high=1, cost=[point["cost"] for point in points])
        model.require([*((1, share) for share in shares), (-1, online)], 0, 0)
        steps = [point["mw"] - points[0]["mw"] for point in points]
        model.require([*zip(steps, shares, strict=True), (-1, output)], 0, 0)
