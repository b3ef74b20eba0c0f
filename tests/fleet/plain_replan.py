"""The plain model of a whole day, with its past and its done trades held to an issued plan."""

import numpy as np

from tests.fleet.linear import LinearProgram
from tests.fleet.plain_model import Case, PlainModel
from tests.fleet.plain_optimum import Unit

_ROUNDING = 2e-6
_NO_LIMIT_MW = 1000.0


class PastUnit(Unit):
    """What it did before `first` is done, whatever has become known since."""

    def __init__(self, case, row, first, online):
        super().__init__(case, row)
        notice = int(np.ceil(row.get("notice_h", 0) / case.step_h))
        self.first = first
        self.table = np.where(np.arange(case.count) < first + notice, online, self.table)

    def may_start(self, t, off_h):
        return t < self.first or super().may_start(t, off_h)


class HeldModel(PlainModel):
    def __init__(self, case, lp, switching, plan, first):
        self.plan, self.first = plan, first
        super().__init__(case, lp, switching)
        for row in case.rows("reserves"):
            planned = self.planned("reserves", "held_mw", reserve=row["name"])
            self.keep(self.held[row["name"]], planned, row.get("firm"))

    def planned(self, table, column, **keys):
        rows = self.plan.plants if table == "plants" else self.plan.own_tables[table]
        ((key, name),) = keys.items()
        return rows.loc[rows[key] == name, column].to_numpy(float)

    def keep(self, amounts, planned, throughout=False):
        kept = slice(None if throughout else self.first)
        self.lp.at_most(amounts[kept], planned[kept] + _ROUNDING)
        self.lp.at_most(planned[kept] - _ROUNDING, amounts[kept])

    def generate(self, row, mw):
        super().generate(row, mw)
        column = "turbine_mw" if "turbine_mw" in row else "net_mw"
        self.keep(mw, self.planned("plants", column, name=row["name"]), row.get("firm"))

    def add_boiler(self, row):
        before = self.heat[row["heat_network"]]
        super().add_boiler(row)
        heat = self.heat[row["heat_network"]] - before
        self.keep(heat, self.planned("plants", "heat_mw", name=row["name"]))

    def levels(self, row, gain_mw):
        level = super().levels(row, gain_mw)
        self.keep(level, self.planned("plants", "level_mwh", name=row["name"]))
        return level

    def add_unit_costs(self, row, switching, loading):
        super().add_unit_costs(row, switching, loading)
        self.keep(loading, self.planned("plants", "loading_mw", name=row["name"]))

    def add_demand(self, recourse):
        super().add_demand(recourse)
        self.keep(self.power, self.plan.scheduled_mw[0])


def with_trip(keys, name, first):
    """A unit that trips has no say in how it stops, so its stop_mw does not hold just before."""
    case = Case(keys)
    limit = case.value(case.rows("thermal", name=name)[0], "stop_mw", _NO_LIMIT_MW)
    limit[first - 1] = _NO_LIMIT_MW
    return keys | {"varying": keys["varying"] | {f"{name}.stop_mw": limit}}


def replanned_optimum(keys, plan, first):
    """The least cost of the whole day."""
    case, lp = Case(keys), LinearProgram()
    online = plan.own_tables["commitment"]
    switching = {
        row["name"]: PastUnit(case, row, first, online[row["name"]]).any_switching(lp)
        for row in case.rows("thermal")
    }
    model = HeldModel(case, lp, switching, plan, first)
    return lp.minimiser(model.cost)()
