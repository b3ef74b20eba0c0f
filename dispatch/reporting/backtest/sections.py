"""The sections of a backtest's report."""

from dispatch.analysis.policies import outcomes_of
from dispatch.fleet.grid import LINES
from dispatch.fleet.heat_networks import HEAT_NETWORKS
from dispatch.fleet.renewables import RENEWABLES
from dispatch.fleet.reserves import RESERVES
from dispatch.reporting import charts
from dispatch.reporting.backtest import terms
from dispatch.reporting.backtest.reserves import reserve_section
from dispatch.reporting.backtest.verdicts import describe_saving, verdicts
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.page import Block, Grid, Section
from dispatch.reporting.policies import COLOURS, WITH_SPREAD, calibration_figure
from dispatch.reporting.words import money_scale, numbers, quantities
from dispatch.reporting.zones import MOST_ZONES
from dispatch.wording import listing
from dispatch.workflows.backtest import Backtest
from dispatch.workflows.score import LEVELS

_WORST_DAYS = 10
_MOST_FAILURES = 60
_PARTS = {
    "correction": "Correcting the forecast",
    "hedging": "Hedging",
    "foresight": "Only with perfect foresight",
}
_SERVICES = (
    (HEAT_NETWORKS, "heat_shortage_mwh", "Shortage of heat", "MWh"),
    (HEAT_NETWORKS, "heat_dumped_mwh", "Dumped heat", "MWh"),
    (RESERVES, "reserve_shortage_mw_h", "Reserves missing", "MW·h"),
    (RESERVES, "reserve_earnings", "Reserves' earnings", ""),
    (RENEWABLES, "curtailed_mwh", "Curtailed", "MWh"),
    (LINES, "congested_h", "Time with a line at its limit", "h"),
    (LINES, "congestion_rent", "Congestion rent", ""),
)
"""The kind that a total belongs to, its column, its title, and its unit unless that is money."""


def backtest_sections(result: Backtest) -> list[Section | None]:
    """Build the sections. If no day could be compared, only the failures are left to show."""
    builders = (
        _saving_parts,
        _cumulative_savings,
        _imbalance,
        _zones,
        reserve_section,
        _services,
        _calibration,
        _worst_days,
    )
    return [*(build(result) for build in builders if len(result.costs)), _failures(result)]


def _saving_parts(result: Backtest) -> Section | None:
    if not len(table := result.savings):
        return None
    names, currency = [_PARTS[part] for part in table["part"]], terms.currency_of(result)
    columns = {
        "Part": names,
        "Between": table["from_policy"] + " and " + table["to_policy"],
        f"Saving, {terms.money_unit(result)[1]}": terms.amounts(result, table["saving"]),
        "95% interval": terms.confidence_intervals(result, table),
        "Verdict": verdicts(table),
    }
    sentences = [
        f"{name}: {describe_saving(row, row['to_policy'], row['from_policy'], currency)}"
        for name, (_, row) in zip(names, table.iterrows(), strict=True)
    ]
    size, unit = money_scale(table["saving"], currency)
    low, high = table["saving_low"] / size, table["saving_high"] / size
    series = [
        Series("Saving", table["saving"] / size, charts.SKY, "stack"),
        Series("95% interval", high, charts.INK, "band", low),
    ]
    figure = Figure("savings", terms.price_note(result), [Plot(Axis.of_rows(names), unit, series)])
    grid = Grid.of("", columns, text_columns=(0, 1, 4))
    return Section("Where the saving comes from", [*sentences, figure, grid])


def _cumulative_savings(result: Backtest) -> Section | None:
    savings = result.costs.rsub(result.costs[result.baseline], axis=0).drop(columns=result.baseline)
    if savings.empty:
        return None
    running = savings.reindex(result.period.dates).fillna(0.0).cumsum()
    size, unit = money_scale(running.to_numpy().ravel(), terms.currency_of(result))
    headline = terms.headline_policy(result)
    series = [
        Series(name, running[name] / size, COLOURS[name], "bold" if name == headline else "line")
        for name in running
    ]
    plot = Plot(Axis.of_dates(result.period.dates), unit, series)
    caption = (
        f"The saving against '{result.baseline}', summed day by day. {terms.price_note(result)}"
    )
    return Section("Cumulative savings", [Figure("cumulative", caption, [plot])])


def _imbalance(result: Backtest) -> Section:
    table = result.policies
    largest = table[["shortfall_mwh", "surplus_mwh"]].max(axis=None)
    size, unit = (1e3, "GWh") if largest > 1e4 else (1.0, "MWh")
    axis = Axis.of_rows(list(table["policy"]))
    panels = [
        Plot(axis, unit, [Series("", table[column] / size, colour, "stack")], title, (0, None))
        for column, colour, title in (
            ("shortfall_mwh", charts.RED, "Shortfall"),
            ("surplus_mwh", charts.SKY, "Surplus"),
        )
    ]
    caption = "A hedge accepts more of the cheaper mistake, to make less of the dearer one."
    caption += " These are what was left after all calls." * (result.reserves is not None)
    return Section("Shortfall and surplus", [Figure("energy", caption, panels, columns=2)])


