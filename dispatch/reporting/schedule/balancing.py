"""The schedule's section on the reserves that meet a mismatch, and what holding them saves."""

from dataclasses import replace

import numpy as np

from dispatch.fleet.reserves import RESERVES
from dispatch.planning.merit_order import Prices
from dispatch.planning.zone_plan import ZonePlan
from dispatch.reporting import charts
from dispatch.reporting.calls import call_stack, mismatch_plot
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.page import FOLD_ABOVE, Block, Grid, Section
from dispatch.reporting.words import (
    money,
    numbers,
    percent,
    percents,
    quantities,
    quantity,
    share_of,
    span,
    unless_zero,
)

_FAR_BEYOND = 2.5
"""A stack that reaches more than so many times as far as the band would flatten its chart."""


def balancing_section(plan: ZonePlan, without_calls_cost: float | None) -> Section | None:
    if not plan.bids.names or (prices := plan.zone.recourse_prices) is None:
        return None
    blocks: list[Block] = [
        " ".join([describe_holding(plan, without_calls_cost), _calls_in_words(plan)]),
        _against_band(plan),
        _expected_calls(plan),
        _each_reserve(plan, prices),
    ]
    return Section("Balancing with reserves", blocks)


def describe_holding(plan: ZonePlan, without_calls_cost: float | None) -> str:
    currency, is_up, held_mw = (
        plan.study.settings.currency,
        plan.bids.is_up,
        plan.stack.held_mw,
    )
    up, down = (quantity(held_mw[rows].sum(axis=0).mean()) for rows in (is_up, ~is_up))
    short, over = (percent(1 - c.mean()) for c in plan.stack.chances_left(plan.demand.marginals))
    text = (
        f"On average {up} MW are ready to be called upward, and {down} MW downward. That is "
        f"expected to leave no shortfall in {short} of the intervals, and no surplus in {over}."
    )
    if without_calls_cost is None:
        return text
    whole = plan.whole
    saving, noise = (
        without_calls_cost - whole.expected_cost,
        whole.expected_cost - whole.lower_bound,
    )
    markets = " and no market" * bool(whole.fleet[RESERVES].depth_mw.any())
    markets += ", in any zone," * (len(whole.zones) > 1)
    return (
        f"{text} The best plan that calls no reserve{markets} would cost "
        f"{money(without_calls_cost, currency)}, so holding them saves {money(saving, currency)}, "
        f"or {percent(share_of(round(saving, 2), without_calls_cost), 1)}."
        + " That is less than the search's gap."
        * bool(noise > max(abs(saving), 1.0))
    )


def _calls_in_words(plan: ZonePlan) -> str:
    is_up, called_mwh = plan.bids.is_up, plan.mismatch.called_mw * plan.horizon.step_h
    return (
        f"Calls of {quantity(called_mwh[is_up].sum())} MWh upward and "
        f"{quantity(called_mwh[~is_up].sum())} MWh downward are expected. They count at their "
        "energy_price alone: in the plan, they move no store's level and use up no quota."
    )


def _against_band(plan: ZonePlan) -> Figure:
    low, high = (edge - plan.scheduled_mw for edge in plan.demand.marginals.central_band(0.9))
    reach = _FAR_BEYOND * np.abs([low, high]).max()
    down, up = plan.stack.floor_mw - plan.scheduled_mw, plan.stack.ceiling_mw - plan.scheduled_mw
    limits = (-reach if down.min() < -reach < 0 else None, reach if up.max() > reach > 0 else None)
    series = [
        *call_stack(plan.bids, plan.stack.held_mw),
        Series("Demand, 9 days in 10", high, charts.INK, "dashed"),
        Series("", low, charts.INK, "dashed"),
        Series("Expected demand", plan.demand.marginals.mean - plan.scheduled_mw, charts.INK),
    ]
    caption = (
        "The reserve that is held, against the likely demand. Both are measured from the scheduled "
        "power, and the reserves that are called first lie nearest to it. Room that costs nothing "
        "is held as far as any past error reaches."
    ) + " The chart is cut off far beyond the band." * (limits != (None, None))
    plot = Plot(Axis.of_horizon(plan.horizon), "MW from the schedule", series, limits=limits)
    return Figure("reserve-band", caption, [plot])


def _expected_calls(plan: ZonePlan) -> Figure:
    caption = "The calls that are expected, and the shortfall and surplus that are left after them."
    plot = mismatch_plot(plan.horizon, plan.mismatch)
    return Figure("expected-calls", caption, [plot], height=2.4)


def _worth(plan: ZonePlan, prices: Prices, bid: int) -> float:
    """What the recourse would cost more without one reserve, and all else as planned."""
    held_mw = plan.stack.held_mw.copy()
    held_mw[bid] = 0.0
    without = replace(plan.stack, held_mw=held_mw).expected(plan.demand.marginals)
    return float(without.costs(prices, plan.horizon.step_h).sum()) - plan.recourse_cost


def _each_reserve(plan: ZonePlan, prices: Prices) -> Grid:
    reserves, bids, step_h = plan.whole.fleet[RESERVES], plan.bids, plan.horizon.step_h
    currency, held_mw = plan.study.settings.currency, plan.stack.held_mw
    own = reserves.is_called & (reserves.zones == plan.index)
    paid = -(held_mw * reserves.price[own]).sum(axis=1) * step_h
    columns = {
        "Reserve": bids.names,
        "Direction": np.where(bids.is_up, "up", "down").tolist(),
        "Held by": np.where(reserves.is_external, "others", "own plants")[own],
        f"Energy price, {currency}/MWh": [span(price, 2) for price in bids.price],
        "Held, MW": quantities(held_mw.mean(axis=1)),
        "Chance of a call": percents(
            plan.stack.chance_of_calls(plan.demand.marginals).mean(axis=1)
        ),
        "Expected calls, MWh": quantities(plan.mismatch.called_mw.sum(axis=1) * step_h),
        f"Cost of calls, {currency}": numbers(plan.mismatch.call_costs(step_h).sum(axis=1)),
        **unless_zero({f"Paid for holding, {currency}": paid}),
        f"Calls save, {currency}": numbers(_worth(plan, prices, b) for b in range(len(held_mw))),
    }
    note = (
        "MW and chances are means over the plan. The last column is what the day would cost more "
        "if that one reserve could not be called, and nothing else changed. It leaves out what "
        "holding it costs, so these figures do not add up to the plan's saving."
    )
    folded = len(bids.names) > FOLD_ABOVE
    return Grid.of(
        "Each reserve for calls", columns, text_columns=(0, 1, 2), note=note, folded=folded
    )
