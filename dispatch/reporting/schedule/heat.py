"""The schedule's section on heat: who supplies each network, its stores, and what heat costs."""

from collections.abc import Iterator

import numpy as np

from dispatch.analysis.totals import HEAT_SOURCES, heat_sources
from dispatch.analysis.totals import HEAT_STORES as STORED
from dispatch.fleet.heat_networks import HEAT_NETWORKS
from dispatch.fleet.heat_stores import HEAT_STORES
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series, visible
from dispatch.reporting.fuels import HEAT_COLOURS, summed_by
from dispatch.reporting.page import FOLD_ABOVE, Block, Grid, Section
from dispatch.reporting.schedule import panels
from dispatch.reporting.schedule.colours import plant_colours
from dispatch.reporting.words import numbers, quantities, quantity, remark_on, times_of, unless_zero
from dispatch.wording import listing


def heat_section(plan: SolvedPlan) -> Section | None:
    networks, run = plan.fleet[HEAT_NETWORKS], plan.operation[HEAT_NETWORKS.key]
    if not networks.names:
        return None
    prices = panels.price_figure(
        "heat-prices",
        "The price of heat is the cost of one more MWh of demand in the network. It counts the "
        "power that CHP gains or loses by it, and so can be negative.",
        Axis.of_horizon(plan.horizon),
        networks.names,
        run["price"],
        f"{plan.study.settings.currency}/MWh",
    )
    return Section(
        "Heat", [_in_words(plan), _supply(plan), _balances(plan), *_levels(plan), prices]
    )


def _in_words(plan: SolvedPlan) -> str:
    networks, run = plan.fleet[HEAT_NETWORKS], plan.operation[HEAT_NETWORKS.key]
    step_h, names = plan.horizon.step_h, np.array(networks.names)
    text = f"The demand for heat is {quantity(networks.demand_mw.sum() * step_h)} MWh."
    for column, some, none in (
        ("shortage_mw", "go unserved", "All of it is met."),
        ("dumped_mw", "are dumped", "No heat is dumped."),
    ):
        if (occurs := run[column] >= 0.005).any():
            where = listing(names[occurs.any(axis=1)].tolist(), 4)
            when = times_of(occurs, plan.horizon)
            text += f" In {where}, {quantity(run[column].sum() * step_h)} MWh {some}, for {when}."
        else:
            text += f" {none}"
    return text


def _supply(plan: SolvedPlan) -> Figure:
    """By plant, or by source where one legend could not name every plant."""
    networks, run = plan.fleet[HEAT_NETWORKS], plan.operation[HEAT_NETWORKS.key]
    heat_mw, sources = plan.accounts["heat_mw"], heat_sources(plan)
    shown = panels.foremost(
        panels.MOST_PANELS, run["shortage_mw"].sum(axis=1).round(2), networks.demand_mw.sum(axis=1)
    )
    giving = networks.members[shown].any(axis=0) & (np.abs(heat_mw).max(axis=1) >= 0.005)
    plants = sorted(np.flatnonzero(giving), key=lambda row: HEAT_SOURCES.index(sources[row]))
    labels, colours = sources, HEAT_COLOURS
    if len(plants) <= panels.MOST_LINES:
        labels, colours = list(plan.fleet.names), plant_colours(plan)
    axis, plots = Axis.of_horizon(plan.horizon), []
    for row in shown:
        own = [plant for plant in plants if networks.members[row, plant]]
        layers = summed_by([labels[plant] for plant in own], heat_mw[own])
        stack = [Series(name, mw, colours[name], "stack") for name, mw in layers.items()]
        stack.append(Series("Shortage", run["shortage_mw"][row], charts.RED, "stack"))
        stack.append(Series("Dumped", -run["dumped_mw"][row], charts.PALE, "stack"))
        demand = Series("Demand", networks.demand_mw[row], charts.INK, "bold")
        plots.append(Plot(axis, "MW of heat", [*visible(stack), demand], networks.names[row]))
    caption = "Where the heat comes from."
    if any(np.min(series.values) <= -0.005 for plot in plots for series in plot.series):
        caption += (
            " The demand is the stack less what is below zero: heat that is stored or dumped."
        )
    caption += remark_on(len(shown), len(networks.names), "networks", "shortest or largest")
    return panels.small_multiples("heat", caption, plots)


def _balances(plan: SolvedPlan) -> Grid:
    networks, run = plan.fleet[HEAT_NETWORKS], plan.operation[HEAT_NETWORKS.key]
    step_h, sources = plan.horizon.step_h, np.array(heat_sources(plan))
    given_mwh = plan.accounts["heat_mw"].sum(axis=1) * step_h
    parts = {
        source: networks.members @ (given_mwh * (sources == source)) for source in HEAT_SOURCES
    }
    parts["Shortage"] = run["shortage_mw"].sum(axis=1) * step_h
    parts["Dumped"] = -run["dumped_mw"].sum(axis=1) * step_h
    columns = {
        "Network": networks.names,
        "Demand": quantities(networks.demand_mw.sum(axis=1) * step_h),
        **unless_zero(parts),
        f"Mean price, {plan.study.settings.currency}/MWh": numbers(run["price"].mean(axis=1), 2),
    }
    note = "The parts add up to the demand."
    if STORED in columns:
        note += " Stores count with what they give less what they take."
    folded = len(networks.names) > FOLD_ABOVE
    return Grid.of("The heat balance, MWh", columns, note=note, folded=folded)


def _levels(plan: SolvedPlan) -> Iterator[Block]:
    stores, run = plan.fleet[HEAT_STORES], plan.operation[HEAT_STORES.key]
    if not stores.names:
        return
    panel, remark = panels.level_panel(stores, run["level_mwh"], plant_colours(plan))
    mwh = run["heat_mw"] * plan.horizon.step_h
    lost = stores.initial_mwh.sum() - mwh.sum() - run["level_mwh"][:, -1].sum()
    caption = (
        f"The heat in store. In all, {quantity(np.maximum(-mwh, 0).sum())} MWh are charged, "
        f"{quantity(np.maximum(mwh, 0).sum())} discharged and {quantity(lost)} lost.{remark}"
    )
    yield Figure("heat-stores", caption, [panel], height=2.0)
