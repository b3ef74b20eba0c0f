"""A sweep over one key as curves, and over two or more as heat maps."""

from collections.abc import Sequence
from itertools import islice, product
from typing import Any

import numpy as np
import pandas as pd

from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Heatmap, Plot, Series
from dispatch.reporting.page import Block, Section
from dispatch.reporting.words import money_scale
from dispatch.workflows.compare import Comparison

_MOST_MAPS = 6
_WHERE_THEY_VARY = {
    "curtailed_mwh": ("Curtailed", "MWh", charts.GREEN),
    "heat_shortage_mwh": ("Shortage of heat", "MWh", charts.RED),
    "heat_dumped_mwh": ("Dumped heat", "MWh", charts.BROWN),
    "reserve_held_mw_h": ("Reserves held", "MW·h", charts.PURPLE),
    "reserve_shortage_mw_h": ("Reserves missing", "MW·h", charts.RED),
    "reserve_earnings": ("Earnings from reserves", "", charts.GOLD),
}
"""Further curves, each with its title, its unit unless that is money, and its colour."""


def sweep_section(comparison: Comparison, currency: str) -> Section | None:
    table = comparison.table[[scenario.swept for scenario in comparison.scenarios.all]]
    if not (table["status"] == "ok").any():
        return None
    varied = {key: values for key, values in comparison.scenarios.sweep.items() if len(values) > 1}
    if not varied:
        return None
    if len(varied) == 1:
        return Section("Sweep", [_curves(table, *varied.popitem(), currency)])
    return Section("Sweep", _maps(table, varied, currency))


def _curves(table: pd.DataFrame, key: str, values: Sequence[Any], currency: str) -> Figure:
    if all(
        isinstance(value, int | float) and not isinstance(value, bool) and np.isfinite(value)
        for value in values
    ):
        axis, table = Axis.of_numbers(key, sorted(values)), table.iloc[np.argsort(values)]
    else:
        axis = Axis.of_names(key, [str(value) for value in values])
    size, unit = money_scale(table["expected_cost"], currency)
    curves = [
        ("Expected cost", unit, table["expected_cost"] / size, charts.BLUE),
        ("Mean price", f"{currency}/MWh", table["mean_price"].round(3), charts.ORANGE),
    ]
    if table["co2_t"].any():
        curves.append(("Total CO2", "t", table["co2_t"].round(1), charts.GREY))
    for column, (title, label, colour) in _WHERE_THEY_VARY.items():
        if table[column].max() - table[column].min() >= 0.05:
            curves.append((title, label or currency, table[column].round(2), colour))
    panels = [
        Plot(axis, label, [Series("", y, colour, "marked")], title)
        for title, label, y, colour in curves
    ]
    columns = 2 if len(panels) in (2, 4) else 3
    return Figure("sweep", f"As {key} varies.", panels, columns, height=2.5)


def _maps(table: pd.DataFrame, varied: dict[str, Sequence[Any]], currency: str) -> list[Block]:
    """The first two keys span each map, and there is a map for each setting of the others."""
    (rows, row_values), (columns, column_values), *rest = varied.items()
    relative = table["difference"].notna().any()
    costs = table["difference" if relative else "expected_cost"].to_numpy()
    size, unit = money_scale(costs, currency)
    grids = (costs / size).reshape(len(row_values), len(column_values), -1)
    reach = float(np.nanmax(np.abs(grids))) or 1.0
    axis, names = Axis.of_names(columns, list(map(str, column_values))), list(map(str, row_values))
    caption = "The difference in expected cost from the base" if relative else "The expected cost"
    scale = f"{unit} against the base" if relative else unit
    blocks: list[Block] = []
    for at, setting in enumerate(islice(product(*(values for _, values in rest)), _MOST_MAPS)):
        title = ", ".join(f"{key} = {value}" for (key, _), value in zip(rest, setting, strict=True))
        chart = Heatmap(axis, names, grids[..., at], scale, title, (-reach, reach), True, rows)
        where = f", with {title}" if title else ""
        blocks.append(Figure(f"sweep-{at + 1}", f"{caption}, in {unit}{where}.", [chart]))
    if grids.shape[2] > _MOST_MAPS:
        blocks.append(
            f"These are the first {_MOST_MAPS} of {grids.shape[2]} maps; the tables hold all."
        )
    return blocks
