"""A schedule's figures and states, as its `summary.json` holds them."""

import datetime as dt
from dataclasses import asdict
from typing import Any
from zoneinfo import ZoneInfo

from dispatch.analysis.explain import RivalCosts
from dispatch.analysis.risk import risk_figures
from dispatch.analysis.totals import plan_totals
from dispatch.arrays import Floats
from dispatch.planning.actuals import ONLY_SETTLED
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.history_used import summarise_history
from dispatch.system.horizon import Horizon
from dispatch.system.outages import outages_in
from dispatch.system.state import State
from dispatch.system.study import Study

_MOST_SERIES_VALUES = 50_000


def plan_summary(plan: SolvedPlan, rivals: RivalCosts) -> dict[str, Any]:
    horizon, errors = plan.horizon, plan.demand.errors
    end_state = plan.end_state
    bought_mwh, sold_mwh = plan.traded_mwh
    return {
        "date": horizon.date.isoformat(),
        "days": horizon.days,
        "intervals": len(horizon),
        "expected_cost": plan.expected_cost,
        "generation_cost": plan.generation_cost,
        "recourse_cost": plan.recourse_cost,
        "gap": plan.gap,
        "lower_bound": plan.lower_bound,
        "generation_cost_by_cause": plan.cost_by_cause,
        "forecast_only_cost": rivals.forecast_only,
        "without_calls_cost": rivals.without_calls,
        **risk_figures([plan]),
        "bought_mwh": bought_mwh,
        "sold_mwh": sold_mwh,
        "co2_t": plan.accounts["co2_t"].sum(),
        "starts": int(plan.accounts["starts"].sum()),
        **plan_totals(plan),
        "estimator_used": errors.model if errors else "none",
        "uncertain_plants": list(plan.demand.uncertain_plants),
        "predictors": errors.predictors if errors else {},
        "history_used": summarise_history({horizon.date: plan.history_used}),
        "after": plan.continues_from,
        "end_state": stored_state(end_state, horizon),
        **({"next_guess": asdict(end_state.guess)} if end_state.guess else {}),
        "start_states": [stored_state(plan.after, horizon)],
        "recourse_prices": plan.zone.recourse_prices,
        "series": series_values(plan.study, horizon),
        "outages": [
            (
                each.name,
                iso_time(each.start, horizon),
                iso_time(each.end, horizon),
                each.available_mw,
            )
            for each in outages_in(plan.study, horizon)
        ],
    }


def series_values(study: Study, horizon: Horizon) -> dict[str, Floats]:
    """Those that a plan sees, unless they are many. A re-plan says which have changed."""
    if len(study.series) * len(horizon) > _MOST_SERIES_VALUES:
        return {}
    return {
        f"{name}.{column}".removeprefix("."): profile.over(horizon).round(6)
        for (_, name, column), profile in study.series.items()
        if not column.startswith(ONLY_SETTLED)
    }


def stored_state(state: State | None, horizon: Horizon) -> dict[str, Any] | None:
    if state is None:
        return None
    kept = {table: by_name for table, by_name in state.kept.items() if by_name}
    return {
        "time": iso_time(state.instant, horizon),
        **state.carried,
        **({"kept": kept} if kept else {}),
    }


def iso_time(instant: int, horizon: Horizon) -> str:
    return dt.datetime.fromtimestamp(instant, ZoneInfo(horizon.timezone)).isoformat()
