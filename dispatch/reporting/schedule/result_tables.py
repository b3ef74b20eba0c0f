"""The tables of a schedule's folder."""

import pandas as pd

from dispatch.analysis.risk_sources import RiskSources
from dispatch.fleet.common.reasons import Limit
from dispatch.planning.plan import SolvedPlan

_ALWAYS_WRITTEN = ("commitment", "quotas")
"""As in release 1. The tables of other kinds follow, and only if they have rows."""


def plan_tables(plan: SolvedPlan, limits: list[Limit]) -> dict[str, pd.DataFrame]:
    hours = [(at.name, at.limit, at.binds.sum() * plan.horizon.step_h) for at in limits]
    sources = RiskSources.of(plan.demand.errors)
    return {
        "schedule": plan.schedule,
        "system": plan.system,
        "plants": plan.plants,
        **{name: plan.own_tables[name] for name in _ALWAYS_WRITTEN},
        "limits": pd.DataFrame(hours, columns=["name", "limit", "hours"]),
        **{name: table for name, table in plan.own_tables.items() if len(table)},
        **({"risk_sources": sources.table} if sources else {}),
    }
