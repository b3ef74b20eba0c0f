"""A schedule's figures and states, as its `summary.json` holds them."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any
from zoneinfo import ZoneInfo

from dispatch.analysis.explain import RivalCosts, congestion_cost
from dispatch.analysis.risk import risk_figures
from dispatch.analysis.totals import plan_totals
from dispatch.arrays import Floats
from dispatch.estimation import Errors
from dispatch.planning.actuals import ONLY_SETTLED
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.history_used import summarise_history
from dispatch.system.horizon import Horizon
from dispatch.system.outages import outages_in
from dispatch.system.state import State
from dispatch.system.study import Study

_MOST_SERIES_VALUES = 50_000


def plan_summary(plan: SolvedPlan, rivals: RivalCosts) -> dict[str, Any]:
    horizon, end_state = plan.horizon, plan.end_state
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
        **_grid_summary(plan, rivals),
        **estimate_summary([demand.errors for demand in plan.demands]),
        "uncertain_plants": list(plan.uncertain_plants),
        "history_used": summarise_history({horizon.date: plan.history_used}),
        "after": plan.continues_from,
        "end_state": stored_state(end_state, horizon),
        **({"next_guess": asdict(end_state.guess)} if end_state.guess else {}),
        "start_states": [stored_state(plan.after, horizon)],
        "recourse_prices": plan.zones[0].recourse_prices if len(plan.zones) == 1 else None,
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


def estimate_summary(zones: Sequence[Errors | None]) -> dict[str, Any]:
    """Over several zones: the simplest model that any used, and each predictor's largest gain."""
    known = list(filter(None, zones))
    models = {errors.model for errors in known}
    names = dict.fromkeys(name for errors in known for name in errors.predictors)
    return {
        "estimator_used": next((m for m in ("static", "conditional") if m in models), "none"),
        "predictors": {name: max(e.predictors.get(name, 0.0) for e in known) for name in names},
    }


def _grid_summary(plan: SolvedPlan, rivals: RivalCosts) -> dict[str, Any]:
    if not plan.fleet.network.names:
        return {}
    zones = {
        each.study.zone: {
            "recourse_cost": each.recourse_cost,
            "recourse_prices": each.zone.recourse_prices,
            "history_used": (used := each.demand.errors and each.demand.errors.history_used)
            and asdict(used),
            **estimate_summary([each.demand.errors]),
        }
        for each in plan.by_zone
        if each.study.zone
    }
    return {"congestion_cost": congestion_cost(plan, rivals), "zones": zones}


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
