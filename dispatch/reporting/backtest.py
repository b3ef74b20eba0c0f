"""The report of `dispatch backtest`."""

from __future__ import annotations

import numpy as np
import pandas as pd

from dispatch.distributions.bootstrap import FEWEST_DAYS
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.page import Block, Card, Grid, Report, Section
from dispatch.reporting.policies import (
    COLOURS,
    WITH_SPREAD,
    calibration_figure,
    fallback_warnings,
    glossary,
)
from dispatch.reporting.provenance import describe_prices, study_report
from dispatch.reporting.words import (
    NOTHING,
    count,
    money,
    money_scale,
    numbers,
    percent,
    percents,
    share_of,
)
from dispatch.workflows.backtest import Backtest
from dispatch.workflows.score import LEVELS
from dispatch.workflows.settle import settles_at_real_prices

_WORST_DAYS = 10
_MOST_FAILURES = 60
_PARTS = {
    "correction": "Correcting the forecast",
    "hedging": "Hedging",
    "foresight": "Only with perfect foresight",
}


def backtest_report(result: Backtest) -> Report:
    period, compared = result.period, len(result.costs)
    study, first, last = period.study, period.dates[0], period.dates[-1]
    warnings = [*study.warnings, *fallback_warnings(sum(day.fell_back for day in result.settled))]
    if missing := len(period.dates) - compared:
        first_fault = next(filter(None, result.days["reason"]))
        warnings.append(
            f"Left out for every policy, for lack of data or of a plan: {count(missing, 'day')} "
            f"of {len(period.dates)}. The table 'days' gives the reasons. The first: {first_fault}"
        )
    if 0 < compared < FEWEST_DAYS:
        warnings.append(
            f"Fewer than {FEWEST_DAYS} days give no confidence intervals, and prove little."
        )
    cards = [
        Card("Days compared", f"{compared} of {len(period.dates)}", "the same for every policy")
    ]
    lead: list[Block] = []
    sections = [_failures(result)]
    if compared:
        cards, lead = [*_cards(result), *cards], [_totals(result)]
        sections = [
            _split(result),
            _cumulative(result),
            _energy(result),
            _calibration(result),
            _worst(result),
            *sections,
        ]
    return study_report(
        study,
        "backtest",
        f"Backtest, {first} to {last}",
        cards=cards,
        lead=lead,
        warnings=warnings,
        sections=sections,
        method=[
            "Each policy plans each day as the daily run would, from what was known "
            f"{study.settings.estimator.lead_hours:g} hours before it began. The plan is carried "
            "out as it stands, and its difference from the actual demand is settled. Each day "
            "starts where the one before it ended, and each month starts afresh. The intervals "
            "are 95% confidence intervals from a block bootstrap over days.",
            "A saving rests on the assumed prices, and on how biased the forecast was. Both may "
            "differ in the future.",
            glossary(period.policies),
        ],
        tables={
            "days": result.days,
            "intervals": result.intervals,
            "policies": result.policies,
            "savings": result.savings,
        },
        summary={
            "from": first,
            "to": last,
            "days_compared": compared,
            "baseline": result.baseline,
            "policies": result.policies.set_index("policy").to_dict("index"),
            "savings": result.savings.set_index("part").to_dict("index"),
            "prices": _prices(result) if compared else None,
        },
    )


def _currency(result: Backtest) -> str:
    return result.period.study.settings.currency


def _prices(result: Backtest) -> str:
    study, table = result.period.study, result.intervals
    prices = describe_prices(table["shortfall_cost"], table["surplus_cost"], _currency(result))
    if settles_at_real_prices(study):
        return f"Settled at the series of imbalance prices, where {prices}."
    return f"Assumed prices: {prices}."


def _champion(result: Backtest) -> str:
    """The policy that the headline is about: the default one, or else the cheapest real one."""
    real = result.costs.drop(columns=["perfect", result.baseline], errors="ignore")
    if "conditional" in real:
        return "conditional"
    return str(real.sum().idxmin()) if len(real.columns) else result.baseline


def _unit(result: Backtest) -> tuple[float, str]:
    """One unit for all of the period's sums, in which the largest saving keeps its digits."""
    return money_scale(result.policies["saving"].fillna(0.0) / 10, _currency(result))


def _sums(result: Backtest, values: pd.Series) -> list[str]:
    size, _ = _unit(result)
    return numbers(values / size, 0 if size == 1 else 1)


def _intervals(result: Backtest, table: pd.DataFrame) -> list[str]:
    ends = zip(_sums(result, table["saving_low"]), _sums(result, table["saving_high"]), strict=True)
    return [NOTHING if low == high else f"{low} to {high}" for low, high in ends]


def _cards(result: Backtest) -> list[Card]:
    policy, currency = _champion(result), _currency(result)
    totals = result.policies.set_index("policy")
    row = totals.loc[policy]
    cards = [Card(f"Realised cost, {policy}", money(row["realised_cost"], currency))]
    if policy != result.baseline:
        share = percent(share_of(row["saving"], totals.loc[result.baseline, "realised_cost"]), 1)
        cards.append(
            Card(
                f"Saving against {result.baseline}",
                money(row["saving"], currency),
                f"{share}. {_prices(result)}",
            )
        )
        if np.isfinite(row["share_of_perfect"]):
            cards.append(
                Card(
                    "Recovered",
                    percent(row["share_of_perfect"], 1),
                    "of what perfect foresight saves",
                )
            )
    return cards


