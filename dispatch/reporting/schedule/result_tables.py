"""The tables of a schedule's folder."""

import pandas as pd

from dispatch.analysis.explain import binding_limits
from dispatch.planning.plan import SolvedPlan

_ALWAYS_WRITTEN = ("commitment", "quotas")
"""As in release 1. The tables of other kinds follow, and only if they have rows."""


def plan_tables(plan: SolvedPlan) -> dict[str, pd.DataFrame]:
    limits = [
        (at.name, at.limit, at.binds.sum() * plan.horizon.step_h) for at in binding_limits(plan)
    ]
    return {
        "schedule": plan.schedule,
        "system": plan.system,
        "plants": plan.plants,
        **{name: plan.own_tables[name] for name in _ALWAYS_WRITTEN},
        "limits": pd.DataFrame(limits, columns=["name", "limit", "hours"]),
        **{name: table for name, table in plan.own_tables.items() if len(table)},
    }
