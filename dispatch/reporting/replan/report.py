"""A re-plan's report: what to do differently and why, and then a schedule's for the rest."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dispatch.analysis.explain import RivalCosts, binding_limits
from dispatch.planning.revise import RevisedPlan
from dispatch.reporting.charts import clock_names
from dispatch.reporting.page import Block, Card, Grid, Report, Section
from dispatch.reporting.provenance import recourse_title
from dispatch.reporting.replan import changes
from dispatch.reporting.replan.news import news
from dispatch.reporting.schedule import schedule_report
from dispatch.reporting.schedule.origin import describe_issued
from dispatch.reporting.schedule.result_tables import plan_tables
from dispatch.reporting.schedule.summary import iso_time, plan_summary, stored_state
from dispatch.reporting.schedule.supply import dispatch_section
from dispatch.reporting.timetable import timetable_table
from dispatch.reporting.words import count, days_of, money, numbers
from dispatch.workflows.replan import Replan


def replan_report(result: Replan) -> Report:
    plan, rest = result.plan, result.plan.rest
    at, why = clock_names(plan.horizon)[plan.first], news(result)
    replaces = f"From {at} on, it replaces {describe_issued(result.issued)}."
    own = schedule_report(
        replace(rest, warnings=plan.warnings), replaces=replaces, actuals_until=plan.cutoff
    )
    _, timetable, *others = own.sections
    past = timetable_table(plan).iloc[: plan.first]
    return replace(
        own,
        kind="replan",
        title=f"Re-plan at {at} for {days_of(plan.horizon)}",
        cards=_cards(result, at),
        lead=[
            *changes.instructions(plan),
            Grid("Why", ("What is new",), [(text,) for text in why]),
        ],
        sections=[
            Section("The whole day", _whole_day(result, at)),
            timetable,
            Section("The hours to come", [f"This and all that follows covers {at} on.", *own.lead]),
            *others,
        ],
        tables={
            **plan_tables(plan, binding_limits(plan)),
            "timetable": pd.concat([past, own.tables["timetable"]], ignore_index=True),
            "instructions": own.tables["instructions"],
            "changes": plan.changes,
        },
        summary=own.summary | _summary(result, why),
    )


def _cards(result: Replan, at: str) -> list[Card]:
    plan, currency = result.plan, result.plan.study.settings.currency
    more = money(plan.expected_cost - result.issued.facts.expected_cost, currency, signed=True)
    unpriced = ", with no price on what is missed" if plan.misses else ""
    moved = changes.visible_mw(plan)
    note = "the earlier plan stands"
    if moved.any():
        note = f"the first at {clock_names(plan.horizon)[int(moved.any(axis=0).argmax())]}"
    return [
        Card("Changes", count(int(moved.any(axis=1).sum()), "plant"), note),
        Card("Remaining cost", money(plan.rest.expected_cost, currency), f"expected from {at} on"),
        Card(
            "Expected cost",
            money(plan.expected_cost, currency),
            f"with the past; {more} against the earlier plan{unpriced}",
        ),
    ]


def _whole_day(result: Replan, at: str) -> list[Block]:
    plan, blocks = result.plan, list(dispatch_section(result.plan).blocks)
    intro = f"Before {at}, all is as the earlier plan has it."
    return [intro, *changes.figures(plan), *blocks, _costs(plan, at)]


def _costs(plan: RevisedPlan, at: str) -> Grid:
    past, settled = np.arange(len(plan.horizon)) < plan.first, plan.is_settled.all(axis=0)
    parts = {
        "Past, settled on actuals": settled,
        "Past, with no actual that counts yet": past & ~settled,
        f"From {at} on": ~past,
        "In all": np.ones_like(past),
    }
    parts = {name: hours for name, hours in parts.items() if hours.any()}
    costs = {
        "Generation": plan.generation_costs,
        recourse_title(plan.study): plan.recourse_costs,
        "Together": plan.generation_costs + plan.recourse_costs,
    }
    columns = {
        "Part": list(parts),
        "Hours": [f"{hours.sum() * plan.horizon.step_h:g}" for hours in parts.values()],
        **{
            name: numbers(cost[hours].sum() for hours in parts.values())
            for name, cost in costs.items()
        },
    }
    note = (
        "The past counts as planned, at the study's prices as they are now. Where no actual "
        "counts, shortfall and surplus have their expected cost."
    )
    return Grid.of(f"The expected cost, {plan.study.settings.currency}", columns, note=note)


def _summary(result: Replan, why: list[str]) -> dict[str, Any]:
    plan, horizon = result.plan, result.plan.horizon
    return {
        **plan_summary(plan, RivalCosts()),
        "after": result.issued.facts.after,
        "start_states": [stored_state(stage.after, horizon) for stage in plan.joined.stages],
        "at": iso_time(plan.rest.horizon.start, horizon),
        "actuals_until": iso_time(plan.cutoff, horizon),
        "replaces": result.issued.source,
        "remaining_cost": plan.rest.expected_cost,
        "earlier_expected_cost": result.issued.facts.expected_cost,
        "missed": plan.misses,
        "news": why,
    }
