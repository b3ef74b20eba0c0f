"""The schedule's section on supply: the dispatch stack."""

from itertools import compress

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.fuels import at_most, colours_for, summed_by
from dispatch.reporting.page import Section
from dispatch.system.study import plant_fuels

_MOST_LAYERS = 8
_OTHER_PURCHASES = "Other purchases"


def dispatch_section(plan: SolvedPlan) -> Section:
    accounts, system = plan.accounts, plan.system
    stores, traders = accounts.has("level_mwh"), accounts.has("traded_mw")
    layers = [*_producers(plan, ~stores & ~traders).items(), *_trades(plan, traders).items()]
    colours = colours_for([name for name, _ in layers], taken=(charts.BLUE, charts.SKY, charts.RED))
    series = [
        Series(*layer, colour, "stack") for layer, colour in zip(layers, colours, strict=True)
    ]
    generated, drawn = plan.storage_mw
    series.append(Series("Storage, generating", generated, charts.BLUE, "stack"))
    series.append(Series("Storage, pumping", -drawn, charts.SKY, "stack"))
    caption = "What each source delivers."
    series = [layer for layer in series if np.abs(layer.values).max() >= 0.005]
    if any(np.min(layer.values) < -0.5 for layer in series):
        caption += (
            " Pumping and sales stand below zero; the scheduled power is the stack less these."
        )
    if plan.demand.errors:
        low, high = system["demand_q05_mw"], system["demand_q95_mw"]
        series.append(Series("Demand, 9 days in 10", high, charts.RED, "band", low))
    series.append(Series("Forecast", system["forecast_mw"], charts.INK, "dashed"))
    series.append(Series("Scheduled", system["scheduled_mw"], charts.INK, "bold"))
    plot = Plot(Axis.of_horizon(plan.horizon), "MW", series)
    return Section("Dispatch", [Figure("dispatch", caption, [plot], height=4.2)])


def _producers(plan: SolvedPlan, plants: Bools) -> dict[str, Floats]:
    """In merit order, and by fuel if there are many."""
    fuels, by_fuel = plant_fuels(plan.study), plants.sum() > _MOST_LAYERS
    labels = [fuel if by_fuel and fuel else name for name, fuel in fuels.items()]
    merit = np.argsort(plan.accounts["merit_cost"].mean(axis=1), kind="stable")
    rows = merit[plants[merit]]
    layers = summed_by([labels[row] for row in rows], plan.accounts["net_mw"][rows])
    return at_most(layers, _MOST_LAYERS, "Other units")


def _trades(plan: SolvedPlan, plants: Bools) -> dict[str, Floats]:
    bought = summed_by(list(compress(plan.fleet.names, plants)), plan.accounts["net_mw"][plants])
    layers = at_most(bought, 3, _OTHER_PURCHASES)
    if len(layers) < len(bought):  # in one layer, sales would cancel purchases
        others = np.array([mw for name, mw in bought.items() if name not in layers])
        layers[_OTHER_PURCHASES] = np.maximum(others, 0).sum(axis=0)
        layers["Other sales"] = np.minimum(others, 0).sum(axis=0)
    return layers
