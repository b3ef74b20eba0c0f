"""Reserves: capacity that plants hold ready, because it is required or because it is paid for."""

from dispatch.fleet.common.kind import Kind, plant_details
from dispatch.fleet.reserves import check, model, results, table

RESERVES = Kind(
    key="reserves",
    title="Reserves",
    noun="reserve",
    role="rule",
    columns=table.COLUMNS,
    problems=table.problems,
    warnings=table.warnings,
    resolve=table.resolve,
    capability=lambda reserves: ({}, {"size_mw": reserves.required_mw}),
    conflicts=model.conflicts,
    add=model.add,
    check=check.check,
    recall=results.recall,
    keeps=lambda each, run, count: each.kept_after(each.totals(run["held_mw"]), count),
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
    problems=table.limit_problems,
)
