"""The sections of a backtest's report."""

from __future__ import annotations

import pandas as pd

from dispatch.reporting import charts
from dispatch.reporting.backtest.terms import (
    champion,
    currency_of,
    intervals,
    money_unit,
    price_note,
    sums,
)
from dispatch.reporting.backtest.verdicts import describe_saving, verdicts
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.page import Grid, Section
from dispatch.reporting.policies import (
    COLOURS,
    WITH_SPREAD,
    calibration_figure,
)
from dispatch.reporting.words import (
    money_scale,
    numbers,
)
from dispatch.workflows.backtest import Backtest
from dispatch.workflows.score import LEVELS

_WORST_DAYS = 10
_MOST_FAILURES = 60
_PARTS = {
    "correction": "Correcting the forecast",
    "hedging": "Hedging",
    "foresight": "Only with perfect foresight",
}


def split_section(result: Backtest) -> Section | None:
    if not len(table := result.savings):
        return None
    names = [_PARTS[part] for part in table["part"]]
    columns = {
        "Part": names,
        "Between": [
            f"{a} and {b}" for a, b in zip(table["from_policy"], table["to_policy"], strict=True)
        ],
        f"Saving, {money_unit(result)[1]}": sums(result, table["saving"]),
        "95% interval": intervals(result, table),
        "Verdict": verdicts(table),
    }
    sentences = [
        f"{name}: {describe_saving(row, row['to_policy'], row['from_policy'], currency_of(result))}"
        for name, (_, row) in zip(names, table.iterrows(), strict=True)
    ]
    size, unit = money_scale(table["saving"], currency_of(result))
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
    figure = Figure("savings", price_note(result), [Plot(Axis.of_rows(names), unit, series)])
    grid = Grid.of("", columns, text_columns=(0, 1, 4))
    return Section("Where the saving comes from", [*sentences, figure, grid])


def cumulative_section(result: Backtest) -> Section | None:
    savings = result.costs.rsub(result.costs[result.baseline], axis=0).drop(columns=result.baseline)
    if savings.empty:
        return None
    running = savings.reindex(result.period.dates).fillna(0.0).cumsum()
    size, unit = money_scale(running.to_numpy().ravel(), currency_of(result))
    series = [
        Series(
            name,
            running[name] / size,
            COLOURS[name],
            "bold" if name == champion(result) else "line",
        )
        for name in running
    ]
    plot = Plot(Axis.of_dates(result.period.dates), unit, series)
    caption = f"The saving against '{result.baseline}', summed day by day. {price_note(result)}"
    return Section("Cumulative savings", [Figure("cumulative", caption, [plot])])


def energy_section(result: Backtest) -> Section:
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


def calibration_section(result: Backtest) -> Section | None:
    table = result.intervals[result.intervals["time"].dt.date.isin(result.costs.index)]
    shares = {
        policy: (rows["actual_level"].to_numpy()[:, None] <= LEVELS).mean(axis=0)
        for policy, rows in table.groupby("policy", sort=False)
        if policy in WITH_SPREAD
    }
    return Section("Calibration", [calibration_figure(shares)]) if shares else None


def worst_section(result: Backtest) -> Section:
    policy, costs = champion(result), result.costs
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
    title = f"The worst days of '{policy}', in {currency_of(result)}"
    return Section("Worst days", [Grid.of(title, columns, note=price_note(result))])


def failure_section(result: Backtest) -> Section | None:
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
