"""The schedule's report, tables and summary, put together."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from dispatch.analysis.explain import binding_limits
from dispatch.planning.plan import Plan
from dispatch.reporting.history_used import summarise_history
from dispatch.reporting.page import Report
from dispatch.reporting.provenance import describe_estimator, study_report
from dispatch.reporting.schedule import costs, demand, fleet, opening, units
from dispatch.reporting.schedule.limits import limit_section, outage_section
from dispatch.reporting.words import number
from dispatch.system.horizon import to_times


def schedule_report(plan: Plan, forecast_only_cost: float | None = None) -> Report:
    """`forecast_only_cost` is the expected cost of planning on the forecast alone, if known."""
    work = plan._workings
    horizon, limits = work.fleet.horizon, binding_limits(plan)
    period = f"{plan.date:%A} {plan.date.day} {plan.date:%B %Y}"
    if horizon.days > 1:
        period = f"{horizon.days} days from {period}"
    limit_rows = [(at.name, at.limit, at.binds.sum() * horizon.step_h) for at in limits]
    return study_report(
        work.study,
        "schedule",
        f"Schedule for {period}",
        cards=opening.cards(plan, forecast_only_cost),
        lead=opening.lead(plan, forecast_only_cost),
        warnings=plan.warnings,
        sections=[
            fleet.dispatch_section(plan),
            outage_section(plan),
            demand.hedge_section(plan),
            fleet.reservoir_section(plan),
            demand.price_section(plan),
            demand.risk_section(plan),
            limit_section(plan, limits),
            units.unit_section(plan),
            costs.cost_section(plan),
        ],
        method=_method(plan),
        tables={
            "schedule": plan.schedule,
            "system": plan.system,
            "plants": plan.plants,
            "commitment": plan.commitment,
            "quotas": plan.quotas,
            "limits": pd.DataFrame(limit_rows, columns=["name", "limit", "hours"]),
        },
        summary=_summary(plan, forecast_only_cost),
    )


def _method(plan: Plan) -> list[str]:
    work = plan._workings
    settings, errors = work.study.settings, work.demand.errors
    decided = work.fleet.optimise_commitment
    rival = "No schedule" if decided else "No schedule with this commitment"
    gap = f"{plan.gap:.3%}" if plan.gap >= 1e-5 else f"{max(plan.gap, 1e-12):.0e}"
    bound = number(math.floor(100 * plan.lower_bound) / 100, 2)
    paragraphs = [
        describe_estimator(settings, errors),
        f"The commitment was {'optimised' if decided else 'given'}. {rival} has an expected cost "
        f"below {bound} {settings.currency}, so the gap is {gap}. A separate check confirmed "
        "every limit and the cost.",
    ]
    if share := work.zone.stay_within:
        paragraphs.append(
            f"The scheduled power stays within demand's central {100 * share:g}% band, or as near "
            "to it as the fleet allows. The bound holds for schedules that do the same."
        )
    if work.after:
        paragraphs.append(f"It starts from the state in which {work.after.source} ended.")
    if settings.look_ahead_hours:
        paragraphs.append(
            f"The plan looked {settings.look_ahead_hours} hours further ahead. All figures refer "
            "to the days shown, and the bound to schedules that leave those further hours as they "
            "are. No cost or saving counts the worth of the water that is left at the end."
        )
    return paragraphs


def _summary(plan: Plan, forecast_only_cost: float | None) -> dict[str, Any]:
    work = plan._workings
    horizon, state, errors = work.fleet.horizon, work.end_state, work.demand.errors
    bought_mwh, sold_mwh = work.traded_mwh
    return {
        "date": plan.date.isoformat(),
        "days": horizon.days,
        "intervals": len(horizon),
        "expected_cost": plan.expected_cost,
        "generation_cost": plan.generation_cost,
        "recourse_cost": plan.recourse_cost,
        "gap": plan.gap,
        "lower_bound": plan.lower_bound,
        "generation_cost_by_cause": work.accounts.by_cause(),
        "forecast_only_cost": forecast_only_cost,
        "bought_mwh": bought_mwh,
        "sold_mwh": sold_mwh,
        "co2_t": work.accounts.co2_t.sum(),
        "starts": work.accounts.started.sum(),
        "estimator_used": errors.model if errors else "none",
        "history_used": summarise_history({plan.date: work.history_used}),
        "after": work.after.source if work.after else None,
        "end_state": {
            "time": to_times(np.array([state.instant]), horizon.timezone)[0].isoformat(),
            "units": {name: asdict(unit) for name, unit in state.units.items()},
            "levels_mwh": dict(state.levels_mwh),
        },
    }
