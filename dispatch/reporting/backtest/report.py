"""A backtest's headline, totals and tables."""

from typing import Any

import numpy as np

from dispatch.distributions.bootstrap import FEWEST_DAYS
from dispatch.planning.actuals import settles_at_real_prices
from dispatch.reporting.backtest import replanning, reserves, terms
from dispatch.reporting.backtest.sections import backtest_sections
from dispatch.reporting.backtest.verdicts import (
    Verdict,
    describe_saving,
    explain_verdict,
    verdict,
    verdicts,
)
from dispatch.reporting.history_used import describe_history, summarise_history, used_in_replay
from dispatch.reporting.page import Block, Card, Grid, Report
from dispatch.reporting.policies import (
    describe_replans,
    fallback_warnings,
    glossary,
    predictor_warnings,
)
from dispatch.reporting.provenance import recourse_title, study_report
from dispatch.reporting.words import NOTHING, count, money, percent, percents, share_of
from dispatch.workflows.backtest import Backtest
from dispatch.workflows.backtest_day import watched_policy


def backtest_report(result: Backtest) -> Report:
    period, compared = result.period, len(result.costs)
    study, first, last = period.study, period.dates[0], period.dates[-1]
    warnings = [
        *_plan_warnings(result),
        *_stay_within_warning(result),
        *_search_warning(result),
        *study.warnings,
        *fallback_warnings(sum(day.fell_back for day in result.settled)),
        *predictor_warnings(study, period.dates),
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
    days = Card("Days compared", f"{compared} of {len(period.dates)}", "the same for every policy")
    history = used_in_replay(study, list(result.costs.index), period.policies)
    return study_report(
        study,
        "backtest",
        f"Backtest, {first} to {last}",
        cards=[*_cards(result), days] if compared else [days],
        lead=_lead(result) if compared else [],
        warnings=warnings,
        sections=backtest_sections(result),
        method=[
            "Each policy plans each day as the daily run would, from what was known "
            f"{study.settings.estimator.lead_hours:g} hours before it began. "
            f"{describe_replans(study, period.replan_every_h)}The plan is carried "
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
            **({"replanning": result.replanning} if period.replan_every_h else {}),
            **({} if result.reserves is None else {"reserves": result.reserves}),
            **({} if result.zones is None else {"zones": result.zones}),
        },
        summary={
            "from": first,
            "to": last,
            "days_compared": compared,
            "history_used": summarise_history(history),
            "baseline": result.baseline,
            "policies": result.policies.set_index("policy").to_dict("index"),
            "savings": result.savings.set_index("part").to_dict("index"),
            "replan_every_hours": period.replan_every_h,
            "replanning": result.replanning.set_index("policy").to_dict("index"),
            **_reserve_summary(result),
            "verdicts": _verdicts(result) if compared else None,
            "prices": terms.price_note(result) if compared else None,
        },
    )


def _reserve_summary(result: Backtest) -> dict[str, Any]:
    if result.reserves is None:
        return {}
    by_policy = result.reserves.set_index("policy").to_dict("index")
    return {"reserves": by_policy, "reserve_share": result.period.reserve_share}


def _lead(result: Backtest) -> list[Block]:
    notes: list[Block] = [*replanning.blocks(result), *terms.taken_as_planned(result)]
    return [*_headline(result), _totals(result), *notes]


def _verdicts(result: Backtest) -> dict[str, dict[str, str]]:
    tables = {"policies": (result.policies, "policy"), "savings": (result.savings, "part")}
    return {
        name: dict(zip(table[key], verdicts(table), strict=True))
        for name, (table, key) in tables.items()
    }


def _plan_warnings(result: Backtest) -> list[str]:
    policy = watched_policy(result.period.policies)
    found = [hazard for day in result.settled if (hazard := day.outcomes[policy].hazard)]
    if not found:
        return []
    days = count(len(found), "day")
    return [f"The plans of '{policy}' drew a warning on {days}. The first: {found[0]}"]


def _stay_within_warning(result: Backtest) -> list[str]:
    recourses, totals = (
        [z.settings.recourse for z in result.period.study.by_zone],
        result.costs.sum(),
    )
    if (
        not any(each and each.stay_within for each in recourses)
        or totals.get("perfect", -np.inf) <= totals.min()
    ):
        return []
    return [
        "'perfect' is no bound here, and the savings include gains from planned imbalance. Under "
        "stay_within, a policy that takes demand as certain must meet it exactly, while the others "
        "may use their band."
    ]


def _search_warning(result: Backtest) -> list[str]:
    """Two searches that stop short of the optimum can differ by that alone."""
    if not len(result.costs) or (policy := terms.headline_policy(result)) == result.baseline:
        return []
    days = result.compared[result.compared["policy"].isin([policy, result.baseline])]
    noise = (days["gap"] * days["expected_cost"].abs()).groupby(days["policy"]).sum().max()
    saving = (result.costs[result.baseline] - result.costs[policy]).sum()
    if noise <= max(abs(saving), len(result.costs)):
        return []
    return [
        f"The gaps that the searches left add up to {money(noise, terms.currency_of(result))} for "
        f"one policy, which is more than the difference between '{policy}' and "
        f"'{result.baseline}'. A lower commitment.gap would tell them apart."
    ]


def _cards(result: Backtest) -> list[Card]:
    policy, currency = terms.headline_policy(result), terms.currency_of(result)
    totals = result.policies.set_index("policy")
    row = totals.loc[policy]
    cards = [Card(f"Realised cost, {policy}", money(row["realised_cost"], currency))]
    if policy != result.baseline:
        share = percent(share_of(row["saving"], totals.loc[result.baseline, "realised_cost"]), 1)
        note = f"{share}. {explain_verdict(row, currency)} {terms.price_note(result)}"
        saving = money(row["saving"], currency)
        cards.append(Card(f"Saving against {result.baseline}", saving, note))
        if np.isfinite(row["share_of_perfect"]):
            doubt = "" if verdict(row) is Verdict.SAVING else f"; {verdict(row)}"
            note = f"of what perfect foresight saves{doubt}"
            cards.append(Card("Recovered", percent(row["share_of_perfect"], 1), note))
    return [*cards, *replanning.cards(result), *reserves.cards(result)]


def _headline(result: Backtest) -> list[str]:
    policy, totals = terms.headline_policy(result), result.policies.set_index("policy")
    if policy == result.baseline:
        return []
    return [describe_saving(totals.loc[policy], policy, result.baseline, terms.currency_of(result))]


def _totals(result: Backtest) -> Grid:
    table = result.policies
    columns = {
        "Policy": table["policy"],
        "Generation": terms.amounts(result, table["generation_cost"]),
        recourse_title(result.period.study): terms.amounts(result, table["recourse_cost"]),
        "Realised cost": terms.amounts(result, table["realised_cost"]),
        "Saving": terms.amounts(result, table["saving"]),
        "95% interval": terms.confidence_intervals(result, table),
        "Share of perfect": percents(table["share_of_perfect"], 1),
        "Verdict": [
            NOTHING if policy == result.baseline else found
            for policy, found in zip(table["policy"], verdicts(table), strict=True)
        ],
    }
    note = f"Savings are against '{result.baseline}'. {terms.price_note(result)}"
    if settles_at_real_prices(result.period.study):
        note += " A mismatch can then earn money, so 'perfect' is no strict bound."
    title = f"Realised cost by policy, {terms.money_unit(result)[1]}"
    return Grid.of(title, columns, text_columns=(0, 7), note=note)
