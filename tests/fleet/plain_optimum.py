"""The plain model's least cost: by trying every commitment and segment, or as one MILP."""

from collections import defaultdict
from itertools import product

import numpy as np

from tests.fleet.linear import LinearProgram
from tests.fleet.plain_model import Case, PlainModel, Switching

_LONG_H = 8
"""No minimum time or start step in the random fleets looks further back."""
_ROUNDING_MWH = 1e-6


class Unit:
    """The rules for switching a unit. Its state is its hours on (+) or off (−), or None."""

    def __init__(self, case, row):
        self.case, self.row = case, row
        self.decided = case.keys["commitment"]["mode"] == "optimise"
        most = case.available(row, "max_mw")
        self.out = (most < case.value(row, "min_mw")) | (most == 0)
        self.table = case.keys["commitment_table"][row["name"]]
        self.steps = sorted(case.rows("starts", name=row["name"]), key=lambda step: step["off_h"])
        self.initial_hours = row.get("initial_hours")
        if self.initial_hours is None and "initial_mw" in row:
            self.initial_hours = _LONG_H if row["initial_mw"] else -_LONG_H

    def moves(self, t, hours):
        """For each thing that it may do in an interval: its next state, and a `Switching`."""
        for on in [0] if self.out[t] else [0, 1] if np.isnan(self.table[t]) else [self.table[t]]:
            sign = 1 if on else -1
            before = sign * _LONG_H if hours is None else hours
            if (before > 0) == on:
                yield sign * min(abs(before) + self.case.step_h, _LONG_H), (on, 0, 0, 0, 0)
            elif on and self.may_start(t, -before):
                yield self.case.step_h, (1, 1, 0, *self.start_cost_and_fuel(-before))
            elif not on and self.may_stop(t, before):
                yield -self.case.step_h, (0, 0, 1, 0, 0)

    def may_start(self, t, off_h):
        shortest_run = int(np.ceil(self.row.get("min_up_h", 0) / self.case.step_h))
        cut_short = self.out[t : t + shortest_run].any()
        return not self.decided or (off_h >= self.row.get("min_down_h", 0) and not cut_short)

    def may_stop(self, t, on_h):
        too_high = t == 0 and self.row.get("initial_mw", 0) > self.row.get("stop_mw", np.inf)
        too_soon = on_h < self.row.get("min_up_h", 0)
        return not self.decided or self.out[t] or not (too_high or too_soon)

    def start_cost_and_fuel(self, off_h):
        if not self.steps:
            cold = off_h > self.row.get("cold_after_h", np.inf)
            return self.row.get("cold_start_cost" if cold else "start_cost", 0), 0
        step = [self.steps[0], *(step for step in self.steps if step["off_h"] <= off_h)][-1]
        return step.get("cost", 0), step.get("fuel_mwh", 0)

    def every_switching(self):
        walks = [(self.initial_hours, [])]
        for t in range(self.case.count):
            walks = [
                (after, [*done, move])
                for hours, done in walks
                for after, move in self.moves(t, hours)
            ]
        return [Switching(*np.array(done, dtype=float).T) for _, done in walks]

    def any_switching(self, lp):
        """The same walks as variables: a flow of 1 through the unit's states."""
        arriving, done = {self.initial_hours: 1.0}, []
        for t in range(self.case.count):
            states, arriving, totals = arriving, defaultdict(float), np.zeros(5)
            for hours, share in states.items():
                moves = list(self.moves(t, hours))
                flows = lp.variables(len(moves))
                lp.equal(flows.sum(), share)
                for flow, (after, move) in zip(flows, moves, strict=True):
                    arriving[after] += flow
                    totals = totals + np.array([flow * amount if amount else 0 for amount in move])
            done.append(totals)
        on, *others = np.array(done).T
        whole = lp.variables(self.case.count, 0, 1, whole=True)
        lp.equal(whole, on)
        return Switching(whole, *others)


def enumerated_optimum(keys, spare_mwh=_ROUNDING_MWH):
    """Each commitment and choice of segments is an LP, but for which way the stores run."""
    case = Case(keys)
    units = {row["name"]: Unit(case, row).every_switching() for row in case.rows("thermal")}
    models = [
        PlainModel(case, LinearProgram(), dict(zip(units, switching, strict=True)))
        for switching in product(*units.values())
    ]
    return _least_cost(case, models, lambda model: product(*model.segments), spare_mwh)


def milp_optimum(keys):
    case, lp = Case(keys), LinearProgram()
    switching = {row["name"]: Unit(case, row).any_switching(lp) for row in case.rows("thermal")}
    return _least_cost(case, [PlainModel(case, lp, switching)], lambda model: [()])


def _least_cost(case, models, choices, spare_mwh=_ROUNDING_MWH):
    """Among the schedules within `spare_mwh` of the fewest MWh outside the band, or infinity."""
    if "stay_within" in case.keys.get("recourse", {}):
        fewest = _least(models, choices, lambda model: model.outside_mwh)
        for model in models:
            model.lp.at_most(model.outside_mwh, fewest + spare_mwh)
    return _least(models, choices, lambda model: model.cost)


def _least(models, choices, objective):
    """In the order of their LPs' values, until no LP is below the best that was found."""
    candidates, best = [], np.inf
    for model in models:
        least = model.lp.minimiser(objective(model))
        candidates += [(least(chosen, relaxed=True), least, chosen) for chosen in choices(model)]
    if not any(any(model.lp.whole) for model in models):
        return min((bound for bound, _, _ in candidates), default=best)
    for bound, least, chosen in sorted(candidates, key=lambda candidate: candidate[0]):
        if bound < best - 1e-7:
            best = min(best, least(chosen))
    return best
