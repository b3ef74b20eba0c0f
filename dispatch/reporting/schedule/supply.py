"""The schedule's section on supply: the dispatch stack."""

from itertools import compress

import numpy as np

from dispatch.analysis.totals import POWER_TO_HEAT, heat_only
from dispatch.arrays import Bools, Floats
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series, visible
from dispatch.reporting.fuels import at_most, colours_for, summed_by, trade_layers
from dispatch.reporting.page import Section
from dispatch.system.study import plant_fuels
from dispatch.wording import listing

_MOST_LAYERS = 8
_MOST_OF_A_KIND = 3


def dispatch_section(plan: SolvedPlan) -> Section:
    accounts, system, net_mw = plan.accounts, plan.system, plan.accounts["net_mw"]
    stores, traders, renewables = map(accounts.has, ("level_mwh", "traded_mw", "curtailed_mw"))
    heaters, traded = heat_only(plan), list(compress(plan.fleet.names, traders))
    layers = [
        *_renewables(plan, renewables).items(),
        *_producers(plan, ~(stores | traders | renewables | heaters)).items(),
        *trade_layers(traded, net_mw[traders], _MOST_OF_A_KIND).items(),
        (POWER_TO_HEAT, net_mw[heaters].sum(axis=0)),
    ]
    colours = colours_for([name for name, _ in layers], taken=(charts.BLUE, charts.SKY, charts.RED))
    stack = [Series(*layer, colour, "stack") for layer, colour in zip(layers, colours, strict=True)]
    discharged, charged = plan.storage_mw
    stack.append(Series("Storage, discharging", discharged, charts.BLUE, "stack"))
    stack.append(Series("Storage, charging", -charged, charts.SKY, "stack"))
    series = visible(stack)
    draws = {
        "sales": net_mw[traders],
        "the charging of stores": -charged,
        "the power for heat pumps and electric boilers": net_mw[heaters],
    }
    caption = "What each source delivers."
    if below := [name for name, mw in draws.items() if (mw <= -0.005).any()]:
        caption += f" The scheduled power is the stack less what is below zero: {listing(below)}."
    if plan.demand.errors:
        low, high = system["demand_q05_mw"], system["demand_q95_mw"]
        series.append(Series("Demand, 9 days in 10", high, charts.RED, "band", low))
    series.append(Series("Forecast", system["forecast_mw"], charts.INK, "dashed"))
    series.append(Series("Scheduled", system["scheduled_mw"], charts.INK, "bold"))
    plot = Plot(Axis.of_horizon(plan.horizon), "MW", series)
    return Section("Dispatch", [Figure("dispatch", caption, [plot], height=4.2)])


def _renewables(plan: SolvedPlan, plants: Bools) -> dict[str, Floats]:
    """By name if there are few, and never merged with other plants."""
    names = list(compress(plan.fleet.names, plants))
    labels = names if len(names) <= _MOST_OF_A_KIND else ["Wind and solar"] * len(names)
    return summed_by(labels, plan.accounts["net_mw"][plants])


def _producers(plan: SolvedPlan, plants: Bools) -> dict[str, Floats]:
    """In merit order, and by fuel if there are many."""
    fuels, by_fuel = plant_fuels(plan.study), plants.sum() > _MOST_LAYERS
    labels = [fuel if by_fuel and fuel else name for name, fuel in fuels.items()]
    merit = np.argsort(plan.accounts["merit_cost"].mean(axis=1), kind="stable")
    rows = merit[plants[merit]]
    layers = summed_by([labels[row] for row in rows], plan.accounts["net_mw"][rows])
    return at_most(layers, _MOST_LAYERS, "Other units")
