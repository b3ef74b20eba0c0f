"""The schedule's section on markets and contracts, with purchases and sales apart."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.fleet.contracts import CONTRACTS
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series, visible
from dispatch.reporting.fuels import trade_layers
from dispatch.reporting.page import FOLD_ABOVE, Grid, Section
from dispatch.reporting.provenance import describe_plan_prices
from dispatch.reporting.schedule.colours import plant_colours
from dispatch.reporting.words import NOTHING, money, numbers, quantities, quantity, remark_on
from dispatch.system.study import plant_texts

_MOST_LAYERS = 6


def market_section(plan: SolvedPlan) -> Section | None:
    contracts, mw = plan.fleet[CONTRACTS], plan.operation[CONTRACTS.key]["traded_mw"]
    if not contracts.names:
        return None
    currency, recourses = (
        plan.study.settings.currency,
        [z.settings.recourse for z in plan.study.by_zone],
    )
    block_h = _block_hours(plan)
    columns = {"Name": list(contracts.names)}
    if block_h.any():
        columns["Blocks, h"] = [f"{hours:g}" if hours else NOTHING for hours in block_h]
    told = []
    for verb, amount, payment, sign in (
        ("buys", "Bought", "Paid", 1),
        ("sells", "Sold", "Earned", -1),
    ):
        each_mwh = np.maximum(sign * mw, 0.0) * plan.horizon.step_h
        mwh, paid = each_mwh.sum(axis=1), (each_mwh * contracts.price).sum(axis=1)
        mean_price = paid / np.where(mwh >= 0.005, mwh, np.nan)
        columns[f"{amount}, MWh"] = quantities(mwh)
        columns[f"{payment}, {currency}"] = numbers(paid)
        columns[f"{amount} at, {currency}/MWh"] = numbers(mean_price, 2)
        total = f"{quantity(mwh.sum())} MWh for {money(paid.sum(), currency)}"
        told.append(f"{verb} {total if mwh.sum() >= 0.005 else 'nothing'}")
    text = f"The plan {', and '.join(told)}."
    if any(recourse and recourse.relative_to for recourse in recourses):
        text += f" If demand then differs, {describe_plan_prices(plan)}."
    note = "Each price is the mean over the MWh that are bought, or sold."
    table = Grid.of("Purchases and sales", columns, note=note, folded=len(mw) > FOLD_ABOVE)
    return Section("Markets", [text, _figure(plan, mw), table])


def _block_hours(plan: SolvedPlan) -> Floats:
    """Zero for a contract that is not traded in blocks."""
    return np.nan_to_num(plan.study.tables[CONTRACTS.key].numbers["block_h"])


def _figure(plan: SolvedPlan, mw: Floats) -> Figure:
    contracts, axis = plan.fleet[CONTRACTS], Axis.of_horizon(plan.horizon)
    layers = trade_layers(contracts.names, mw, _MOST_LAYERS)
    colours = plant_colours(plan)
    prices = [
        Series(name, price, colours[name], "bold")
        for name, price in zip(contracts.names, contracts.price, strict=True)
        if name in layers
    ]
    caption = (
        "Within its limits, the plan buys where a price lies below its own price, the cost of one "
        "more MWh of demand, and sells where it lies above."
    )
    if _block_hours(plan).any():
        caption += " A block must pay as a whole."
    caption += remark_on(len(prices), len(mw), "prices", "with the most trade")
    plots = [
        Plot(
            axis,
            f"{plan.study.settings.currency}/MWh",
            [*prices, *_own_prices(plan, prices)],
            "Prices",
        )
    ]
    if stack := visible(Series(name, layers[name], colours[name], "stack") for name in layers):
        plots.insert(0, Plot(axis, "MW", stack, "Bought above zero, and sold below"))
    return Figure("markets", caption, plots, height=2.2)


def _own_prices(plan: SolvedPlan, shown: list[Series]) -> list[Series]:
    """In a grid, those at the contracts' buses."""
    if not plan.fleet.network.names:
        return [Series("The plan's own price", plan.zone_prices[0], charts.INK, "dashed")]
    buses, names = plant_texts(plan.study, "bus"), [series.label for series in shown]
    at_bus = dict(
        zip(
            (buses[name] for name in names),
            plan.plant_prices[plan.accounts.rows_of(names)],
            strict=True,
        )
    )
    return [
        Series(f"The plan's own price{f' at {bus}' if bus else ''}", price, colour, "dashed")
        for (bus, price), colour in zip(
            at_bus.items(), (charts.INK, charts.RED, charts.GREY), strict=False
        )
    ]
