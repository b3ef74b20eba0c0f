"""The schedule's card and section on the lines: which bind, when, and what that costs."""

from collections.abc import Iterator

import numpy as np

from dispatch.analysis.explain import RivalCosts, congestion_cost
from dispatch.arrays import rows_with
from dispatch.fleet.grid import BUSES
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Heatmap, Plot, Series, clock_names
from dispatch.reporting.page import Block, Card, Grid, Section
from dispatch.reporting.schedule import panels
from dispatch.reporting.words import (
    count,
    decimals_for,
    money,
    numbers,
    percent,
    remark_on,
    share_of,
    span,
    times_of,
)

_MOST_PANELS = 6
_MOST_DRAWN = 24
_MOST_LISTED = 15
_MOST_FOLDED = 300
_MOST_LINKS = 10


def _ranked(plan: SolvedPlan) -> list[int]:
    """The lines that bind, by what one more MW of each would save."""
    run = plan.operation[BUSES.key]
    saving = run["shadow_price"].sum(axis=1).round(2)
    return sorted(rows_with(plan.fleet[BUSES].congested(run)), key=lambda row: -saving[row])


def grid_cards(plan: SolvedPlan, rivals: RivalCosts) -> Iterator[Card]:
    grid, run, currency = plan.fleet[BUSES], plan.operation[BUSES.key], plan.study.settings.currency
    if not grid.lines.names:
        return
    binding, total = len(_ranked(plan)), len(grid.lines.names)
    note = f"{binding:,} of {total:,} lines at the limit at some time"
    if total == 1:
        note = f"the line is {'at times' if binding else 'never'} at its limit"
    if (cost := congestion_cost(plan, rivals)) is None:
        yield Card("Congestion rent", money(grid.congestion_rent(run), currency), note)
    else:
        yield Card("Cost of congestion", money(cost, currency), note)


def describe_congestion(plan: SolvedPlan, rivals: RivalCosts) -> Iterator[str]:
    grid, run, currency = plan.fleet[BUSES], plan.operation[BUSES.key], plan.study.settings.currency
    if not (rows := _ranked(plan)):
        yield from ["No line reaches its limit."] * bool(grid.lines.names)
        return
    name, saving = (
        grid.lines.names[rows[0]],
        run["shadow_price"][rows[0]].sum() * plan.horizon.step_h,
    )
    when = times_of(grid.congested(run), plan.horizon)
    text = f"'{name}' is at its limit for {when}."
    if len(rows) > 1:
        text = f"{len(rows):,} lines reach their limits, and at least one is full for {when}."
    if (cost := congestion_cost(plan, rivals)) is not None:
        share = percent(share_of(cost, plan.expected_cost), 1)
        text += f" With no limits on the lines, the plan would cost {money(cost, currency)} less"
        text += f", or {share}."
        if plan.expected_cost - plan.lower_bound > max(cost, 1.0):
            text += " That is less than the search's gap."
    if saving >= 0.005:
        most = ", the most of any line" * (len(rows) > 1)
        text += f" One more MW on '{name}' would save {money(saving, currency)}{most}."
    yield text


def line_section(plan: SolvedPlan, rivals: RivalCosts) -> Section | None:
    grid, run = plan.fleet[BUSES], plan.operation[BUSES.key]
    if not grid.lines.names:
        return None
    (text,) = describe_congestion(plan, rivals)
    if abs(rent := grid.congestion_rent(run)) >= 0.5:
        text += (
            f" The congestion rent is {money(rent, plan.study.settings.currency)}: at the buses' "
            "prices, the load would pay that much more than the plants earn. It is no cost."
        )
    flows = _flows(plan) if len(grid.lines.names) <= _MOST_PANELS else _loadings(plan)
    blocks: list[Block] = [text, *flows, *_shadow_prices(plan), *_binding(plan), *_links(plan)]
    return Section("Lines", blocks)


def _flows(plan: SolvedPlan) -> Iterator[Figure]:
    grid, flow_mw = plan.fleet[BUSES], plan.operation[BUSES.key]["flow_mw"]
    lines, axis, plots = grid.lines, Axis.of_horizon(plan.horizon), []
    for row, name in enumerate(lines.names):
        series = [Series("Flow", flow_mw[row], charts.SKY, "stack")]
        for limit_mw, sign in ((lines.max_mw[row], 1), (lines.reverse_mw[row], -1)):
            if (sign * flow_mw[row] > 0.005).any() and np.isfinite(limit_mw).any():
                shown_mw = np.where(np.isinf(limit_mw), np.nan, sign * limit_mw)
                series.append(Series("Limit" * (len(series) == 1), shown_mw, charts.RED, "dashed"))
        way = f"{grid.names[lines.start[row]]} → {grid.names[lines.end[row]]}"
        plots.append(Plot(axis, f"MW, {way}" if len(way) <= 22 else "MW", series, name))
    caption = "The flow on each line. It is positive from the line's first bus to its second."
    yield panels.small_multiples("flows", caption, plots)


