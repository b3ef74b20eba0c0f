"""The comparison's section on the grid: congestion, the lines that bind, and the zones' prices."""

from dataclasses import replace

import pandas as pd

from dispatch.reporting import charts
from dispatch.reporting.charts import Figure, Plot, Series
from dispatch.reporting.compare.panels import charted, scenario_grid
from dispatch.reporting.page import Block, Section
from dispatch.reporting.words import NOTHING, money_scale, numbers, quantities, remark_on
from dispatch.wording import listing
from dispatch.workflows.compare import Comparison

_MOST_ZONES = 6


def grid_section(comparison: Comparison, ranked: pd.DataFrame, currency: str) -> Section | None:
    if comparison.zones.empty:
        return None
    prices = comparison.zones.pivot_table("price", "scenario", "zone", sort=False).reindex(
        ranked.index
    )
    zones = (
        prices[prices.std().fillna(0.0).nlargest(_MOST_ZONES).index]
        if prices.shape[1] > _MOST_ZONES
        else prices
    )
    shown, axis, remark = charted(comparison, ranked)
    size, unit = money_scale(shown["congestion_rent"], currency)
    rent = Series("", shown["congestion_rent"] / size, charts.GOLD, "stack")
    plots = [Plot(axis, unit, [rent], "Congestion rent")]
    columns = {
        "Lines that bind, the dearest first": [
            _binding(comparison.lines, name) for name in ranked.index
        ],
        "Time with a line at its limit, h": quantities(ranked["congested_h"]),
        f"Congestion rent, {currency}": numbers(ranked["congestion_rent"]),
    }
    if prices.shape[1] > 1:
        points = zip(zones.loc[shown.index].items(), charts.PALETTE, strict=False)
        series = [Series(str(zone), price, colour, "points") for (zone, price), colour in points]
        plots.append(Plot(axis, f"{currency}/MWh", series, "Mean price by zone"))
        columns |= {f"Mean price in {zone}": numbers(zones[zone], 2) for zone in zones}
    caption = (
        "The congestion rent is what the load would pay beyond what the plants earn, at the buses' "
        f"prices.{remark}{remark_on(zones.shape[1], prices.shape[1], 'zones', 'that differ most')}"
    )
    table = replace(
        scenario_grid("The grid in each scenario", ranked, columns), text_columns=(0, 1)
    )
    blocks: list[Block] = [Figure("grid", caption, plots, len(plots)), table]
    return Section("Zones and lines", blocks)


def _binding(lines: pd.DataFrame, scenario: str) -> str:
    if (own := lines[lines["scenario"] == scenario]).empty:
        return NOTHING
    return listing(
        list(own.sort_values("saving_per_mw", ascending=False, kind="stable")["name"]), 3
    )
