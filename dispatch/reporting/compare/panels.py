"""The comparison's charts, each with a row for each scenario."""

from __future__ import annotations

import numpy as np
import pandas as pd

from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.fuels import at_most, colours_for
from dispatch.reporting.page import Block, Grid, Section
from dispatch.reporting.words import COST_NAMES, money_scale, numbers
from dispatch.system.scenarios import BASE
from dispatch.workflows.compare import CAUSES, Comparison

_MOST_ROWS = 60
_FOLD_ABOVE = 12
_CAUSE_COLOURS = (charts.BROWN, charts.GREY, charts.PURPLE, charts.GOLD, charts.GREEN, charts.RED)


def differences(ranked: pd.DataFrame) -> pd.DataFrame:
    """Each scenario's cost by cause, less the base's."""
    costs = ranked[[f"{cause}_cost" for cause in CAUSES]].set_axis(CAUSES, axis=1)
    return costs - costs.reindex([BASE]).iloc[0]


def _charted(ranked: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The rows that a chart has room for, and a remark if they are not all."""
    if len(ranked) <= _MOST_ROWS:
        return ranked, ""
    shown = np.linspace(0, len(ranked) - 1, _MOST_ROWS).round().astype(int)
    kept = ranked.index.isin([BASE, *ranked.index[shown]])
    return ranked[kept], f" Of {len(ranked)} scenarios, {kept.sum()} across the range are shown."


def _table(title: str, ranked: pd.DataFrame, columns: dict[str, list[str]]) -> Grid:
    return Grid.of(title, {"Scenario": ranked.index, **columns}, folded=len(ranked) > _FOLD_ABOVE)


def causes(comparison: Comparison, ranked: pd.DataFrame, currency: str) -> Section | None:
    if BASE not in ranked.index or len(ranked) < 2:
        return None
    parts = differences(ranked).drop(BASE)
    moved = [cause for cause in CAUSES if parts[cause].abs().max() >= 0.5]
    # A sweep tends to reach far, and on one scale it would flatten the named scenarios.
    swept = parts.index.isin(
        [scenario.name for scenario in comparison.scenarios.all if scenario.swept]
    )
    figures = [
        _causes_figure(name, group[moved], currency)
        for name, group in (("causes", parts[~swept]), ("causes-sweep", parts[swept]))
        if len(group)
    ]
    columns = {COST_NAMES[cause]: numbers(parts[cause], signed=True) for cause in moved}
    columns["In all"] = numbers(parts.sum(axis=1), signed=True)
    table = _table(f"Differences by cause, {currency}", parts, columns)
    return Section("Where the differences come from", [*figures, table])


def _causes_figure(name: str, parts: pd.DataFrame, currency: str) -> Figure:
    shown, remark = _charted(parts)
    size, unit = money_scale(shown.to_numpy().ravel(), currency)
    colours = dict(zip(CAUSES, _CAUSE_COLOURS, strict=True))
    series = [
        Series(COST_NAMES[cause], shown[cause] / size, colours[cause], "stack") for cause in shown
    ]
    series.append(Series("Net difference", shown.sum(axis=1) / size, charts.INK, "points"))
    caption = (
        f"Costs that rise stand to the right of zero, and those that fall to the left.{remark}"
    )
    return Figure(name, caption, [Plot(Axis.of_rows(list(shown.index)), unit, series)])


def side_by_side(comparison: Comparison, ranked: pd.DataFrame, currency: str) -> Section:
    shown, remark = _charted(ranked)
    axis = Axis.of_rows(list(shown.index))
    energy = pd.DataFrame([comparison.results[name].energy_mwh for name in shown.index]).fillna(0.0)
    size, unit = (1e3, "GWh") if energy.sum(axis=1).max() > 1e4 else (1.0, "MWh")
    sources = at_most({name: energy[name].to_numpy() for name in energy}, 9, "Others")
    stack = [
        Series(name, values / size, colour, "stack")
        for (name, values), colour in zip(sources.items(), colours_for(list(sources)), strict=True)
    ]

    def bars(column: str, title: str, label: str, colour: str, divisor: float = 1.0) -> Plot:
        return Plot(axis, label, [Series("", shown[column] / divisor, colour, "stack")], title)

    thousands = shown["co2_t"].max() > 1e4
    measures = [bars("mean_price", "Mean price", f"{currency}/MWh", charts.ORANGE)]
    if shown["co2_t"].any():
        label = "thousand t" if thousands else "t"
        measures.insert(0, bars("co2_t", "CO2", label, charts.GREY, 1e3 if thousands else 1.0))
    if shown["turbine_mwh"].max() >= 0.5:
        measures.append(bars("turbine_mwh", "From storage", "MWh", charts.BLUE))
    columns = {
        "CO2, t": numbers(ranked["co2_t"]),
        "Mean price": numbers(ranked["mean_price"], 2),
        "Highest price": numbers(ranked["highest_price"], 2),
        "From storage, MWh": numbers(ranked["turbine_mwh"]),
        "Pumped, MWh": numbers(ranked["pump_mwh"]),
        "Shortfall, MWh": numbers(ranked["shortfall_mwh"]),
        "Starts": numbers(ranked["starts"]),
    }
    blocks: list[Block] = [
        Figure("generation", f"Generation by fuel.{remark}", [Plot(axis, unit, stack)]),
        Figure(
            "measures",
            f"Emissions, prices and the use of storage.{remark}",
            measures,
            len(measures),
        ),
        _table("The figures", ranked, columns),
    ]
    return Section("Side by side", blocks)


def spread(ranked: pd.DataFrame, currency: str) -> Section | None:
    tails = ranked[["daily_cost_var95", "daily_cost_cvar95"]].sub(ranked["daily_cost_mean"], axis=0)
    if not tails.max(axis=None) >= 0.5:
        return None
    shown, remark = _charted(tails)
    size, unit = money_scale(shown["daily_cost_cvar95"], currency)
    series = [
        Series("Value at risk (95%)", shown["daily_cost_var95"] / size, charts.SKY, "stack"),
        Series(
            "Mean of the worst 5% (CVaR)", shown["daily_cost_cvar95"] / size, charts.RED, "points"
        ),
    ]
    plot = Plot(
        Axis.of_rows(list(shown.index)),
        f"{unit} above the day's mean cost",
        series,
        limits=(0, None),
    )
    text = (
        "A day's cost exceeds its value at risk one day in twenty, and on those days it averages "
        "the CVaR. Both come from replaying whole past days of forecast errors against the plan. "
        "Over several days, they are the mean of each day's figure."
    )
    columns = {
        "Mean": numbers(ranked["daily_cost_mean"]),
        "Value at risk (95%)": numbers(ranked["daily_cost_var95"]),
        "CVaR (95%)": numbers(ranked["daily_cost_cvar95"]),
    }
    figure = Figure("spread", f"How much dearer than usual a bad day is.{remark}", [plot])
    return Section(
        "Spread of the daily cost",
        [text, figure, _table(f"Daily cost, {currency}", ranked, columns)],
    )
