"""The schedule's sections on each zone's balance, and on the prices by zone and by bus."""

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import Bools, Floats, sums_by
from dispatch.fleet.grid import BUSES
from dispatch.fleet.grid.topology import islands
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series, clock_names, visible
from dispatch.reporting.page import FOLD_ABOVE, Block, Grid, Section
from dispatch.reporting.schedule import panels
from dispatch.reporting.words import count, number, numbers, quantities, remark_on, unless_zero
from dispatch.reporting.zones import MOST_ZONES

_ENDS = 6
_SAME_PRICE = 0.01


def zone_section(plan: SolvedPlan) -> Section | None:
    if len(plan.zones) < 2:
        return None
    grid, run, step_h = plan.fleet[BUSES], plan.operation[BUSES.key], plan.horizon.step_h
    parts = {
        "Own plants": sums_by(grid.plant_zones, plan.accounts["net_mw"], len(plan.zones)),
        "Imports less exports": grid.imports_mw(run),
    }
    currency, mismatches = plan.study.settings.currency, [zone.mismatch for zone in plan.by_zone]

    def mwh(mw: Floats | list[Floats]) -> Floats:
        return np.asarray(np.sum(mw, axis=1) * step_h)

    columns = {
        "Zone": grid.zone_names,
        **{f"{name}, MWh": quantities(mwh(mw)) for name, mw in parts.items()},
        **unless_zero({"Buses' certain load, MWh": mwh(grid.bus_load_mw(run))}),
        "Scheduled, MWh": quantities(mwh(plan.scheduled_mw)),
        "Forecast, MWh": quantities(mwh([zone.forecast_mw for zone in plan.zones])),
        **unless_zero(
            {
                "Expected shortfall, MWh": mwh([each.shortfall_mw for each in mismatches]),
                "Expected surplus, MWh": mwh([each.surplus_mw for each in mismatches]),
                f"Cost of the mismatch, {currency}": plan.zone_costs.sum(axis=1),
            }
        ),
    }
    note = "What a zone's plants and lines give it, less any certain load, is its scheduled power."
    if len(plan.zones) > MOST_ZONES:
        note += f" The {MOST_ZONES} zones with the largest mismatch have sections of their own."
    table = Grid.of("Each zone", columns, note=note, folded=len(plan.zones) > FOLD_ABOVE)
    return Section("Zones", [_supply(plan, parts), table])


def _supply(plan: SolvedPlan, parts: dict[str, Floats]) -> Figure:
    served_mw, axis = np.sum(list(parts.values()), axis=0), Axis.of_horizon(plan.horizon)
    shown, plots = panels.foremost(panels.MOST_PANELS, np.abs(served_mw).sum(axis=1)), []
    for zone in shown:
        layers = zip(parts.items(), (charts.SKY, charts.ORANGE), strict=True)
        stack = visible(Series(name, mw[zone], colour, "stack") for (name, mw), colour in layers)
        series = [*stack, Series("Load that is served", served_mw[zone], charts.INK, "bold")]
        plots.append(Plot(axis, "MW", series, plan.fleet[BUSES].zone_names[zone]))
    caption = "Where each zone's power comes from. Exports lie below zero."
    caption += remark_on(len(shown), len(plan.zones), "zones", "largest")
    return panels.small_multiples("zones", caption, plots)


def _live_buses(plan: SolvedPlan) -> Bools:
    """For each interval, all but those in an island without plants, whose price means nothing."""
    grid = plan.fleet[BUSES]
    live = np.ones(grid.shape, dtype=bool)
    for intervals, island in islands(grid.lines, len(grid.names)):
        live[:, intervals] = np.isin(island, island[grid.plant_buses])[:, None]
    return live


def _bus_prices(plan: SolvedPlan) -> Floats:
    return np.where(_live_buses(plan), plan.operation[BUSES.key]["price"], np.nan)


def price_section(plan: SolvedPlan) -> Section | None:
    if not (grid := plan.fleet[BUSES]).names:
        return None
    prices = _bus_prices(plan)
    blocks: list[Block] = [_in_words(plan, prices), _zone_prices(plan, prices)]
    if len(grid.names) > len(plan.zones) and _spread(prices).max() > _SAME_PRICE:
        blocks += [*_bus_figure(plan, prices), _bus_table(plan, prices)]
    return Section("Prices", blocks)


