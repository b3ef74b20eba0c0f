"""The schedule's card and section on how dear a bad day can be."""

import numpy as np

from dispatch.analysis.risk import TAIL, CostSpread, daily_cost_spread
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.page import Block, Card, Grid, Section
from dispatch.reporting.words import count, money, money_scale, number, numbers

_TITLE = "How bad a bad day can be"
_FEW_DAYS = 100
"""With fewer, the worst one in twenty are under five days."""


def _spreads(plan: SolvedPlan) -> list[CostSpread]:
    uncertain = [each.zone for each in plan.by_zone if each.demand.errors]
    is_priced = uncertain and all(zone.recourse_prices for zone in uncertain)
    return list(daily_cost_spread(plan)) if is_priced else []


def _riskiest(spreads: list[CostSpread]) -> int | None:
    """The day whose tail lies furthest above its mean."""
    known = [day for day, spread in enumerate(spreads) if spread.costs.size]
    return max(known, key=lambda day: spreads[day].tail_mean - spreads[day].mean, default=None)


def bad_day_cards(plan: SolvedPlan) -> list[Card]:
    spreads, currency = _spreads(plan), plan.study.settings.currency
    if (day := _riskiest(spreads)) is None:
        return []
    which = f", {plan.horizon.date_of(day)}" if len(spreads) > 1 else ""
    note = f"exceeded one day in 20; such days average {number(spreads[day].tail_mean)} (CVaR)"
    return [Card(f"Cost at 95%{which}", money(spreads[day].at_risk, currency), note)]


def bad_day_section(plan: SolvedPlan) -> Section | None:
    if not (spreads := _spreads(plan)):
        return None
    if (day := _riskiest(spreads)) is None:
        text = "No past day has an error for every interval, so the day's cost at 95% is not known."
        return Section(_TITLE, [text])
    blocks: list[Block] = [_in_words(plan, day, spreads[day]), _figure(plan, spreads[day])]
    return Section(_TITLE, blocks + ([_each_day(plan, spreads)] if len(spreads) > 1 else []))


def _in_words(plan: SolvedPlan, day: int, spread: CostSpread) -> str:
    currency, days = plan.study.settings.currency, len(spread.costs)
    what = "these hours cost" if plan.horizon.elapsed and not day else "the day costs"
    which = f"The riskiest day is {plan.horizon.date_of(day)}. " * (plan.horizon.days > 1)
    return (
        f"{which}One time in 20, {what} more than {money(spread.at_risk, currency)} (the value at "
        f"risk at 95%), and then {money(spread.tail_mean, currency)} on average (the CVaR). These "
        f"come from replaying the errors of {count(days, 'whole past day')} against the plan, "
        "since neighbouring hours err together. The worst of those days gives "
        f"{money(spread.costs.max(), currency)}. The figures leave out outages, changes of "
        "prices, and what a re-plan would save."
    ) + " So few days give only a rough figure." * (days < _FEW_DAYS)


def _figure(plan: SolvedPlan, spread: CostSpread) -> Figure:
    above = np.sort(spread.costs)[::-1] - spread.mean
    size, unit = money_scale(above, plan.study.settings.currency)
    shares = 100 * (np.arange(len(above)) + 0.5) / len(above)
    in_tail = np.where(shares <= 100 * TAIL, above, np.nan)
    series = [
        Series("Past days' errors", above / size, charts.BLUE, "bold"),
        Series("The worst 5%", in_tail / size, charts.RED, "points"),
        Series("Cost at 95%", (spread.at_risk - spread.mean) / size, charts.INK, "dashed"),
        Series("CVaR", (spread.tail_mean - spread.mean) / size, charts.RED, "dashed"),
    ]
    plot = Plot(
        Axis.of_numbers("% of days that cost more", shares), f"{unit} above the mean", series
    )
    caption = (
        "What this plan would cost with each past day's errors, the dearest first. Their mean is "
        f"{money(spread.mean, plan.study.settings.currency)}."
    )
    return Figure("bad-days", caption, [plot], height=2.4)


def _each_day(plan: SolvedPlan, spreads: list[CostSpread]) -> Grid:
    columns = {
        "Day": [str(plan.horizon.date_of(day)) for day in range(len(spreads))],
        "Mean": numbers(spread.mean for spread in spreads),
        "Cost at 95%": numbers(spread.at_risk for spread in spreads),
        "CVaR": numbers(spread.tail_mean for spread in spreads),
    }
    return Grid.of(f"Each day, {plan.study.settings.currency}", columns)
