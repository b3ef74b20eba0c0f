"""A schedule's figures and states, as its `summary.json` holds them."""

from typing import Any

import numpy as np

from dispatch.analysis.totals import plan_totals
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.history_used import summarise_history
from dispatch.system.horizon import to_times


def plan_summary(plan: SolvedPlan, forecast_only_cost: float | None) -> dict[str, Any]:
    horizon, state, errors = plan.horizon, plan.end_state, plan.demand.errors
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
        "forecast_only_cost": forecast_only_cost,
        "bought_mwh": bought_mwh,
        "sold_mwh": sold_mwh,
        "co2_t": plan.accounts["co2_t"].sum(),
        "starts": int(plan.accounts["starts"].sum()),
        **plan_totals(plan),
        "estimator_used": errors.model if errors else "none",
        "history_used": summarise_history({horizon.date: plan.history_used}),
        "after": plan.after.source if plan.after else None,
        "end_state": {
            "time": to_times(np.array([state.instant]), horizon.timezone)[0].isoformat(),
            **state.carried,
        },
    }
