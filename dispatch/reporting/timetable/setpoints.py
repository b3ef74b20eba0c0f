"""A plan's power, heat and reserves, rounded for people so that each still adds up."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dispatch.arrays import Bools, Floats, Ints
from dispatch.fleet.common.accounts import Arrays
from dispatch.fleet.heat_networks import HEAT_NETWORKS
from dispatch.fleet.kinds import PLANTS
from dispatch.fleet.reserves import RESERVES
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.naming import unused_name
from dispatch.reporting.timetable.rounding import round_parts

_DECIMAL_BELOW_MW = (50, 5, 0.5)
"""A typical plant's size. Each of these that it lies below adds a decimal."""
_LARGEST_SHARE = 0.2
"""Of the supply. A typical plant counts as no larger, whatever a market's limit may be."""


@dataclass(frozen=True)
class Setpoints:
    """The MW of plants that make up one total, counted in units of the last decimal shown."""

    plants: Ints
    """Their places in the fleet."""
    exact: Floats
    rounded: Ints


@dataclass(frozen=True)
class Timetable:
    decimals: int
    power: Setpoints
    heat: dict[str, Setpoints]
    """By heat network."""
    reserves: dict[str, Setpoints]
    off: Bools
    """Where a unit is not online, for all plants."""

    @property
    def power_and_heat(self) -> list[Setpoints]:
        return [self.power, *self.heat.values()]

    @property
    def per_mw(self) -> int:
        """How many units of the last decimal make a MW."""
        return int(10**self.decimals)


def timetable_table(plan: SolvedPlan) -> pd.DataFrame:
    """Time, each plant's rounded net MW, and last their total."""
    timetable, names = round_plan(plan), plan.fleet.names
    rounded = timetable.power.rounded
    columns = Arrays((*names, unused_name("total_mw", names)), plan.horizon)
    return columns.table(np.vstack([rounded, rounded.sum(axis=0)]) / timetable.per_mw)


def round_plan(plan: SolvedPlan) -> Timetable:
    accounts, decimals = plan.accounts, _decimals(plan)
    networks, reserves = plan.fleet[HEAT_NETWORKS], plan.fleet[RESERVES]
    off, held_mw = accounts.filled("online", 1.0) == 0, plan.operation[RESERVES.key]["held_mw"]
    net_mw, heat_mw = (np.where(off, 0.0, accounts[account]) for account in ("net_mw", "heat_mw"))
    least_heat_mw, most_heat_mw = (bound["heat_mw"] for bound in plan.fleet.capability)

    def setpoints(
        plants: Ints, mw: Floats, low_mw: Floats | float, high_mw: Floats | float
    ) -> Setpoints:
        exact, low, high = (np.multiply(each, 10.0**decimals) for each in (mw, low_mw, high_mw))
        return Setpoints(plants, exact, round_parts(exact, low, high))

    def of_network(own: Ints) -> Setpoints:
        return setpoints(own, heat_mw[own], least_heat_mw[own], most_heat_mw[own])

    def of_reserve(own: Bools) -> Setpoints:
        return setpoints(reserves.holdings.plant[own], held_mw[own], 0.0, reserves.limit_mw[own])

    return Timetable(
        decimals,
        power=setpoints(np.arange(len(net_mw)), net_mw, *_limits_mw(plan)),
        heat={
            name: of_network(np.flatnonzero(members))
            for name, members in zip(networks.names, networks.members, strict=True)
        },
        reserves={
            name: of_reserve(reserves.holdings.reserve == row)
            for row, name in enumerate(reserves.names)
        },
        off=off,
    )


def _decimals(plan: SolvedPlan) -> int:
    """Go by the plants' ratings where possible, so that one day is rounded like the next."""
    supply_mw = max(plan.accounts[of].clip(0.0).sum(axis=0).max() for of in ("net_mw", "heat_mw"))
    rated = (plan.study.tables[kind.key].numbers[kind.rating] for kind in PLANTS if kind.rating)
    sizes_mw = [mw for ratings in rated for mw in ratings if 0 < mw < np.inf]
    typical_mw = float(np.median(sizes_mw)) if sizes_mw else np.inf
    if supply_mw >= 0.005:
        typical_mw = min(typical_mw, _LARGEST_SHARE * supply_mw)
    return sum(bool(typical_mw < mw) for mw in _DECIMAL_BELOW_MW)


def _limits_mw(plan: SolvedPlan) -> tuple[Floats, Floats]:
    """The least and the most net MW that rounding should not take each plant past."""
    accounts, net_mw = plan.accounts, plan.accounts["net_mw"]
    least, most = (bound["net_mw"] for bound in plan.fleet.capability)
    low = np.maximum(least, net_mw - accounts.filled("room_down_mw", np.inf))
    high = np.minimum(most, net_mw + accounts.filled("room_up_mw", np.inf))
    by_forecast = accounts.has("curtailed_mw")[:, None]  # which is no limit that one could break
    return np.where(by_forecast, 0.0, low), np.where(by_forecast, np.inf, high)
