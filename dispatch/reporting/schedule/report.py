"""The schedule's report, tables and summary, put together."""

import math
from dataclasses import replace

import pandas as pd

from dispatch.analysis.explain import binding_limits
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.page import Report
from dispatch.reporting.provenance import describe_estimator, study_report
from dispatch.reporting.schedule import (
    costs,
    curves,
    demand,
    heat,
    markets,
    opening,
    renewables,
    reserves,
    stores,
    supply,
    units,
)
from dispatch.reporting.schedule.limits import limit_section, outage_section
from dispatch.reporting.schedule.origin import REPLACES_NOTHING, describe_origin, local_now
from dispatch.reporting.schedule.summary import plan_summary
from dispatch.reporting.timetable import instruction_table, timetable_section, timetable_table
from dispatch.reporting.timetable.clock import times_of_day
from dispatch.reporting.words import number
from dispatch.wording import listing

_ALWAYS_WRITTEN = ("commitment", "quotas")
"""As in release 1. The tables of other kinds follow, and only if they have rows."""


def schedule_report(
    plan: SolvedPlan,
    forecast_only_cost: float | None = None,
    *,
    replaces: str = REPLACES_NOTHING,
    actuals_until: int | None = None,
) -> Report:
    """`forecast_only_cost` is the expected cost of planning on the forecast alone, if known.

    `replaces` and `actuals_until` go into the report's origin, as `describe_origin` takes them.
    """
    horizon, limits, made_at = plan.horizon, binding_limits(plan), local_now(plan)
    period = f"{horizon.date:%A} {horizon.date.day} {horizon.date:%B %Y}"
    if horizon.days > 1:
        period = f"{horizon.days} days from {period}"
    if horizon.elapsed:
        period += f", from {times_of_day(horizon)[0]}"
    limit_rows = [(at.name, at.limit, at.binds.sum() * horizon.step_h) for at in limits]
    report = study_report(
        plan.study,
        "schedule",
        f"Schedule for {period}",
        cards=opening.cards(plan, forecast_only_cost),
        lead=opening.lead(plan, forecast_only_cost),
        warnings=plan.warnings,
        sections=[
            supply.dispatch_section(plan),
            timetable_section(plan),
            outage_section(plan),
            demand.hedge_section(plan),
            heat.heat_section(plan),
            reserves.reserve_section(plan),
            renewables.renewable_section(plan),
            markets.market_section(plan),
            stores.storage_section(plan),
            stores.price_section(plan),
            demand.risk_section(plan),
            limit_section(plan, limits),
            units.unit_section(plan),
            curves.curve_section(plan),
            costs.cost_section(plan),
        ],
        method=_method(plan),
        tables={
            "schedule": plan.schedule,
            "system": plan.system,
            "plants": plan.plants,
            **{name: plan.own_tables[name] for name in _ALWAYS_WRITTEN},
            "limits": pd.DataFrame(limit_rows, columns=["name", "limit", "hours"]),
            **{name: table for name, table in plan.own_tables.items() if len(table)},
            "timetable": timetable_table(plan),
            "instructions": instruction_table(plan),
        },
        summary={**plan_summary(plan, forecast_only_cost), "made_at": made_at.isoformat()},
    )
    return replace(report, origin=describe_origin(plan, made_at, replaces, actuals_until))


def _method(plan: SolvedPlan) -> list[str]:
    settings, errors = plan.study.settings, plan.demand.errors
    decided = plan.fleet.optimise_commitment
    rival = "No schedule" if decided else "No schedule with this commitment"
    gap = f"{plan.gap:.3%}" if plan.gap >= 1e-5 else f"{max(plan.gap, 1e-12):.0e}"
    bound = number(math.floor(100 * plan.lower_bound) / 100, 2)
    paragraphs = [
        describe_estimator(settings, errors),
        f"The commitment was {'optimised' if decided else 'given'}. {rival} has an expected cost "
        f"below {bound} {settings.currency}, so the gap is {gap}. A separate check confirmed "
        "every limit and the cost.",
    ]
    if bent := list(curves.flattening_points(plan)):
        paragraphs.append(
            f"Curves that are not convex, here for {listing(bent, 4)}, take a search over 0/1 "
            f"choices{'' if decided else ', although the commitment is given'}. It may stop at the "
            "gap that commitment.gap allows. Prices hold for the stretches that it chose."
        )
    if share := plan.zone.stay_within:
        paragraphs.append(
            f"The scheduled power stays within demand's central {100 * share:g}% band, or as near "
            "to it as the fleet allows. The bound holds for schedules that do the same."
        )
    if plan.after:
        paragraphs.append(f"It starts from the state in which {plan.after.source} ended.")
    if settings.look_ahead_hours:
        paragraphs.append(
            f"The plan looked {settings.look_ahead_hours} hours further ahead. All figures refer "
            "to the days shown, and the bound to schedules that leave those further hours as they "
            "are. No cost or saving counts the worth of the energy that is left in a store at the "
            "end, unless the store has an end_value."
        )
    return paragraphs
