"""The comparison's headline, ranking and tables."""

from dataclasses import replace

import numpy as np
import pandas as pd

from dispatch.reporting.compare import grid, panels, services, sweeps
from dispatch.reporting.history_used import describe_history, summarise_history
from dispatch.reporting.page import Block, Card, Grid, Report, Section
from dispatch.reporting.provenance import study_report
from dispatch.reporting.words import (
    COST_NAMES,
    NOTHING,
    count,
    money,
    number,
    numbers,
    percent,
    percents,
    share_of,
)
from dispatch.system.scenarios import BASE
from dispatch.wording import listing
from dispatch.workflows.compare import Comparison

_ENDS = 7
_NOTABLE_NOISE = 10.0


def compare_report(comparison: Comparison) -> Report:
    scenarios, days, table = comparison.scenarios, comparison.days, comparison.table
    study = replace(scenarios.all[0].study, checksums=scenarios.checksums)
    currency = study.settings.currency
    solved = table[table["status"] == "ok"].set_index("scenario")
    ranked = solved.sort_values("expected_cost", key=lambda cost: -cost.round(), kind="stable")
    period = str(days.last) if days.last == days.dates[0] else f"{days.dates[0]} to {days.last}"
    failed = table[table["status"] != "ok"]
    lead: list[Block] = []
    sections: list[Section | None] = []
    if len(ranked):
        lead = [*_headline(ranked, currency), *_ranking(ranked, currency)]
        sections = [
            panels.causes(comparison, ranked, currency),
            sweeps.sweep_section(comparison, currency),
            panels.side_by_side(comparison, ranked, currency),
            services.heat_section(comparison, ranked),
            services.reserve_section(comparison, ranked, currency),
            grid.grid_section(comparison, ranked, currency),
            panels.spread(comparison, ranked, currency),
            _keeping(ranked, currency),
        ]
    if len(failed):
        rows = [
            ("; ".join(names), why)
            for why, names in failed.groupby("reason", sort=False)["scenario"]
        ]
        lead.append(Grid("Scenarios with no plan", ("Scenario", "Why"), rows, (0, 1)))
    changes = [
        (scenario.name, "; ".join(f"{key} = {value}" for key, value in scenario.changes.items()))
        for scenario in scenarios.all[1:]
    ]
    optional = {"heat": comparison.heat, "reserves": comparison.reserves}
    optional |= {"zones": comparison.zones, "lines": comparison.lines}
    return study_report(
        study,
        "compare",
        f"Scenario comparison for {period}",
        cards=_cards(ranked, len(table), currency),
        lead=lead,
        warnings=_warnings(comparison),
        sections=sections,
        method=[
            "Each scenario is planned and checked as the daily schedule would be. Costs are "
            "expected costs over the whole period, with shortfall and surplus at that scenario's "
            "prices.",
            *_search_noise(solved, currency),
            *_histories(comparison),
            Grid(
                "What each scenario changes",
                ("Scenario", "Changes"),
                changes,
                (0, 1),
                folded=len(changes) > 15,
            ),
        ],
        tables={
            "scenarios": table,
            "generation": comparison.generation,
            "system": comparison.system,
            **{name: part for name, part in optional.items() if len(part)},
        },
        summary={
            "date": days.dates[0],
            "to": days.last,
            "scenarios": {
                scenario.name: {
                    "status": result.status,
                    "expected_cost": result.figures.get("expected_cost"),
                    "history_used": summarise_history(result.history_used),
                    "set": dict(scenario.changes),
                }
                for scenario, result in zip(scenarios.all, comparison.results.values(), strict=True)
            },
        },
    )


def _search_noise(solved: pd.DataFrame, currency: str) -> list[str]:
    noise = (solved["gap"] * solved["expected_cost"].abs()).max()
    if not noise >= _NOTABLE_NOISE:
        return []
    return [
        f"A scenario's plan may cost up to about {money(noise, currency)} more than its best. "
        "A smaller difference may be due to the search; a lower commitment.gap would tell."
    ]


def _histories(comparison: Comparison) -> list[str]:
    """Scenarios mostly share their history. Those with another than the first are named."""
    whose: dict[str, list[str]] = {}
    for name, result in comparison.results.items():
        if result.status == "ok":
            whose.setdefault(describe_history(result.history_used), []).append(name)
    return [
        f"In {listing(names, 3)}: {text}" if at else text
        for at, (text, names) in enumerate(whose.items())
    ]


def _warnings(comparison: Comparison) -> list[str]:
    """The gravest first. A warning that several scenarios share is said once."""
    whose: dict[str, list[str]] = {}
    ranks: dict[str, int] = {}
    for name, result in comparison.results.items():
        ranks |= result.warnings
        for warning in result.warnings:
            whose.setdefault(warning, []).append(name)
    warnings = [
        text if BASE in whose[text] else f"In {listing(whose[text], 3)}: {text}"
        for text in sorted(whose, key=lambda text: (ranks[text], BASE in whose[text]))
    ]
    if failed := [name for name, result in comparison.results.items() if result.status != "ok"]:
        base = ", among them the base" if BASE in failed else ""
        why = f"For '{failed[0]}': {comparison.results[failed[0]].reason}"
        warnings.insert(0, f"There is no plan for {count(len(failed), 'scenario')}{base}. {why}")
    return warnings