def _loadings(plan: SolvedPlan) -> Iterator[Figure]:
    """Where many lines bind, it would be dark all over, and the shadow prices say more."""
    grid, flow_mw = plan.fleet[BUSES], plan.operation[BUSES.key]["flow_mw"]
    limit_mw = grid.lines.limit_mw(flow_mw)
    loading = (
        100 * np.abs(flow_mw) / np.where((limit_mw > 0) & (limit_mw < np.inf), limit_mw, np.nan)
    )
    highest = np.nan_to_num(loading).max(axis=1).round(1)
    shown = np.argsort(-highest, kind="stable")[: min(_MOST_DRAWN, np.count_nonzero(highest))]
    if shown.size and len(_ranked(plan)) < _MOST_LISTED:
        names, axis = [grid.lines.names[row] for row in shown], Axis.of_horizon(plan.horizon)
        caption = (
            f"How full the lines are.{remark_on(len(shown), len(loading), 'lines', 'fullest')}"
        )
        chart = Heatmap(axis, names, loading[shown], "% of the limit", limits=(0, 100))
        yield Figure("loadings", caption, [chart])


def _shadow_prices(plan: SolvedPlan) -> Iterator[Figure]:
    grid, run = plan.fleet[BUSES], plan.operation[BUSES.key]
    priced = [row for row in _ranked(plan) if run["shadow_price"][row].max() >= 0.005]
    if shown := priced[:_MOST_DRAWN]:
        prices = np.where(grid.congested(run), run["shadow_price"], np.nan)[shown]
        names, axis = [grid.lines.names[row] for row in shown], Axis.of_horizon(plan.horizon)
        caption = "When each line binds, and its shadow price then."
        caption += remark_on(len(shown), len(priced), "lines with a price", "dearest")
        chart = Heatmap(axis, names, prices, f"{plan.study.settings.currency}/MWh")
        yield Figure("shadow-prices", caption, [chart])


def _binding(plan: SolvedPlan) -> Iterator[Grid]:
    grid, run, currency = plan.fleet[BUSES], plan.operation[BUSES.key], plan.study.settings.currency
    if not (ranked := _ranked(plan)):
        return
    lines, binds, flow_mw, prices = (
        grid.lines,
        grid.congested(run),
        run["flow_mw"],
        run["shadow_price"],
    )

    def way(row: int) -> str:
        mw = flow_mw[row, binds[row]]
        start, end = grid.names[lines.start[row]], grid.names[lines.end[row]]
        return (
            f"{end} → {start}" if mw.max() < 0 else f"{start} {'↔' if mw.min() < 0 else '→'} {end}"
        )

    def table(title: str, rows: list[int], note: str, folded: bool) -> Grid:
        limits_mw = [np.abs(flow_mw[row, binds[row]]) for row in rows]
        columns = {
            "Line": [lines.names[row] for row in rows],
            "Flow": map(way, rows),
            "When": [
                "throughout"
                if binds[row].all()
                else plan.horizon.describe(binds[row], 2, dated=False)
                for row in rows
            ],
            "Limit, MW": [span(mw, decimals_for(mw)) for mw in limits_mw],
            f"Shadow price, {currency}/MWh": [span(prices[row, binds[row]], 2) for row in rows],
            f"One more MW saves, {currency}": numbers(
                prices[rows].sum(axis=1) * plan.horizon.step_h, 2
            ),
        }
        return Grid.of(title, columns, text_columns=(0, 1, 2), note=note, folded=folded)

    note = (
        "The shadow price is the saving from one more MW of the line for an hour, with the "
        "commitment as it is. It is 0 where another limit would bind at once. Equal circuits that "
        "run side by side gain the MW together."
    )
    yield table("The lines that bind", ranked[:_MOST_LISTED], note, folded=False)
    if rest := ranked[_MOST_LISTED:]:
        note = "The table 'flows' has every line." * (len(rest) > _MOST_FOLDED)
        yield table(
            f"{count(len(rest), 'more line')} at the limit", rest[:_MOST_FOLDED], note, True
        )


def _links(plan: SolvedPlan) -> Iterator[Grid]:
    """Their flows do not follow by themselves, so somebody has to set them."""
    lines, flow_mw = plan.fleet[BUSES].lines, plan.operation[BUSES.key]["flow_mw"]
    if not (links := rows_with(lines.is_link)):
        return
    shown = np.array(links)[panels.foremost(_MOST_LINKS, np.abs(flow_mw[links]).sum(axis=1))]
    digits = decimals_for(flow_mw[shown].ravel())
    headers = ["Time", *(lines.names[row] for row in shown)]
    rows = zip(
        clock_names(plan.horizon), *(numbers(flow_mw[row], digits) for row in shown), strict=True
    )
    note = "A flow is positive from the link's first bus to its second."
    note += remark_on(len(shown), len(links), "links", "that carry most")
    yield Grid("The flows to set on links, MW", headers, list(rows), folded=True, note=note)
