"""The tables of a schedule's folder."""

import pandas as pd

from dispatch.analysis.risk_sources import risk_source_table
from dispatch.fleet.common.reasons import Limit
from dispatch.planning.plan import SolvedPlan

_ALWAYS_WRITTEN = ("commitment", "quotas")
"""As in release 1. The tables of other kinds follow, and only if they have rows."""


def plan_tables(plan: SolvedPlan, limits: list[Limit]) -> dict[str, pd.DataFrame]:
    hours = [(at.name, at.limit, at.binds.sum() * plan.horizon.step_h) for at in limits]
    sources = risk_source_table(plan.study, {z.study.zone: z.demand.errors for z in plan.by_zone})
    return {
        "schedule": plan.schedule,
        "system": plan.system,
        "plants": plan.plants,
        **{name: plan.own_tables[name] for name in _ALWAYS_WRITTEN},
        "limits": pd.DataFrame(hours, columns=["name", "limit", "hours"]),
        **{name: table for name, table in plan.own_tables.items() if len(table)},
        **({"zones": plan.zone_table} if len(plan.zone_table) else {}),
        **({} if sources is None else {"risk_sources": sources}),
    }
