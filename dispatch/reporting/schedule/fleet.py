"""The schedule's sections on the plants: dispatch, reservoirs, units and costs."""

from __future__ import annotations

import numpy as np

from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Heatmap, Plot, Series, clock_names
from dispatch.reporting.fuels import at_most, colours_for, summed_by
from dispatch.reporting.page import Grid, Section
from dispatch.reporting.words import COST_NAMES, count, number, numbers, percents, share_of
from dispatch.workflows.plan import Plan

_MOST_LAYERS = 8
_MOST_ROWS = 45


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
    layers = [
        *at_most(thermal, _MOST_LAYERS, "Other units").items(),
        *at_most(bought, 3, "Other contracts").items(),
    ]
    colours = colours_for([name for name, _ in layers], taken=(charts.BLUE, charts.SKY))
    series = [
        Series(*layer, colour, "stack") for layer, colour in zip(layers, colours, strict=True)
    ]
    caption = "What each source delivers."
    if work.fleet.storage.names:
        series.append(
            Series("Storage, generating", run.turbine_mw.sum(axis=0), charts.BLUE, "stack")
        )
        series.append(Series("Storage, pumping", -run.pump_mw.sum(axis=0), charts.SKY, "stack"))
    if any(np.min(layer.values) < -0.5 for layer in series):
        caption += (
            " Pumping and sales stand below zero; the scheduled power is the stack less these."
        )
    if work.demand.errors:
        low, high = system["demand_q05_mw"], system["demand_q95_mw"]
        series.append(Series("Demand, 9 days in 10", high, charts.INK, "band", low))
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
        shown = np.sort(np.argsort(-np.ptp(level, axis=1), kind="stable")[:_MOST_ROWS])
        full = 100 * level / np.maximum(stores.capacity_mwh, 1e-9)
        names = [stores.names[row] for row in shown]
        panel = Heatmap(axis, names, full[shown], "% full", limits=(0, 100))
        if len(shown) < len(stores.names):
            caption += f" Of {len(stores.names)} stores, the {len(shown)} that move most are shown."
    return Section("Reservoirs", [Figure("reservoirs", caption, [panel], height=2.6)])


def unit_section(plan: Plan) -> Section | None:
    work = plan._workings
    units, run, accounts = work.fleet.thermal, work.operation, work.accounts
    if not units.names:
        return None
    top = np.where(units.max_mw < 1e6, units.max_mw, run.output_mw).max(axis=1, keepdims=True)
    load = np.where(run.online, 100 * run.output_mw / np.maximum(top, 1e-9), np.nan)
    switches = np.diff(run.online, axis=1).sum(axis=1) + accounts.started[:, 0]
    shown = np.sort(np.lexsort((-np.ptp(run.output_mw, axis=1), -switches))[:_MOST_ROWS])
    caption = "Which units are on, and how hard they run. White is off."
    if len(shown) < len(units.names):
        caption += (
            f" Of {len(units.names)} units, the {len(shown)} that switch or move most are shown."
        )
    names = [units.names[row] for row in shown]
    chart = Heatmap(
        Axis.of_horizon(work.fleet.horizon), names, load[shown], "% of maximum", limits=(0, 100)
    )
    clock, currency = clock_names(work.fleet.horizon), work.study.settings.currency
    starts = [
        (
            clock[at],
            units.names[row],
            "cold" if accounts.cold[row, at] else "hot",
            number(accounts.start_cost[row, at]),
        )
        for at, row in zip(*np.nonzero(accounts.started.T), strict=True)
    ]
    headers = ("Time", "Unit", "Start", f"Cost, {currency}")
    table = Grid(count(len(starts), "start"), headers, starts, (0, 1, 2), folded=len(starts) > 20)
    return Section(
        "Units and starts",
        [Figure("commitment", caption, [chart]), table if starts else "No unit starts."],
    )


def cost_section(plan: Plan) -> Section:
    work = plan._workings
    fleet, accounts, currency = work.fleet, work.accounts, work.study.settings.currency
    causes = {**accounts.by_cause(), "recourse": plan.recourse_cost}
    costs = {COST_NAMES[key]: cost for key, cost in causes.items() if abs(cost) >= 0.005}
    costs["Expected cost"] = plan.expected_cost
    by_cause = {
        "Cause": list(costs),
        currency: numbers(costs.values()),
        "Share": percents((share_of(cost, plan.expected_cost) for cost in costs.values()), 1),
    }
    totals = plan.plants.groupby("name", sort=False)[["net_mw", "cost", "co2_t"]].sum(min_count=1)
    kinds = [fuel or "thermal" for fuel in fleet.thermal.fuels]
    kinds += ["storage"] * len(fleet.storage.names) + ["contract"] * len(fleet.contracts.names)
    by_plant = {
        "Plant": list(totals.index),
        "Kind": kinds,
        "Net energy, MWh": numbers(totals["net_mw"] * fleet.horizon.step_h),
        "Lowest, MW": numbers(work.net_mw.min(axis=1)),
        "Highest, MW": numbers(work.net_mw.max(axis=1)),
        "CO2, t": numbers(totals["co2_t"]),
        f"Cost, {currency}": numbers(totals["cost"]),
    }
    note = (
        f"The plan emits {number(accounts.co2_t.sum())} t of CO2." if accounts.co2_t.any() else ""
    )
    return Section(
        "Costs",
        [
            Grid.of("", by_cause, note=note),
            Grid.of("Every plant", by_plant, text_columns=(0, 1), folded=len(kinds) > 12),
        ],
    )
