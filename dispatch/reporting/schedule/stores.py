"""The schedule's sections that show stores: their levels, and their water values with the price."""

import numpy as np

from dispatch.fleet.storage import STORAGE
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Heatmap, Plot, Series
from dispatch.reporting.page import Section

_MOST_LINES = 8
_MOST_ROWS = 45
_MOST_WATER_VALUES = 5


def reservoir_section(plan: SolvedPlan) -> Section | None:
    stores, level = plan.fleet[STORAGE], plan.operation[STORAGE.key]["level_mwh"]
    if not stores.names:
        return None
    axis = Axis.of_horizon(plan.horizon)
    caption = "The energy in each reservoir."
    panel: Plot | Heatmap
    if len(stores.names) <= _MOST_LINES:
        ends = np.arange(len(axis.values) + 1.0)
        edges = Axis(axis.label, ends, "number", (*axis.names, "end"), axis.ticks)
        levels = np.column_stack([stores.initial_mwh, level])
        series = [
            Series(*line, "bold")
            for line in zip(stores.names, levels, charts.PALETTE, strict=False)
        ]
        panel = Plot(edges, "MWh", series, stores.names[0] if len(series) == 1 else "", (0, None))
    else:
        swing = np.ptp(level, axis=1)
        moving = int(np.clip((swing >= 0.5).sum(), _MOST_LINES, _MOST_ROWS))
        shown = np.sort(np.argsort(-swing, kind="stable")[:moving])
        full = 100 * level / np.maximum(stores.capacity_mwh, 1e-9)
        names = [stores.names[row] for row in shown]
        panel = Heatmap(axis, names, full[shown], "% full", limits=(0, 100))
        if len(shown) < len(stores.names):
            caption += f" Of {len(stores.names)} stores, the {len(shown)} that move most are shown."
    return Section("Reservoirs", [Figure("reservoirs", caption, [panel], height=2.6)])


def price_section(plan: SolvedPlan) -> Section:
    stores, water = plan.fleet[STORAGE], plan.operation[STORAGE.key]["water_value"]
    largest = np.argsort(-stores.turbine_mw.max(axis=1), kind="stable")[:_MOST_WATER_VALUES]
    series = [
        Series(f"Water value, {stores.names[row]}", water[row], colour, "dashed")
        for row, colour in zip(np.sort(largest), charts.PALETTE, strict=False)
    ]
    series.insert(0, Series("Price", plan.price.round(4), charts.INK, "bold"))
    caption = "The price is the cost of one more MWh of demand."
    if stores.names:
        caption += " A water value is the saving from one more MWh in that reservoir."
    if len(stores.names) > _MOST_WATER_VALUES:
        caption += f" The {_MOST_WATER_VALUES} largest stores are shown."
    unit = f"{plan.study.settings.currency}/MWh"
    plot = Plot(Axis.of_horizon(plan.horizon), unit, series)
    return Section("Prices", [Figure("prices", caption, [plot], height=2.6)])
