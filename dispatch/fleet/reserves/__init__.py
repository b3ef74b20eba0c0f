"""Reserves: capacity that plants hold ready, because it is required, paid for, or worth calling."""

from dispatch.fleet.common.kind import Balancing, Kind, plant_details
from dispatch.fleet.reserves import calls, check, model, problems, results, table

RESERVES = Kind(
    key="reserves",
    title="Reserves",
    noun="reserve",
    role="rule",
    columns=table.COLUMNS,
    problems=problems.problems,
    warnings=problems.warnings,
    resolve=table.resolve,
    capability=lambda each: ({}, {"size_mw": each.required_mw + each.depth_mw}),
    conflicts=model.conflicts,
    add=model.add,
    balancing=Balancing(calls.bids, calls.held, calls.with_calls),
    check=check.check,
    recall=results.recall,
    keeps=lambda each, run, count: each.kept_after(each.held_mw(run), count),
    causes=results.CAUSES,
    accounts=results.accounts,
    tables=results.tables,
    limits=results.limits,
    hold=results.hold,
    hazards=results.hazards,
)
RESERVE_LIMITS = plant_details(
    key="reserve_limits",
    title="Reserve limits",
    noun="reserve limit",
    role="detail",
    columns=table.LIMIT_COLUMNS,
    label_columns=("reserve", "name"),
    problems=problems.limit_problems,
)
