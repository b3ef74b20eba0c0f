"""The schedule's section on supply: the dispatch stack."""

from itertools import compress

import numpy as np

from dispatch.analysis.totals import POWER_TO_HEAT, heat_only
from dispatch.arrays import Floats
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series, visible
from dispatch.reporting.fuels import at_most, summed_by, trade_layers
from dispatch.reporting.page import Section
from dispatch.reporting.schedule.colours import (
    MOST_OF_A_KIND,
    MOST_PRODUCERS,
    OTHER_PLANTS,
    layer_names,
    plant_colours,
    producers,
)
from dispatch.wording import listing


def dispatch_section(plan: SolvedPlan) -> Section:
    accounts, system, net_mw = plan.accounts, plan.system, plan.accounts["net_mw"]
    traders, heaters = accounts.has("traded_mw"), heat_only(plan)
    traded = list(compress(plan.fleet.names, traders))
    layers = [
        *_renewables(plan).items(),
        *_in_merit_order(plan).items(),
        *trade_layers(traded, net_mw[traders], MOST_OF_A_KIND).items(),
        (POWER_TO_HEAT, net_mw[heaters].sum(axis=0)),
    ]
    colours = plant_colours(plan)
    stack = [Series(name, mw, colours[name], "stack") for name, mw in layers]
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
    if "bus_load_mw" in system and system["bus_load_mw"].any():
        caption += " The forecast and the schedule are drawn with the buses' certain load added."
        system = system.drop(columns="time").add(system["bus_load_mw"], axis=0)
    if plan.is_uncertain:
        low, high = system["demand_q05_mw"], system["demand_q95_mw"]
        series.append(Series("Demand, 9 days in 10", high, charts.RED, "band", low))
    series.append(Series("Forecast", system["forecast_mw"], charts.INK, "dashed"))
    series.append(Series("Scheduled", system["scheduled_mw"], charts.INK))
    plot = Plot(Axis.of_horizon(plan.horizon), "MW", series)
    return Section("Dispatch", [Figure("dispatch", caption, [plot], height=4.2)])


def _renewables(plan: SolvedPlan) -> dict[str, Floats]:
    """Never merged with other plants."""
    plants = plan.accounts.has("curtailed_mw")
    return summed_by(list(compress(layer_names(plan), plants)), plan.accounts["net_mw"][plants])


def _in_merit_order(plan: SolvedPlan) -> dict[str, Floats]:
    names = layer_names(plan)
    merit = np.argsort(plan.accounts["merit_cost"].mean(axis=1), kind="stable")
    rows = merit[producers(plan)[merit]]
    layers = summed_by([names[row] for row in rows], plan.accounts["net_mw"][rows])
    return at_most(layers, MOST_PRODUCERS, OTHER_PLANTS)
