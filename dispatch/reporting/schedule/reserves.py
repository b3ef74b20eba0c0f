"""The schedule's section on reserves: who holds each one, and what it earns and costs."""

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.fleet.kinds import PLANTS
from dispatch.fleet.reserves import RESERVES
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series, visible
from dispatch.reporting.fuels import at_most, summed_by
from dispatch.reporting.page import FOLD_ABOVE, Block, Grid, Section
from dispatch.reporting.schedule import panels
from dispatch.reporting.schedule.colours import OTHER_PLANTS, plant_colours
from dispatch.reporting.words import (
    money,
    numbers,
    percents,
    quantities,
    remark_on,
    times_of,
    unless_zero,
)
from dispatch.system.study import plant_fuels
from dispatch.wording import listing

_MOST_HOLDERS = 10
_FAR_ABOVE = 3
"""A maximum of more than so many times what is held or required would flatten its chart."""


def reserve_section(plan: SolvedPlan) -> Section | None:
    reserves, run = plan.fleet[RESERVES], plan.operation[RESERVES.key]
    if not reserves.names:
        return None
    prices = panels.price_figure(
        "reserve-prices",
        "A reserve's price is the cost of requiring one more MW of it for an hour, less what that "
        "MW would earn. It is zero where the plants hold more than is required, or could for "
        "nothing. For a reserve in blocks, it is the mean over the block.",
        Axis.of_horizon(plan.horizon),
        reserves.names,
        run["price"],
        f"{plan.study.settings.currency}/MW·h",
    )
    blocks: list[Block] = [_in_words(plan), _stacks(plan)]
    if reserves.required_mw.any() or not reserves.is_called.all():  # or all is said of the calls
        blocks += [_products(plan), prices]
    return Section("Reserves", [*blocks, *_holders(plan)])


def _by_reserve(plan: SolvedPlan, column: str) -> Floats:
    """A column of the table of reserves, with a row for each reserve."""
    return np.asarray(plan.own_tables["reserves"][column]).reshape(len(plan.horizon), -1).T


def _in_words(plan: SolvedPlan) -> str:
    costs, currency = plan.cost_by_cause, plan.study.settings.currency
    short, sentences = _by_reserve(plan, "shortage_mw") >= 0.005, []
    if short.any():
        names = listing(np.array(plan.fleet[RESERVES].names)[short.any(axis=1)].tolist(), 4)
        sentences.append(
            f"Too little is held of {names} for {times_of(short, plan.horizon)}, which costs "
            f"{money(costs['reserve_shortage'], currency)}."
        )
    elif plan.fleet[RESERVES].required_mw.any():
        sentences.append("Every requirement is met.")
    if costs["reserves"] <= -0.005:
        sentences.append(f"Holding reserves earns {money(-costs['reserves'], currency)}.")
    elif costs["reserves"] >= 0.005:
        sentences.append(f"Holding reserves is paid for with {money(costs['reserves'], currency)}.")
    sentences.append("What it costs to keep the room free is part of the plants' costs.")
    if not (is_called := plan.fleet[RESERVES].is_called).any():
        sentences.append("The plan counts on no reserve being called.")
    elif not is_called.all():
        sentences.append("The plan calls only those that have an energy_price.")
    return " ".join(sentences)


def _labels(plan: SolvedPlan, pairs: Ints) -> list[str]:
    """For these holdings: the plant, or among many its fuel or kind, the least of them as one."""
    holdings, held_mw = plan.fleet[RESERVES].holdings, plan.operation[RESERVES.key]["held_mw"]
    labels = [holdings.names[pair] for pair in pairs]
    if len(set(labels)) > panels.MOST_LINES:
        fuels = plant_fuels(plan.study)
        kinds = {name: kind.title for kind in PLANTS for name in plan.fleet[kind].names}
        labels = [fuels[name] or kinds[name] for name in labels]
    kept = at_most(summed_by(labels, held_mw[pairs]), panels.MOST_LINES, OTHER_PLANTS)
    return [label if label in kept else OTHER_PLANTS for label in labels]


