"""What a result was made from, as every report about a study records it."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from dispatch.estimation import Errors
from dispatch.fleet.common.bids import has_bids
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.history_used import describe_span
from dispatch.reporting.page import Block, Card, Grid, Report, Section
from dispatch.reporting.words import COST_NAMES, span
from dispatch.reporting.zones import MOST_ZONES, told_by_zone
from dispatch.system.settings import Settings
from dispatch.system.study import Study
from dispatch.wording import named


def study_report(
    study: Study,
    kind: str,
    title: str,
    *,
    cards: Sequence[Card],
    lead: Sequence[Block],
    warnings: Iterable[str],
    sections: Iterable[Section | None],
    method: Sequence[Block],
    tables: dict[str, pd.DataFrame],
    summary: dict[str, Any],
) -> Report:
    """Build a report that ends with its method and inputs, and records them in its summary."""
    inputs = [(name, checksum[:16]) for name, checksum in study.checksums.items()]
    closing = [*method]
    if study.overrides:
        changes = [(key, str(value)) for key, value in study.overrides.items()]
        closing.append(Grid("Changes to the study", ("Setting", "Value"), changes, (0, 1)))
    if notes := [(note,) for note in study.notes]:
        closing.append(Grid("How the files were read", ("Note",), notes))
    closing.append(Grid("Input files", ("File", "SHA-256 begins"), inputs, (0, 1), folded=True))
    return Report(
        kind=kind,
        title=title,
        subject=study.title,
        description=study.settings.description or "",
        cards=cards,
        lead=lead,
        warnings=list(dict.fromkeys(warnings)),
        sections=[*filter(None, sections), Section("How this was made", closing)],
        tables=tables,
        summary={
            **summary,
            "currency": study.settings.currency,
            "settings": study.settings.model_dump(mode="json"),
            "overrides": dict(study.overrides),
            "input_checksums": dict(study.checksums),
        },
    )


def recourse_title(study: Study) -> str:
    """What the cost of a mismatch is called."""
    return "Calls, shortfall and surplus" if has_bids(study) else COST_NAMES["recourse"]


def describe_prices(shortfall: Iterable[float], surplus: Iterable[float], currency: str) -> str:
    """State the imbalance prices, which must be shown beside any saving."""
    costs = list(surplus)
    over = f"costs {_price(costs)}" if max(costs) > 0 else f"earns {_price(-c for c in costs)}"
    if min(costs) < 0 < max(costs):
        over = f"earns up to {_price([-min(costs)])} or costs up to {_price([max(costs)])}"
    return f"shortfall costs {_price(shortfall)} and surplus {over} {currency}/MWh"


def describe_recourse(study: Study, shortfall: Iterable[float], surplus: Iterable[float]) -> str:
    """The same for the study's own prices, with any spreads on a market from which they follow."""
    recourse, currency = study.settings.recourse, study.settings.currency
    prices = describe_prices(shortfall, surplus, currency)
    if recourse is None or recourse.relative_to is None:
        return prices

    def spread(key: str, if_positive: str, if_negative: str) -> str:
        if ("settings", "", f"recourse.{key}") in study.series:
            return f"{if_positive} a spread that varies"
        value = getattr(recourse, key)
        return f"{if_negative if value < 0 else if_positive} {_price([abs(value)])}"

    return (
        f"{prices} (a MWh short costs the price of '{recourse.relative_to}' "
        f"{spread('shortfall_cost', 'plus', 'less')}, and a MWh over earns that price "
        f"{spread('surplus_cost', 'less', 'plus')})"
    )


def describe_by_zone(prices: Iterable[tuple[Study, str]]) -> str:
    """Each zone's clause on its prices, joined to one."""
    clauses = told_by_zone(prices, "in {zones}, {text}")
    if len(clauses) > MOST_ZONES:
        clauses[MOST_ZONES:] = ["the other zones have prices of their own"]
    return "; ".join(clauses)


def describe_plan_prices(plan: SolvedPlan) -> str:
    return describe_by_zone(
        (each.study, describe_recourse(each.study, *prices))
        for each in plan.by_zone
        if (prices := each.zone.recourse_prices)
    )


def describe_estimators(plan: SolvedPlan, is_replan: bool = False) -> list[str]:
    return told_by_zone(
        (zone.study, describe_estimator(zone.study.settings, zone.demand.errors, is_replan))
        for zone in plan.by_zone
    )


def _price(values: Iterable[float]) -> str:
    prices = list(values)
    return span(prices, 0 if all(price == round(price) for price in prices) else 2)


def describe_estimator(settings: Settings, errors: Errors | None, is_replan: bool = False) -> str:
    """Describe the model and history that were really used, which the settings do not tell."""
    if errors is None:
        return "The forecast is taken as certain."
    estimator = settings.estimator
    width = estimator.bandwidth
    is_rule = isinstance(width, str)
    rule = f"the bandwidth rule '{width}'" if is_rule else f"a bandwidth of {width:g} MW"
    shape = {
        "kernel": f"smoothed with the {estimator.kernel} kernel and {rule}",
        "empirical": "taken as they are",
        "normal": "fitted with a normal distribution",
        "mean": "averaged to one value with no spread",
    }[estimator.distribution]
    if errors.model == "static":
        days = " on days of the same type" if estimator.day_types else ""
        source = f"the forecast's past errors at the same time of day{days}"
    else:
        source = (
            "a correction predicted from recent errors and the calendar, plus what such "
            "corrections missed in the past, scaled to the present uncertainty"
        )
    known = f"{estimator.lead_hours:g} hours before the day starts"
    if is_replan:
        known = f"{estimator.delay_hours:g} h before the re-plan"
    weather = ""
    if plants := errors.by_day().weather:
        weather = (
            f" It also holds what {named(plants)} may give less than forecast, from the errors of "
            "the same past hours."
        )
    return (
        f"Demand in each interval is the forecast plus {source}, {shape}.{weather} The history "
        f"used {describe_span(errors.history_used)}. It is what was known {known}, "
        f"within a window of at most {estimator.window_days} days."
    )
