"""The schedule's report, tables and summary, put together."""

import math
from dataclasses import replace

from dispatch.analysis.explain import RivalCosts, binding_limits
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.page import Report
from dispatch.reporting.provenance import describe_estimators, study_report
from dispatch.reporting.schedule import (
    bad_days,
    balancing,
    costs,
    curves,
    demand,
    heat,
    lines,
    markets,
    opening,
    places,
    renewables,
    reserves,
    sources,
    stores,
    supply,
    units,
)
from dispatch.reporting.schedule.limits import limit_section, outage_section
from dispatch.reporting.schedule.origin import REPLACES_NOTHING, describe_origin, local_now
from dispatch.reporting.schedule.result_tables import plan_tables
from dispatch.reporting.schedule.summary import plan_summary
from dispatch.reporting.timetable import instruction_table, timetable_section, timetable_table
from dispatch.reporting.words import days_of, number
from dispatch.reporting.zones import each_zone, told_by_zone
from dispatch.system.siting import LINES
from dispatch.wording import listing


def schedule_report(
    plan: SolvedPlan,
    rivals: RivalCosts = RivalCosts(),
    *,
    replaces: str = REPLACES_NOTHING,
    actuals_until: int | None = None,
) -> Report:
    """`replaces` and `actuals_until` go into the origin, as `describe_origin` takes them."""
    limits, made_at = binding_limits(plan), local_now(plan)
    zones = opening.zones_in_detail(plan)
    report = study_report(
        plan.study,
        "schedule",
        f"Schedule for {days_of(plan.horizon)}",
        cards=opening.cards(plan, rivals),
        lead=opening.lead(plan, rivals),
        warnings=(*plan.warnings, *rivals.warnings),
        sections=[
            supply.dispatch_section(plan),
            timetable_section(plan),
            outage_section(plan),
            places.zone_section(plan),
            places.price_section(plan),
            lines.line_section(plan, rivals),
            *each_zone(zones, demand.hedge_section),
            *each_zone(zones, lambda z: sources.source_section(z.horizon, z.demand.errors)),
            *each_zone(zones, lambda z: balancing.balancing_section(z, rivals.without_calls)),
            heat.heat_section(plan),
            reserves.reserve_section(plan),
            renewables.renewable_section(plan),
            markets.market_section(plan),
            stores.storage_section(plan),
            stores.price_section(plan),
            *each_zone(zones, demand.risk_section),
            bad_days.bad_day_section(plan),
            limit_section(plan, limits),
            units.unit_section(plan),
            curves.curve_section(plan),
            costs.cost_section(plan),
        ],
        method=_method(plan, is_replan=actuals_until is not None),
        tables={
            **plan_tables(plan, limits),
            "timetable": timetable_table(plan),
            "instructions": instruction_table(plan),
        },
        summary={**plan_summary(plan, rivals), "made_at": made_at.isoformat()},
    )
    return replace(report, origin=describe_origin(plan, made_at, replaces, actuals_until))


def _method(plan: SolvedPlan, is_replan: bool) -> list[str]:
    settings, decided = plan.study.settings, plan.fleet.optimise_commitment
    rival = "No schedule" if decided else "No schedule with this commitment"
    gap = f"{plan.gap:.3%}" if plan.gap >= 1e-5 else f"{max(plan.gap, 1e-12):.0e}"
    bound = number(math.floor(100 * plan.lower_bound) / 100, 2)
    paragraphs = [
        *describe_estimators(plan, is_replan),
        f"The commitment was {'optimised' if decided else 'given'}. {rival} has an expected cost "
        f"below {bound} {settings.currency}, so the gap is {gap}. A separate check confirmed "
        f"the cost and every limit{', but for the misses in the warnings' if plan.misses else ''}.",
    ]
    if bent := list(curves.flattening_points(plan)):
        paragraphs.append(
            f"Curves that are not convex, here for {listing(bent, 4)}, take a search over 0/1 "
            f"choices{'' if decided else ', although the commitment is given'}. It may stop at the "
            "gap that commitment.gap allows. Prices hold for the stretches that it chose."
        )
    paragraphs += told_by_zone(
        (
            each.study,
            f"The scheduled power stays within demand's central {100 * share:g}% band, or as near "
            "to it as the fleet allows. The bound holds for schedules that do the same.",
        )
        for each in plan.by_zone
        if (share := each.zone.stay_within)
    )
    if plan.study.tables[LINES]:
        paragraphs.append(
            "The lines carry the schedule, with no losses. Those with a reactance obey the DC load "
            "flow, which the check worked out again from each bus's injection. The plan keeps no "
            "room on them for a mismatch, for calls of reserves, or for the loss of another line."
        )
    if plan.continues_from:
        paragraphs.append(f"It starts from the state in which {plan.continues_from} ended.")
    if is_replan:
        paragraphs.append(
            "It starts from the state that the earlier plan has at that time, with any meter "
            "readings. It keeps firm trades and reserves, blocks that have begun, and each unit's "
            "commitment within its notice_h. The bound is for the hours that are left."
        )
    if settings.look_ahead_hours:
        paragraphs.append(
            f"The plan looked {settings.look_ahead_hours} hours further ahead. All figures refer "
            "to the days shown, and the bound to schedules that leave those further hours as they "
            "are. No cost or saving counts the worth of the energy that is left in a store at the "
            "end, unless the store has an end_value."
        )
    return paragraphs
