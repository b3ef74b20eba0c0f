"""One zone's part of a plan, and the tables of demand and price for each zone and for all."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from dispatch.arrays import Floats
from dispatch.estimation import Demand, side_by_side
from dispatch.fleet.common.bids import Bids
from dispatch.planning.merit_order import MeritOrder, Mismatch
from dispatch.planning.zone import BalancingZone
from dispatch.system.horizon import Horizon
from dispatch.system.study import Study

if TYPE_CHECKING:
    from dispatch.planning.plan import SolvedPlan

ByZone = Sequence[pd.DataFrame] | Mapping[str, pd.DataFrame]
"""A table for each zone, or for some by name."""

_BAND = ("demand_q05_mw", "demand_q95_mw")
_FEWEST_SHARED_DAYS = 20
ONLY_ZONE = "all"
"""What tables call the one zone of a study that has buses, but no `[zones]`."""


@dataclass(frozen=True)
class ZonePlan:
    """How the scheduled power of one zone stands against its demand."""

    whole: SolvedPlan
    index: int
    study: Study
    """As this zone sees it."""
    zone: BalancingZone
    demand: Demand
    stack: MeritOrder
    """Its scheduled power, with the reserves that it holds for calls."""

    @property
    def horizon(self) -> Horizon:
        return self.zone.horizon

    @property
    def scheduled_mw(self) -> Floats:
        return self.stack.scheduled_mw

    @property
    def bids(self) -> Bids:
        return self.stack.bids

    @property
    def price(self) -> Floats:
        """The cost of one more MWh of its demand."""
        return np.asarray(self.whole.zone_prices[self.index])

    @property
    def recourse_cost(self) -> float:
        return float(self.whole.zone_costs[self.index].sum())

    @cached_property
    def mismatch(self) -> Mismatch:
        """As it is expected."""
        return self.stack.expected(self.demand.marginals)

    @cached_property
    def system(self) -> pd.DataFrame:
        demand = self.demand.marginals
        columns = {
            "time": self.horizon.times,
            "forecast_mw": self.zone.forecast_mw,
            "expected_demand_mw": demand.mean,
            "scheduled_mw": self.scheduled_mw,
            "price": self.price,
            "shortfall_probability": demand.chance_above(self.stack.ceiling_mw),
            "expected_shortfall_mw": self.mismatch.shortfall_mw,
            "expected_surplus_mw": self.mismatch.surplus_mw,
            **dict(zip(_BAND, demand.central_band(0.9), strict=True)),
        }
        return pd.DataFrame(columns)


@dataclass(frozen=True)
class DemandTables:
    """The columns of the table `system`, for all zones together and for each."""

    total: pd.DataFrame
    zones: Sequence[pd.DataFrame]

    @classmethod
    def of(cls, zones: Sequence[ZonePlan], bus_load_mw: Floats) -> DemandTables:
        """MW add up. The price is weighted by load, and the chance is that of the riskiest zone."""
        tables = [zone.system for zone in zones]
        if len(tables) == 1:
            return cls(tables[0], tables)
        each = {name: np.array([t[name] for t in tables]) for name in tables[0].columns[1:]}
        weights = (each["expected_demand_mw"] + bus_load_mw).clip(1e-9)
        total = {name: values.sum(axis=0) for name, values in each.items()}
        total["price"] = np.average(each["price"], axis=0, weights=weights)
        total["shortfall_probability"] = each["shortfall_probability"].max(axis=0)
        if (each[_BAND[1]] > each[_BAND[0]]).any(axis=1).sum() > 1:
            total |= _joint_band(zones)
        return cls(pd.DataFrame({"time": tables[0]["time"], **total}), tables)

    def followed_by(self, rest: DemandTables) -> DemandTables:
        """Its own first rows, and then those of a plan for the hours that are left."""
        first = len(self.total) - len(rest.total)
        pairs = zip([self.total, *self.zones], [rest.total, *rest.zones], strict=True)
        total, *zones = (pd.concat([old[:first], new], ignore_index=True) for old, new in pairs)
        return DemandTables(total, zones)


def _joint_band(zones: Sequence[ZonePlan]) -> dict[str, Floats]:
    """From the errors of the same past days, which offset each other in part.

    With too few such days it is nothing, and the zones' own bands are added up instead.
    """
    errors = side_by_side([each.demand.errors for each in zones], len(zones[0].horizon))
    courses = errors.sum(axis=0) + sum(each.zone.served_forecast_mw for each in zones)
    if (~np.isnan(courses)).sum(axis=0).min() < _FEWEST_SHARED_DAYS:
        return {}
    band = np.nanquantile(courses, (0.05, 0.95), axis=0, method="inverted_cdf")
    return dict(zip(_BAND, band, strict=True))


def zone_table(study: Study, tables: ByZone) -> pd.DataFrame:
    """The zones' tables as one, in order of time if they have any, with the column `zone`."""
    if not isinstance(tables, Mapping):
        tables = {z.zone or ONLY_ZONE: each for z, each in zip(study.by_zone, tables, strict=True)}
    table = pd.concat(tables.values(), ignore_index=True)
    zones = np.repeat(list(tables), [len(each) for each in tables.values()])
    table.insert(int("time" in table), "zone", pd.Series(zones, dtype="str"))
    return table.sort_values("time", kind="stable", ignore_index=True) if "time" in table else table


def by_zone_if_several(study: Study, tables: ByZone) -> pd.DataFrame:
    """With only one zone, its table as it is."""
    if len(study.settings.zones) > 1:
        return zone_table(study, tables)
    return next(iter(tables.values() if isinstance(tables, Mapping) else tables))
