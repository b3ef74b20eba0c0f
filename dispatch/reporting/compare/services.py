"""The comparison's sections on what plants give beside power: heat and reserves."""

import pandas as pd

from dispatch.analysis.totals import HEAT_SOURCES
from dispatch.reporting import charts
from dispatch.reporting.charts import Figure, Plot, Series, visible
from dispatch.reporting.compare.panels import charted, scenario_grid
from dispatch.reporting.fuels import HEAT_COLOURS, at_most, colours_for
from dispatch.reporting.page import Section
from dispatch.reporting.words import quantities, unless_zero
from dispatch.workflows.compare import Comparison

_MOST_RESERVES = 8


def _wide(table: pd.DataFrame, by: str, amount: str, ranked: pd.DataFrame) -> pd.DataFrame:
    """An amount with a row for each ranked scenario, and a column for each value of `by`."""
    sums = table.pivot_table(amount, "scenario", by, "sum", sort=False)
    return sums.reindex(ranked.index).fillna(0.0)


def heat_section(comparison: Comparison, ranked: pd.DataFrame) -> Section | None:
    if comparison.heat.empty:
        return None
    parts = _wide(comparison.heat, "source", "heat_mwh", ranked)
    parts = parts.reindex(columns=HEAT_SOURCES, fill_value=0.0)
    parts = parts.assign(Shortage=ranked["heat_shortage_mwh"], Dumped=-ranked["heat_dumped_mwh"])
    shown, axis, remark = charted(comparison, parts)
    colours = HEAT_COLOURS | {"Shortage": charts.RED, "Dumped": charts.PALE}
    series = visible(Series(name, shown[name], colours[name], "stack") for name in shown)
    series.append(Series("Demand", shown.sum(axis=1), charts.INK, "points"))
    caption = (
        "Where the heat of all networks comes from. Stores count with what they give less what "
        f"they take, and dumped heat is negative.{remark}"
    )
    figure = Figure("heat", caption, [Plot(axis, "MWh of heat", series)])
    columns = {
        "Demand, MWh": quantities(ranked["heat_demand_mwh"]),
        **unless_zero({f"{name}, MWh": parts[name] for name in parts}),
    }
    return Section("Heat", [figure, scenario_grid("The heat balance", ranked, columns)])


def reserve_section(comparison: Comparison, ranked: pd.DataFrame, currency: str) -> Section | None:
    if comparison.reserves.empty:
        return None
    shown, axis, remark = charted(comparison, ranked)
    held = _wide(comparison.reserves, "reserve", "held_mw_h", shown)
    layers = at_most({name: held[name].to_numpy() for name in held}, _MOST_RESERVES, "Others")
    colours = colours_for(list(layers), taken=[charts.RED, charts.GOLD])
    stack = visible(
        Series(*layer, colour, "stack")
        for layer, colour in zip(layers.items(), colours, strict=True)
    )
    plots = [Plot(axis, "MW·h", stack, "Held", (0, None))]
    for column, title, unit, colour in (
        ("reserve_shortage_mw_h", "Missing", "MW·h", charts.RED),
        ("reserve_earnings", "Earnings", currency, charts.GOLD),
        ("expected_call_up_mwh", "Called upward", "MWh", charts.GREY),
        ("expected_call_down_mwh", "Called downward", "MWh", charts.GREY),
    ):
        if bars := visible([Series("", shown[column], colour, "stack")]):
            plots.append(Plot(axis, unit, bars, title, (min(shown[column].min(), 0), None)))
    caption = f"A MW·h is one MW of reserve for one hour.{remark}"
    columns = {
        "Held, MW·h": quantities(ranked["reserve_held_mw_h"]),
        "Missing, MW·h": quantities(ranked["reserve_shortage_mw_h"]),
        f"Earnings, {currency}": quantities(ranked["reserve_earnings"]),
        **unless_zero(
            {
                "Expected calls upward, MWh": ranked["expected_call_up_mwh"],
                "Expected calls downward, MWh": ranked["expected_call_down_mwh"],
                f"Cost of calls, {currency}": ranked["expected_call_cost"],
            }
        ),
    }
    table = scenario_grid("All reserves together", ranked, columns)
    return Section("Reserves", [Figure("reserves", caption, plots, min(len(plots), 4)), table])