def _totals(result: Backtest) -> Grid:
    table = result.policies
    columns = {
        "Policy": table["policy"],
        "Generation": _sums(result, table["generation_cost"]),
        "Shortfall and surplus": _sums(result, table["recourse_cost"]),
        "Realised cost": _sums(result, table["realised_cost"]),
        "Saving": _sums(result, table["saving"]),
        "95% interval": _intervals(result, table),
        "Share of perfect": percents(table["share_of_perfect"], 1),
    }
    note = f"Savings are against '{result.baseline}'. {_prices(result)}"
    if settles_at_real_prices(result.period.study):
        note += " A mismatch can then earn money, so 'perfect' is no strict bound."
    return Grid.of(f"Realised cost by policy, {_unit(result)[1]}", columns, note=note)


def _split(result: Backtest) -> Section | None:
    if not len(table := result.savings):
        return None
    names = [_PARTS[part] for part in table["part"]]
    columns = {
        "Part": names,
        "Between": [
            f"{a} and {b}" for a, b in zip(table["from_policy"], table["to_policy"], strict=True)
        ],
        f"Saving, {_unit(result)[1]}": _sums(result, table["saving"]),
        "95% interval": _intervals(result, table),
    }
    size, unit = money_scale(table["saving"], _currency(result))
    series = [
        Series("Saving", table["saving"] / size, charts.SKY, "stack"),
        Series(
            "95% interval",
            table["saving_high"] / size,
            charts.INK,
            "band",
            table["saving_low"] / size,
        ),
    ]
    figure = Figure("savings", _prices(result), [Plot(Axis.of_rows(names), unit, series)])
    return Section(
        "Where the saving comes from", [figure, Grid.of("", columns, text_columns=(0, 1))]
    )


def _cumulative(result: Backtest) -> Section | None:
    savings = result.costs.rsub(result.costs[result.baseline], axis=0).drop(columns=result.baseline)
    if savings.empty:
        return None
    running = savings.reindex(result.period.dates).fillna(0.0).cumsum()
    size, unit = money_scale(running.to_numpy().ravel(), _currency(result))
    series = [
        Series(
            name,
            running[name] / size,
            COLOURS[name],
            "bold" if name == _champion(result) else "line",
        )
        for name in running
    ]
    plot = Plot(Axis.of_dates(result.period.dates), unit, series)
    caption = f"The saving against '{result.baseline}', summed day by day. {_prices(result)}"
    return Section("Cumulative savings", [Figure("cumulative", caption, [plot])])


def _energy(result: Backtest) -> Section:
    table = result.policies
    size, unit = (
        (1e3, "GWh")
        if table[["shortfall_mwh", "surplus_mwh"]].max(axis=None) > 1e4
        else (1.0, "MWh")
    )
    axis = Axis.of_rows(list(table["policy"]))
    panels = [
        Plot(axis, unit, [Series("", table[column] / size, colour, "stack")], title, (0, None))
        for column, colour, title in (
            ("shortfall_mwh", charts.RED, "Shortfall"),
            ("surplus_mwh", charts.SKY, "Surplus"),
        )
    ]
    caption = "A hedge accepts more of the cheaper mistake, to make less of the dearer one."
    return Section("Shortfall and surplus", [Figure("energy", caption, panels, columns=2)])


def _calibration(result: Backtest) -> Section | None:
    table = result.intervals[result.intervals["time"].dt.date.isin(result.costs.index)]
    shares = {
        policy: (rows["actual_level"].to_numpy()[:, None] <= LEVELS).mean(axis=0)
        for policy, rows in table.groupby("policy", sort=False)
        if policy in WITH_SPREAD
    }
    return Section("Calibration", [calibration_figure(shares)]) if shares else None


def _worst(result: Backtest) -> Section:
    policy, costs = _champion(result), result.costs
    days = result.compared[result.compared["policy"] == policy].set_index("date")
    against_perfect = "perfect" in costs and policy != "perfect"
    loss = days["realised_cost"] - (costs["perfect"] if against_perfect else days["expected_cost"])
    worst = days.loc[loss.nlargest(_WORST_DAYS).index]
    columns = {
        "Day": [f"{date:%a %Y-%m-%d}" for date in worst.index],
        "Realised cost": numbers(worst["realised_cost"]),
        "Above perfect" if against_perfect else "Above expected": numbers(loss[worst.index]),
        f"Saving against {result.baseline}": numbers(
            (costs[result.baseline] - costs[policy])[worst.index]
        ),
        "Shortfall, MWh": numbers(worst["shortfall_mwh"]),
        "Surplus, MWh": numbers(worst["surplus_mwh"]),
    }
    title = f"The worst days of '{policy}', in {_currency(result)}"
    return Section("Worst days", [Grid.of(title, columns, note=_prices(result))])


def _failures(result: Backtest) -> Section | None:
    failed: pd.DataFrame = result.days[result.days["status"] != "ok"]
    rows = [
        (
            str(date),
            "all" if len(group) == len(result.period.policies) else ", ".join(group["policy"]),
            reason,
        )
        for (date, reason), group in failed.groupby(["date", "reason"], sort=False)
    ]
    note = f"The first {_MOST_FAILURES} of {len(rows)}." if len(rows) > _MOST_FAILURES else ""
    grid = Grid("", ("Day", "Policies", "Why"), rows[:_MOST_FAILURES], (0, 1, 2), note=note)
    return Section("Days left out", [grid]) if rows else None