def _cards(ranked: pd.DataFrame, total: int, currency: str) -> list[Card]:
    cards = []
    if BASE in ranked.index:
        cards.append(
            Card("Base", money(ranked.loc[BASE, "expected_cost"], currency), "expected cost")
        )
        others = ranked.drop(BASE)["difference"]
        ends = (
            (("Highest difference from the base", 0), ("Lowest difference from the base", -1))
            if len(others) > 1
            else (("Difference from the base", 0),)
        )
        for label, at in ends[: len(others)]:
            cards.append(
                Card(label, money(others.iloc[at], currency, signed=True), others.index[at])
            )
    note = "all with a plan" if len(ranked) == total else f"{total - len(ranked)} with no plan"
    return [*cards, Card("Compared", count(total, "scenario"), f"the base included; {note}")]


def _headline(ranked: pd.DataFrame, currency: str) -> list[str]:
    if BASE not in ranked.index or ranked["difference"].abs().max() < 0.5:
        return []
    name = ranked["difference"].abs().idxmax()
    difference, causes = ranked.loc[name, "difference"], panels.differences(ranked).loc[name]
    told = [
        f"{number(causes[cause], signed=True)} for "
        f"{COST_NAMES[cause].lower().replace('co2', 'CO2')}"
        for cause in causes.abs().nlargest(3).index
        if abs(causes[cause]) > 0.02 * abs(difference)
    ]
    share = percent(abs(share_of(difference, ranked.loc[BASE, "expected_cost"])), 1)
    return [
        f"'{name}' {'matters most. It ' if len(ranked) > 2 else ''}costs "
        f"{money(abs(difference), currency)} ({share}) "
        f"{'more' if difference > 0 else 'less'} than the base, mainly {listing(told)}."
    ]


def _differences(ranked: pd.DataFrame, currency: str) -> dict[str, list[str]]:
    """The ranking's columns that set each scenario against the base, if that has a plan."""
    if BASE not in ranked.index:
        return {}
    base, causes = ranked.loc[BASE], panels.differences(ranked).abs()
    shares = (share_of(difference, base["expected_cost"]) for difference in ranked["difference"])
    return {
        f"Cost difference, {currency}": numbers(ranked["difference"], signed=True),
        "Cost difference, %": percents(shares, 2, signed=True),
        "CO2 difference, t": numbers(ranked["co2_t"] - base["co2_t"], signed=True),
        "Cost that differs most": [
            COST_NAMES[row.idxmax()] if row.max() >= 0.5 else NOTHING
            for _, row in causes.iterrows()
        ],
    }


def _ranking(ranked: pd.DataFrame, currency: str) -> list[Grid]:
    differences = _differences(ranked, currency)
    columns = {
        "Scenario": ranked.index,
        f"Expected cost, {currency}": numbers(ranked["expected_cost"]),
        **differences,
    }
    note = "A difference is the scenario's figure less the base's." if differences else ""
    whole = Grid.of("Every scenario, dearest first", columns, text_columns=(0, 5), note=note)
    if len(ranked) <= 3 * _ENDS:
        return [whole]
    shown = [
        row
        for at, row in enumerate(whole.rows)
        if at < _ENDS or at >= len(ranked) - _ENDS or row[0] == BASE
    ]
    return [
        replace(whole, title=f"The {_ENDS} dearest and the {_ENDS} cheapest", rows=shown),
        replace(whole, folded=True),
    ]


def _keeping(ranked: pd.DataFrame, currency: str) -> Section | None:
    if BASE not in ranked.index or not len(others := ranked.drop(BASE)):
        return None
    columns = {
        "Scenario": others.index,
        f"Cost if planned anew, {currency}": numbers(others["expected_cost"]),
        f"Cost if the base plan is kept, {currency}": numbers(others["base_plan_cost"]),
        f"Worth of planning anew, {currency}": numbers(
            np.subtract(others["base_plan_cost"], others["expected_cost"])
        ),
        "Why it cannot be kept": others["base_plan_fault"],
    }
    if not any(others["base_plan_fault"]):
        del columns["Why it cannot be kept"]
    text = (
        "What it would cost to carry out the base plan unchanged if the scenario came true. "
        "A small worth means that the base plan is good enough there too."
    )
    if ranked["heat_demand_mwh"].round(2).nunique() > 1:
        text += " A plan fixes each plant's heat, so it cannot be kept where heat demand differs."
    table = Grid.of(
        "Every scenario" if len(others) > 20 else "",
        columns,
        text_columns=(0, 4),
        folded=len(others) > 20,
    )
    return Section("Keeping the base plan", [text, table])
