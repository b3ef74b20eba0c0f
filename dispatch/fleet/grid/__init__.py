"""The grid: buses, and the lines that carry power between them. Buses resolve both tables."""

from dispatch.fleet.common.kind import GridSteps, Kind, plant_details
from dispatch.fleet.grid import check, conflicts, model, network, problems, results, table

BUSES = Kind(
    key="buses",
    title="Buses",
    noun="bus",
    role="rule",
    columns=table.BUS_COLUMNS,
    problems=problems.bus_problems,
    warnings=problems.bus_warnings,
    resolve=network.resolve,
    capability=lambda grid: ({}, {"size_mw": grid.size_mw}),
    add=model.add,
    grid=GridSteps(conflicts.conflicts, results.bottlenecks),
    check=check.check,
    recall=results.recall,
    tables=results.tables,
    limits=results.limits,
    doubts=results.doubts,
)
LINES = plant_details(
    key="lines",
    title="Lines",
    noun="line",
    role="rule",
    columns=table.LINE_COLUMNS,
    problems=problems.line_problems,
    warnings=problems.line_warnings,
)