def _spread(prices: Floats) -> Floats:
    return np.asarray(np.nanmax(prices, axis=0) - np.nanmin(prices, axis=0))


def _in_words(plan: SolvedPlan, prices: Floats) -> str:
    names, spread = plan.fleet[BUSES].names, _spread(prices)
    text = "A bus's price is the cost of one more MWh of load there."
    if spread.max() <= _SAME_PRICE:
        return f"{text} All buses have the same price throughout."
    at = int(spread.round(2).argmax())
    low, high = np.nanargmin(prices[:, at]), np.nanargmax(prices[:, at])
    return (
        f"{text} Prices differ for {plan.horizon.describe(spread > _SAME_PRICE, dated=False)}, and "
        f"most at {clock_names(plan.horizon)[at]}: from {number(prices[low, at], 2)} at "
        f"'{names[low]}' to {number(prices[high, at], 2)} {plan.study.settings.currency}/MWh at "
        f"'{names[high]}'."
    )


def _zone_prices(plan: SolvedPlan, prices: Floats) -> Figure:
    grid, axis = plan.fleet[BUSES], Axis.of_horizon(plan.horizon)
    unit = f"{plan.study.settings.currency}/MWh"
    whose = "A zone's price" if plan.study.settings.zones else "The price of all load"
    caption = f"{whose} is that of its buses, weighted by their shares of its load."
    if len(plan.zones) > panels.MOST_LINES:
        return panels.price_figure(
            "zone-prices", caption, axis, grid.zone_names, plan.zone_prices, unit
        )
    lines = zip(grid.zone_names, plan.zone_prices, charts.PALETTE, strict=False)
    series = [Series(name or "All load", price, colour, "bold") for name, price, colour in lines]
    if len(grid.names) > panels.MOST_LINES and _spread(prices).max() > _SAME_PRICE:
        least, low, high, most = np.nanquantile(prices, (0, 0.1, 0.9, 1), axis=0)
        series.insert(0, Series("8 buses in 10", high, charts.SKY, "band", low))
        series += [Series("Highest and lowest bus", most, charts.GREY, "dashed")]
        series += [Series("", least, charts.GREY, "dashed")]
    return Figure("zone-prices", caption, [Plot(axis, unit, series)], height=2.6)


def _bus_figure(plan: SolvedPlan, prices: Floats) -> Iterator[Figure]:
    if len(names := plan.fleet[BUSES].names) <= panels.MOST_LINES:
        axis, unit = Axis.of_horizon(plan.horizon), f"{plan.study.settings.currency}/MWh"
        yield panels.price_figure("bus-prices", "The price at each bus.", axis, names, prices, unit)


def _bus_table(plan: SolvedPlan, prices: Floats) -> Grid:
    grid, live = plan.fleet[BUSES], np.flatnonzero(~np.isnan(prices).all(axis=1))
    rows = live[np.argsort(-np.nanmean(prices[live], axis=1).round(2), kind="stable")]
    title, note = "Each bus", ""
    if len(rows) > 2 * _ENDS:
        rows, title = np.append(rows[:_ENDS], rows[-_ENDS:]), "The dearest and the cheapest buses"
        note = f"The table 'prices' has all {count(len(grid.names), 'bus', 'buses')}."
    zones = (
        {"Zone": [grid.zone_names[at] for at in grid.bus_zones[rows]]}
        if len(plan.zones) > 1
        else {}
    )
    columns = {
        "Bus": [grid.names[row] for row in rows],
        **zones,
        "Mean": numbers(np.nanmean(prices[rows], axis=1), 2),
        "Lowest": numbers(np.nanmin(prices[rows], axis=1), 2),
        "Highest": numbers(np.nanmax(prices[rows], axis=1), 2),
    }
    title += f", {plan.study.settings.currency}/MWh"
    return Grid.of(title, columns, text_columns=range(1 + len(zones)), note=note)
