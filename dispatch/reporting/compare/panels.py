"""The comparison's charts, each with a row for each scenario."""

from dataclasses import replace

import numpy as np
import pandas as pd

from dispatch.analysis.totals import POWER_TO_HEAT
from dispatch.fleet.boilers import BOILERS
from dispatch.fleet.renewables import RENEWABLES
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series, visible
from dispatch.reporting.compare.labels import sweep_labels
from dispatch.reporting.fuels import HEAT_COLOURS, at_most, colours_for
from dispatch.reporting.page import FOLD_ABOVE, Block, Grid, Section
from dispatch.reporting.words import COST_NAMES, money_scale, numbers, unless_zero
from dispatch.system.scenarios import BASE
from dispatch.workflows.compare import Comparison

_MOST_ROWS = 60
_MOST_CAUSES = 7
_SOURCE_TITLES = {BOILERS.key: POWER_TO_HEAT, RENEWABLES.key: RENEWABLES.title}


def differences(ranked: pd.DataFrame) -> pd.DataFrame:
    """Each scenario's cost by cause, less the base's."""
    costs = ranked[[f"{cause}_cost" for cause in COST_NAMES]].set_axis(list(COST_NAMES), axis=1)
    costs = costs.assign(recourse=costs["recourse"] - costs["expected_call"])
    return costs - costs.reindex([BASE]).iloc[0]


def charted(comparison: Comparison, ranked: pd.DataFrame) -> tuple[pd.DataFrame, Axis, str]:
    """The rows that a chart has room for, their axis, and what the caption must add."""
    shown, remark = ranked, ""
    if len(ranked) > _MOST_ROWS:
        spaced = np.linspace(0, len(ranked) - 1, _MOST_ROWS).round().astype(int)
        shown = ranked[ranked.index.isin([BASE, *ranked.index[spaced]])]
        remark = f" Of {len(ranked)} scenarios, {len(shown)} across the range are shown."
    labels, legend = sweep_labels(comparison.scenarios)
    if shown.index.isin(list(labels)).any():
        remark += legend
    return shown, Axis.of_rows([labels.get(name, name) for name in shown.index]), remark


def scenario_grid(title: str, ranked: pd.DataFrame, columns: dict[str, list[str]]) -> Grid:
    return Grid.of(title, {"Scenario": ranked.index, **columns}, folded=len(ranked) > FOLD_ABOVE)


def causes(comparison: Comparison, ranked: pd.DataFrame, currency: str) -> Section | None:
    if BASE not in ranked.index or len(ranked) < 2:
        return None
    parts = differences(ranked).drop(BASE)
    moved = [cause for cause in COST_NAMES if parts[cause].abs().max() >= 0.5]
    # A sweep tends to reach far, and on one scale it would flatten the named scenarios.
    swept = parts.index.isin(
        [scenario.name for scenario in comparison.scenarios.all if scenario.swept]
    )
    figures = [
        _causes_figure(comparison, name, group[moved], currency)
        for name, group in (("causes", parts[~swept]), ("causes-sweep", parts[swept]))
        if len(group)
    ]
    by_title = {COST_NAMES[cause]: parts[cause].to_numpy() for cause in moved}
    columns = {
        f"{title}: cost difference, {currency}": numbers(costs, signed=True)
        for title, costs in at_most(by_title, _MOST_CAUSES, "Other causes").items()
    }
    columns[f"Cost difference, {currency}"] = numbers(parts.sum(axis=1), signed=True)
    table = scenario_grid("Differences from the base, by cause", parts, columns)
    return Section("Where the differences come from", [*figures, table])


def _causes_figure(comparison: Comparison, name: str, parts: pd.DataFrame, currency: str) -> Figure:
    shown, axis, remark = charted(comparison, parts)
    size, unit = money_scale(shown.to_numpy().ravel(), currency)
    titles = [COST_NAMES[cause] for cause in shown]
    colours = dict(zip(shown, colours_for(titles, taken=[charts.RED]), strict=True))
    colours["recourse"] = charts.RED
    series = [
        Series(COST_NAMES[cause], shown[cause] / size, colours[cause], "stack")
        for cause in shown
        if shown[cause].abs().max() >= 0.5
    ]
    series.append(Series("Net difference", shown.sum(axis=1) / size, charts.INK, "points"))
    caption = (
        f"Costs that rise stand to the right of zero, and those that fall to the left.{remark}"
    )
    plot = Plot(axis, f"{unit} against the base", series)
    return Figure(name, caption, [plot])