def _zones(result: Backtest) -> Section | None:
    if (table := result.zones) is None:
        return None
    currency = terms.currency_of(result)
    table = table.sort_values("zone", kind="stable")
    columns = {
        "Zone": table["zone"],
        "Policy": table["policy"],
        "Shortfall, MWh": quantities(table["shortfall_mwh"]),
        "Surplus, MWh": quantities(table["surplus_mwh"]),
        f"Cost of the imbalance, {currency}": numbers(table["imbalance_cost"]),
        f"Mean price, {currency}/MWh": numbers(table["mean_price"], 2),
    }
    note = "One zone's surplus does not offset another's shortfall."
    folded = table["zone"].nunique() > MOST_ZONES
    return Section(
        "Zones", [Grid.of("Each zone", columns, text_columns=(0, 1), note=note, folded=folded)]
    )


def _services(result: Backtest) -> Section | None:
    table, study = result.policies, result.period.study
    totals = {
        (title, unit or terms.currency_of(result)): table[column]
        for kind, column, title, unit in _SERVICES
        if study.tables[kind.key]
    }
    if not totals:
        return None
    axis = Axis.of_rows(list(table["policy"]))
    plots = [
        Plot(axis, unit, [Series("", total, charts.PURPLE, "stack")], title, (0, None))
        for (title, unit), total in totals.items()
        if total.max() >= 0.005
    ]
    caption = "Totals over the days compared, as each policy planned them."
    columns = {", ".join(heading): quantities(total) for heading, total in totals.items()}
    note = "The congestion rent is no cost. " * bool(study.tables[LINES.key])
    if any(study.tables[kind.key] for kind, *_ in _SERVICES if kind is not LINES):
        note += f"What {'the others' if note else 'these'} cost or earn is part of each policy's "
        note += "cost of generation."
    blocks: list[Block] = [Grid.of("", {"Policy": table["policy"], **columns}, note=note.strip())]
    if plots:
        blocks.insert(0, Figure("services", caption, plots, columns=min(len(plots), 3)))
    titles = {HEAT_NETWORKS.key: "heat", RESERVES.key: "reserves", RENEWABLES.key: "curtailment"}
    titles[LINES.key] = "congestion"
    parts = [title for key, title in titles.items() if study.tables[key]]
    return Section(listing(parts).capitalize(), blocks)


def _calibration(result: Backtest) -> Section | None:
    table = result.compared_intervals
    if "zone" in table:  # one that is certain has no quantiles
        erring = [zone.zone for zone in result.period.study.by_zone if outcomes_of(zone)]
        table = table[table["zone"].isin(erring)]
    shares = {
        policy: (rows["actual_level"].to_numpy()[:, None] <= LEVELS).mean(axis=0)
        for policy, rows in table.groupby("policy", sort=False)
        if policy in WITH_SPREAD
    }
    return Section("Calibration", [calibration_figure(shares)]) if shares else None


def _worst_days(result: Backtest) -> Section:
    policy, costs = terms.headline_policy(result), result.costs
    days = result.compared[result.compared["policy"] == policy].set_index("date")
    against_perfect = "perfect" in costs and policy != "perfect"
    loss = days["realised_cost"] - (costs["perfect"] if against_perfect else days["expected_cost"])
    saving = costs[result.baseline] - costs[policy]
    worst = days.loc[loss.nlargest(_WORST_DAYS).index]
    columns = {
        "Day": [f"{date:%a %Y-%m-%d}" for date in worst.index],
        "Realised cost": numbers(worst["realised_cost"]),
        "Above perfect" if against_perfect else "Above expected": numbers(loss[worst.index]),
        f"Saving against {result.baseline}": numbers(saving[worst.index]),
        "Shortfall, MWh": numbers(worst["shortfall_mwh"]),
        "Surplus, MWh": numbers(worst["surplus_mwh"]),
    }
    title = f"The worst days of '{policy}', in {terms.currency_of(result)}"
    return Section("Worst days", [Grid.of(title, columns, note=terms.price_note(result))])


def _failures(result: Backtest) -> Section | None:
    failed, total = result.days[result.days["status"] != "ok"], len(result.period.policies)
    rows = [
        (str(date), "all" if len(group) == total else ", ".join(group["policy"]), reason)
        for (date, reason), group in failed.groupby(["date", "reason"], sort=False)
    ]
    note = f"The first {_MOST_FAILURES} of {len(rows)}." if len(rows) > _MOST_FAILURES else ""
    grid = Grid("", ("Day", "Policies", "Why"), rows[:_MOST_FAILURES], (0, 1, 2), note=note)
    return Section("Days left out", [grid]) if rows else None
