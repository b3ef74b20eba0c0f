"""The schedule's sections on supply: the dispatch stack and the reservoirs."""

from __future__ import annotations

import numpy as np

from dispatch.planning.plan import Plan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Heatmap, Plot, Series
from dispatch.reporting.fuels import at_most, colours_for, summed_by
from dispatch.reporting.page import Section

_MOST_LAYERS = 8
_MOST_ROWS = 45
_OTHER_PURCHASES = "Other purchases"


def dispatch_section(plan: Plan) -> Section:
    work, system = plan._workings, plan.system
    units, run = work.fleet.thermal, work.operation
    by_fuel = len(units.names) > _MOST_LAYERS
    labels = [fuel or name for name, fuel in zip(units.names, units.fuels, strict=True)]
    merit = np.argsort(units.cost.linear.mean(axis=1), kind="stable")
    thermal = summed_by(
        [(labels if by_fuel else units.names)[row] for row in merit], run.output_mw[merit]
    )
    bought = summed_by(work.fleet.contracts.names, run.contract_mw)
    contracts = at_most(bought, 3, _OTHER_PURCHASES)
    if len(contracts) < len(bought):  # in one layer, sales would cancel purchases
        others = np.array([mw for name, mw in bought.items() if name not in contracts])
        contracts[_OTHER_PURCHASES] = np.maximum(others, 0).sum(axis=0)
        contracts["Other sales"] = np.minimum(others, 0).sum(axis=0)
    layers = [*at_most(thermal, _MOST_LAYERS, "Other units").items(), *contracts.items()]
    colours = colours_for([name for name, _ in layers], taken=(charts.BLUE, charts.SKY, charts.RED))
    series = [
        Series(*layer, colour, "stack") for layer, colour in zip(layers, colours, strict=True)
    ]
    caption = "What each source delivers."
    if work.fleet.storage.names:
        series.append(
            Series("Storage, generating", run.turbine_mw.sum(axis=0), charts.BLUE, "stack")
        )
        series.append(Series("Storage, pumping", -run.pump_mw.sum(axis=0), charts.SKY, "stack"))
    series = [layer for layer in series if np.abs(layer.values).max() >= 0.005]
    if any(np.min(layer.values) < -0.5 for layer in series):
        caption += (
            " Pumping and sales stand below zero; the scheduled power is the stack less these."
        )
    if work.demand.errors:
        low, high = system["demand_q05_mw"], system["demand_q95_mw"]
        series.append(Series("Demand, 9 days in 10", high, charts.RED, "band", low))
    series.append(Series("Forecast", system["forecast_mw"], charts.INK, "dashed"))
    series.append(Series("Scheduled", system["scheduled_mw"], charts.INK, "bold"))
    plot = Plot(Axis.of_horizon(work.fleet.horizon), "MW", series)
    return Section("Dispatch", [Figure("dispatch", caption, [plot], height=4.2)])


def reservoir_section(plan: Plan) -> Section | None:
    work = plan._workings
    stores, level = work.fleet.storage, work.operation.level_mwh
    if not stores.names:
        return None
    axis = Axis.of_horizon(work.fleet.horizon)
    caption = "The energy in each reservoir."
    panel: Plot | Heatmap
    if len(stores.names) <= _MOST_LAYERS:
        edges = Axis(
            axis.label,
            np.arange(len(axis.values) + 1.0),
            "number",
            (*axis.names, "end"),
            axis.ticks,
        )
        levels = np.column_stack([stores.initial_mwh, level])
        series = [
            Series(*line, "bold")
            for line in zip(stores.names, levels, charts.PALETTE, strict=False)
        ]
        panel = Plot(edges, "MWh", series, stores.names[0] if len(series) == 1 else "", (0, None))
    else:
        swing = np.ptp(level, axis=1)
        moving = int(np.clip((swing >= 0.5).sum(), _MOST_LAYERS, _MOST_ROWS))
        shown = np.sort(np.argsort(-swing, kind="stable")[:moving])
        full = 100 * level / np.maximum(stores.capacity_mwh, 1e-9)
        names = [stores.names[row] for row in shown]
        panel = Heatmap(axis, names, full[shown], "% full", limits=(0, 100))
        if len(shown) < len(stores.names):
            caption += f" Of {len(stores.names)} stores, the {len(shown)} that move most are shown."
    return Section("Reservoirs", [Figure("reservoirs", caption, [panel], height=2.6)])