def side_by_side(comparison: Comparison, ranked: pd.DataFrame, currency: str) -> Section:
    shown, axis, remark = charted(comparison, ranked)

    def bars(column: str, title: str, label: str, colour: str, divisor: float = 1.0) -> Plot:
        return Plot(axis, label, [Series("", shown[column] / divisor, colour, "stack")], title)

    thousands = shown["co2_t"].max() > 1e4
    measures = [bars("mean_price", "Mean price", f"{currency}/MWh", charts.ORANGE)]
    if shown["co2_t"].any():
        label = "thousand t" if thousands else "t"
        measures.insert(
            0, bars("co2_t", "Total CO2", label, charts.GREY, 1e3 if thousands else 1.0)
        )
    if shown["turbine_mwh"].max() >= 0.5:
        measures.append(bars("turbine_mwh", "From storage", "MWh", charts.BLUE))
    if shown["curtailed_mwh"].max() >= 0.5:
        measures.append(bars("curtailed_mwh", "Curtailed", "MWh", charts.GREEN))
    columns = {
        "Total CO2, t": numbers(ranked["co2_t"]),
        f"Mean price, {currency}/MWh": numbers(ranked["mean_price"], 2),
        f"Highest price, {currency}/MWh": numbers(ranked["highest_price"], 2),
        "Bought, MWh": numbers(ranked["bought_mwh"]),
        "Sold, MWh": numbers(ranked["sold_mwh"]),
        "From storage, MWh": numbers(ranked["turbine_mwh"]),
        "Into storage, MWh": numbers(ranked["pump_mwh"]),
        **unless_zero({"Curtailed, MWh": ranked["curtailed_mwh"]}),
        "Expected shortfall, MWh": numbers(ranked["shortfall_mwh"]),
        "Number of starts": numbers(ranked["starts"]),
    }
    blocks: list[Block] = [
        Figure(
            "generation",
            "Generation by fuel, and what is bought and sold. Sales, and any power that is "
            f"drawn to make heat, are negative.{remark}",
            [_energy_plot(comparison, shown, axis)],
        ),
        Figure(
            "measures",
            f"Totals and means over the whole period.{remark}",
            measures,
            len(measures),
        ),
        scenario_grid("Each scenario's own figures", ranked, columns),
    ]
    return Section("Side by side", blocks)


def _energy_plot(comparison: Comparison, shown: pd.DataFrame, axis: Axis) -> Plot:
    """Purchases and sales stand apart, since their net would hide both."""
    bought, sold = shown["bought_mwh"].to_numpy(), shown["sold_mwh"].to_numpy()
    energy = pd.DataFrame([comparison.results[name].generated_mwh for name in shown.index]).fillna(
        0.0
    )
    fuels = {name: energy[name].to_numpy() for name in energy}
    apart = {title: fuels.pop(key) for key, title in _SOURCE_TITLES.items() if key in fuels}
    fuels = at_most(fuels, 8, "Others") | apart
    trades = [("Bought", bought, charts.SKY), ("Sold", -sold, charts.RED)]
    taken = [HEAT_COLOURS[POWER_TO_HEAT], *(colour for *_, colour in trades)]
    colours = dict(zip(fuels, colours_for(list(fuels), taken), strict=True))
    colours[POWER_TO_HEAT] = HEAT_COLOURS[POWER_TO_HEAT]
    layers = [*((name, mwh, colours[name]) for name, mwh in fuels.items()), *trades]
    size, unit = (1e3, "GWh") if (energy.sum(axis=1) + sold).max() > 1e4 else (1.0, "MWh")
    stack = visible(Series(*layer, "stack") for layer in layers)
    return Plot(axis, unit, [replace(each, values=np.divide(each.values, size)) for each in stack])


def spread(comparison: Comparison, ranked: pd.DataFrame, currency: str) -> Section | None:
    tails = ranked[["daily_cost_var95", "daily_cost_cvar95"]].sub(ranked["daily_cost_mean"], axis=0)
    if not tails.max(axis=None) >= 0.5:
        return None
    shown, axis, remark = charted(comparison, tails)
    size, unit = money_scale(shown["daily_cost_cvar95"], currency)
    series = [
        Series(
            "Value at risk less the mean", shown["daily_cost_var95"] / size, charts.SKY, "stack"
        ),
        Series("CVaR less the mean", shown["daily_cost_cvar95"] / size, charts.RED, "points"),
    ]
    plot = Plot(axis, f"{unit} above the day's mean cost", series, limits=(0, None))
    text = (
        "A day's cost exceeds its value at risk one day in twenty, and on those days it averages "
        "the CVaR. Both come from replaying whole past days of forecast errors against the plan. "
        "Over several days, they are the mean of each day's figure."
    )
    columns = {
        f"Mean daily cost, {currency}": numbers(ranked["daily_cost_mean"]),
        f"Value at risk (95%), {currency}": numbers(ranked["daily_cost_var95"]),
        f"CVaR (95%), {currency}": numbers(ranked["daily_cost_cvar95"]),
    }
    figure = Figure("spread", f"How much dearer than usual a bad day is.{remark}", [plot])
    return Section(
        "Spread of the daily cost",
        [text, figure, scenario_grid("The cost of one day", ranked, columns)],
    )
