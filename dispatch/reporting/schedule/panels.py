"""Layouts that read well whether a study has one of a thing or dozens."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.fleet.common.reservoirs import Reservoirs
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Heatmap, Plot, Series
from dispatch.reporting.words import remark_on

MOST_LINES = 8
MOST_PANELS = 12
MOST_ROWS = 45


def foremost(most: int, *weights: Floats) -> Ints:
    """The rows that weigh most, in their own order. Each further weight settles ties."""
    order = np.lexsort([-np.asarray(weight, dtype=float) for weight in reversed(weights)])
    return np.sort(order[:most])


def small_multiples(name: str, caption: str, plots: Sequence[Plot]) -> Figure:
    if len(plots) == 1:
        return Figure(name, caption, plots)
    return Figure(name, caption, plots, columns=2 if len(plots) in (2, 4) else 3, height=2.3)


def _lines(axis: Axis, lines: Iterable[tuple[str, Floats, str]], unit: str, what: str) -> Plot:
    """Each line is a name, its values and its colour."""
    series = [Series(*line, "bold") for line in lines]
    title = f"{what} of {series[0].label}" if len(series) == 1 else f"{what}s"
    return Plot(axis, unit, series, title)


def price_figure(
    name: str, caption: str, axis: Axis, names: Sequence[str], prices: Floats, unit: str
) -> Figure:
    """A line for each name, or a panel each where lines would be too many."""
    if len(names) <= MOST_LINES:
        lines = zip(names, prices, charts.PALETTE, strict=False)
        return Figure(name, caption, [_lines(axis, lines, unit, "Price")], height=2.0)
    shown = foremost(MOST_PANELS, prices.max(axis=1))
    plots = [Plot(axis, unit, [Series("", prices[row].round(2))], names[row]) for row in shown]
    caption += remark_on(len(shown), len(names), "prices", "highest")
    return Figure(name, caption, plots, columns=3, height=1.6)


def level_panel(
    stores: Reservoirs, level_mwh: Floats, colours: Mapping[str, str]
) -> tuple[Plot | Heatmap, str]:
    """The levels of stores of power or of heat, and a remark if they are not all."""
    axis, names = Axis.of_horizon(stores.horizon), stores.names
    if len(names) <= MOST_LINES:
        ends = np.arange(len(axis.values) + 1.0)
        edges = Axis(axis.label, ends, "number", (*axis.names, "end"), axis.ticks)
        levels = np.column_stack([stores.initial_mwh, level_mwh])
        lines = zip(names, levels, [colours[name] for name in names], strict=True)
        plot = _lines(edges, lines, "MWh", "Level")
        return replace(plot, limits=(0, None)), ""
    swing = np.ptp(level_mwh, axis=1)
    shown = foremost(int(np.clip((swing >= 0.5).sum(), MOST_LINES, MOST_ROWS)), swing)
    full = 100 * level_mwh / np.maximum(stores.capacity_mwh, 1e-9)
    chart = Heatmap(axis, [names[row] for row in shown], full[shown], "% full", "Levels", (0, 100))
    return chart, remark_on(len(shown), len(names), "stores", "that move most")
