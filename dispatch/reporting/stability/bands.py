"""How far the scheduled power, each plant, its heat and its reserves move with other history."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Heatmap, Plot, Series
from dispatch.reporting.page import Block, Section
from dispatch.reporting.words import remark_on
from dispatch.reporting.zones import block_in, shown_zones
from dispatch.workflows.stability import Stability

_MOST_ROWS = 30
_SETTLED_MW = 0.5


def band_section(result: Stability) -> Section:
    axis, zones = Axis.of_horizon(result.plan.horizon), result.plan.by_zone
    each = {zone.index: result.bands[zone.index :: len(zones)] for zone in zones}
    shown = shown_zones(
        zones, lambda z: float((each[z.index]["high_mw"] - each[z.index]["low_mw"]).sum())
    )
    blocks = [block_in(zone.study, _scheduled(axis, each[zone.index])) for zone in shown]
    blocks += _widths("plant-bands", axis, result.plant_bands, "each plant's band", "plants")
    return Section("How firm is the plan?", blocks)


def _scheduled(axis: Axis, bands: pd.DataFrame) -> Figure:
    scheduled = bands["scheduled_mw"]
    series = [
        Series(
            "95% of the plans",
            bands["high_mw"] - scheduled,
            charts.BLUE,
            "band",
            bands["low_mw"] - scheduled,
        ),
        Series("This plan", 0.0, charts.INK, "bold"),
    ]
    if bands["thin_density"].any():
        series.append(
            Series(
                "Density near zero",
                np.where(bands["thin_density"], 0.0, np.nan),
                charts.RED,
                "points",
            )
        )
    caption = "Where the scheduled power would lie with other history of the same kind."
    return Figure("bands", caption, [Plot(axis, "MW from this plan", series)], height=2.4)


def heat_section(result: Stability) -> Section | None:
    if (table := result.heat_bands).empty:
        return None
    axis = Axis.of_horizon(result.plan.horizon)
    text = (
        "Heat demand is taken as certain. Other history can only shift who supplies it, and when."
    )
    figures = _widths("heat-bands", axis, table, "the band of each plant's heat", "plants")
    return Section("How firm is the heat?", [text, *_or_settled(figures, "plant's heat")])


def reserve_section(result: Stability) -> Section | None:
    if (table := result.holding_bands).empty and result.reserve_bands.empty:
        return None
    axis = Axis.of_horizon(result.plan.horizon)
    text = (
        "Other history leaves the requirements as they are, but changes which plants have room. "
        "Where several could hold a reserve at the same cost, a wide band costs nothing."
    )
    blocks: list[Block] = []
    if not result.reserve_bands.empty:
        totals = result.reserve_bands.rename(columns={"reserve": "name"})
        figures = _widths("reserve-bands", axis, totals, "each reserve's band", "reserves")
        intro = "How much is held for calls follows the estimate, and so moves with the history."
        blocks += [intro, *_or_settled(figures, "reserve")]
    if not table.empty:
        table = table.assign(name=table["reserve"] + ": " + table["name"])
        figures = _widths("holding-bands", axis, table, "each holding's band", "holdings")
        blocks += [text, *_or_settled(figures, "holding")]
    return Section("How firm are the reserves?", blocks)


def _or_settled(figures: Iterator[Figure], what: str) -> list[Block]:
    return [*figures] or [f"No {what} moves by as much as {_SETTLED_MW} MW."]


def _widths(name: str, axis: Axis, table: pd.DataFrame, band: str, nouns: str) -> Iterator[Figure]:
    """A heat map of a table of bands, unless all are settled."""
    widths = (table["high_mw"] - table["low_mw"]).to_numpy().reshape(len(axis.values), -1).T
    moving = np.argsort(-widths.max(axis=1), kind="stable")[:_MOST_ROWS]
    if (shown := np.sort(moving[widths[moving].max(axis=1) >= _SETTLED_MW])).size:
        values = np.where(widths < _SETTLED_MW, np.nan, widths)[shown]
        caption = f"The width of {band}. White is settled."
        caption += remark_on(len(shown), len(widths), nouns, "that move most")
        yield Figure(name, caption, [Heatmap(axis, list(table["name"].iloc[shown]), values, "MW")])