def _stacks(plan: SolvedPlan) -> Figure:
    reserves, run = plan.fleet[RESERVES], plan.operation[RESERVES.key]
    held_mw = run["held_mw"]
    total, shortage = _by_reserve(plan, "held_mw"), _by_reserve(plan, "shortage_mw")
    shown = panels.foremost(panels.MOST_PANELS, shortage.sum(axis=1).round(2), total.sum(axis=1))
    of_reserve = reserves.holdings.reserve
    pairs = np.flatnonzero(np.isin(of_reserve, shown) & (held_mw.max(axis=1) >= 0.005))
    labels = np.array(_labels(plan, pairs), dtype=object)
    colours = plant_colours(plan)
    axis, plots = Axis.of_horizon(plan.horizon), []
    for row in shown:
        own, required = of_reserve[pairs] == row, reserves.required_mw[row]
        layers = summed_by(labels[own].tolist(), held_mw[pairs[own]])
        reach = _FAR_ABOVE * max(total[row].max(), required.max(), 1.0)
        most = np.where(reserves.max_mw[row] <= reach, reserves.max_mw[row], np.nan)
        series = [
            *(Series(name, mw, colours[name], "stack") for name, mw in layers.items()),
            Series("Held by others", run["external_mw"][row], charts.PALE, "stack"),
            Series("Missing", shortage[row], charts.RED, "stack"),
            Series("Required", required, charts.INK, "bold"),
            Series("Maximum", most, charts.GREY, "dashed"),
        ]
        drawn = visible(series) or [Series("", total[row], charts.PALE)]
        plots.append(Plot(axis, "MW", drawn, reserves.names[row], (0, None)))
    caption = (
        "Who holds each reserve. Where several plants could hold it at the same cost, the split "
        "between them is one of many."
    )
    caption += remark_on(len(shown), len(reserves.names), "reserves", "shortest or largest")
    return panels.small_multiples("reserves", caption, plots)


def _products(plan: SolvedPlan) -> Grid:
    reserves, run = plan.fleet[RESERVES], plan.operation[RESERVES.key]
    costs, currency = RESERVES.accounts(reserves, run), plan.study.settings.currency
    missing_mw_h = _by_reserve(plan, "shortage_mw").sum(axis=1) * plan.horizon.step_h
    columns = {
        "Reserve": reserves.names,
        "Direction": reserves.directions,
        "Required, MW": quantities(reserves.required_mw.mean(axis=1)),
        "Held, MW": quantities(_by_reserve(plan, "held_mw").mean(axis=1)),
        "Maximum, MW": quantities(reserves.max_mw.mean(axis=1)),
        **unless_zero(
            {
                "Missing, MW·h": missing_mw_h,
                f"Cost of that, {currency}": costs["reserve_shortage_cost"].sum(axis=1),
            }
        ),
    }
    if reserves.price.any():
        columns[f"Paid, {currency}/MW·h"] = numbers(reserves.price.mean(axis=1), 2)
        columns[f"Earnings, {currency}"] = numbers(-costs["reserves_cost"].sum(axis=1))
    columns[f"Price of one more, {currency}/MW·h"] = numbers(run["price"].mean(axis=1), 2)
    note = "MW and prices are means over the plan. A MW·h is one MW for one hour."
    folded = len(reserves.names) > FOLD_ABOVE
    return Grid.of("Each reserve", columns, text_columns=(0, 1), note=note, folded=folded)


def _holders(plan: SolvedPlan) -> Iterator[Grid]:
    reserves, held_mw = plan.fleet[RESERVES], plan.operation[RESERVES.key]["held_mw"]
    holdings, mean_mw = reserves.holdings, held_mw.mean(axis=1)
    order = np.lexsort((-mean_mw, holdings.reserve))
    holding = order[held_mw[order].max(axis=1) >= 0.005]
    if not holding.size:
        return
    of_reserve = holdings.reserve[holding]
    ranks = np.arange(len(holding)) - of_reserve.searchsorted(of_reserve)
    pairs = holding[ranks < _MOST_HOLDERS]
    reserve = holdings.reserve[pairs]
    earnings = (held_mw[pairs] * reserves.price[reserve]).sum(axis=1) * plan.horizon.step_h
    columns = {
        "Reserve": [reserves.names[row] for row in reserve],
        "Plant": [holdings.names[pair] for pair in pairs],
        "Mean, MW": quantities(mean_mw[pairs]),
        "Most, MW": quantities(held_mw[pairs].max(axis=1)),
        "Share": percents(mean_mw[pairs] / reserves.totals(held_mw).mean(axis=1)[reserve]),
        **unless_zero({f"Earnings, {plan.study.settings.currency}": earnings}),
    }
    note = "The table 'holdings' has every plant and interval."
    if len(pairs) < len(holding):
        note = f"These are each reserve's {_MOST_HOLDERS} largest holders. {note}"
    folded = len(pairs) > FOLD_ABOVE
    yield Grid.of("Who holds them", columns, text_columns=(0, 1), note=note, folded=folded)
