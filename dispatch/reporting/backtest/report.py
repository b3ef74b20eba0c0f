"""A backtest's headline, totals and tables."""

from __future__ import annotations

import numpy as np

from dispatch.distributions.bootstrap import FEWEST_DAYS
from dispatch.reporting.backtest.sections import (
    calibration_section,
    cumulative_section,
    energy_section,
    failure_section,
    split_section,
    worst_section,
)
from dispatch.reporting.backtest.terms import (
    champion,
    currency_of,
    intervals,
    money_unit,
    price_note,
    sums,
)
from dispatch.reporting.backtest.verdicts import (
    Verdict,
    describe_saving,
    judgement,
    verdict,
    verdicts,
)
from dispatch.reporting.history_used import describe_history, summarise_history, used_in_replay
from dispatch.reporting.page import Block, Card, Grid, Report
from dispatch.reporting.policies import (
    fallback_warnings,
    glossary,
)
from dispatch.reporting.provenance import study_report
from dispatch.reporting.words import (
    NOTHING,
    count,
    money,
    percent,
    percents,
    share_of,
)
from dispatch.workflows.backtest import Backtest
from dispatch.workflows.settle import settles_at_real_prices, watched_policy


def backtest_report(result: Backtest) -> Report:
    period, compared = result.period, len(result.costs)
    study, first, last = period.study, period.dates[0], period.dates[-1]
    warnings = [
        *_hazards(result),
        *_band_caveat(result),
        *study.warnings,
        *fallback_warnings(sum(day.fell_back for day in result.settled)),
    ]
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
    sections = [failure_section(result)]
    if compared:
        cards, lead = [*_cards(result), *cards], [*_headline(result), _totals(result)]
        sections = [
            split_section(result),
            cumulative_section(result),
            energy_section(result),
            calibration_section(result),
            worst_section(result),
            *sections,
        ]
    history = used_in_replay(study, list(result.costs.index), period.policies)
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
            describe_history(history),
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
            "history_used": summarise_history(history),
            "baseline": result.baseline,
            "policies": result.policies.set_index("policy").to_dict("index"),
            "savings": result.savings.set_index("part").to_dict("index"),
            "verdicts": _verdicts(result) if compared else None,
            "prices": price_note(result) if compared else None,
        },
    )


def _verdicts(result: Backtest) -> dict[str, dict[str, str]]:
    tables = {"policies": (result.policies, "policy"), "savings": (result.savings, "part")}
    return {
        name: dict(zip(table[key], verdicts(table), strict=True))
        for name, (table, key) in tables.items()
    }


def _hazards(result: Backtest) -> list[str]:
    policy = watched_policy(result.period.policies)
    found = [hazard for day in result.settled if (hazard := day.outcomes[policy].hazard)]
    if not found:
        return []
    days = count(len(found), "day")
    return [f"The plans of '{policy}' drew a warning on {days}. The first: {found[0]}"]


def _band_caveat(result: Backtest) -> list[str]:
    recourse, totals = result.period.study.settings.recourse, result.costs.sum()
    if not (recourse and recourse.stay_within) or totals.get("perfect", -np.inf) <= totals.min():
        return []
    return [
        "'perfect' is no bound here, and the savings include gains from planned imbalance. Under "
        "stay_within, a policy that takes demand as certain must meet it exactly, while the others "
        "may use their band."
    ]


def _cards(result: Backtest) -> list[Card]:
    policy, currency = champion(result), currency_of(result)
    totals = result.policies.set_index("policy")
    row = totals.loc[policy]
    cards = [Card(f"Realised cost, {policy}", money(row["realised_cost"], currency))]
    if policy != result.baseline:
        share = percent(share_of(row["saving"], totals.loc[result.baseline, "realised_cost"]), 1)
        cards.append(
            Card(
                f"Saving against {result.baseline}",
                money(row["saving"], currency),
                f"{share}. {judgement(row, currency)} {price_note(result)}",
            )
        )
        if np.isfinite(row["share_of_perfect"]):
            doubt = "" if verdict(row) is Verdict.SAVING else f"; {verdict(row)}"
            note = f"of what perfect foresight saves{doubt}"
            cards.append(Card("Recovered", percent(row["share_of_perfect"], 1), note))
    return cards


def _headline(result: Backtest) -> list[str]:
    policy, totals = champion(result), result.policies.set_index("policy")
    if policy == result.baseline:
        return []
    return [describe_saving(totals.loc[policy], policy, result.baseline, currency_of(result))]


def _totals(result: Backtest) -> Grid:
    table = result.policies
    columns = {
        "Policy": table["policy"],
        "Generation": sums(result, table["generation_cost"]),
        "Shortfall and surplus": sums(result, table["recourse_cost"]),
        "Realised cost": sums(result, table["realised_cost"]),
        "Saving": sums(result, table["saving"]),
        "95% interval": intervals(result, table),
        "Share of perfect": percents(table["share_of_perfect"], 1),
        "Verdict": [
            NOTHING if policy == result.baseline else found
            for policy, found in zip(table["policy"], verdicts(table), strict=True)
        ],
    }
    note = f"Savings are against '{result.baseline}'. {price_note(result)}"
    if settles_at_real_prices(result.period.study):
        note += " A mismatch can then earn money, so 'perfect' is no strict bound."
    title = f"Realised cost by policy, {money_unit(result)[1]}"
    return Grid.of(title, columns, text_columns=(0, 7), note=note)
