"""The schedule's section on which units run, and their starts."""

import numpy as np

from dispatch.arrays import Bools
from dispatch.fleet.thermal import THERMAL
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.charts import Axis, Figure, Heatmap, clock_names
from dispatch.reporting.page import Grid, Section
from dispatch.reporting.words import count, number
from dispatch.wording import listing

_MOST_ROWS = 45


def unit_section(plan: SolvedPlan) -> Section | None:
    units, run = plan.fleet[THERMAL], plan.operation[THERMAL.key]
    if not units.names:
        return None
    online, output_mw = run["online"], run["net_mw"]
    started, warmth = units.started(online), units.starts.warmth(units.hours_before(online))
    cost = plan.costs["starts"][plan.accounts.rows_of(units.names)]
    top = np.where(units.max_mw < 1e6, units.max_mw, output_mw).max(axis=1, keepdims=True)
    load = np.where(online, 100 * output_mw / np.maximum(top, 1e-9), np.nan)
    switches = np.diff(online, axis=1).sum(axis=1) + started[:, 0]
    shown = np.sort(np.lexsort((-np.ptp(output_mw, axis=1), -switches))[:_MOST_ROWS])
    caption = "Which units are on, and how hard they run. White is off."
    if len(shown) < len(units.names):
        caption += (
            f" Of {len(units.names)} units, the {len(shown)} that switch or move most are shown."
        )
    names = [units.names[row] for row in shown]
    chart = Heatmap(
        Axis.of_horizon(plan.horizon), names, load[shown], "% of maximum", limits=(0, 100)
    )
    clock, currency = clock_names(plan.horizon), plan.study.settings.currency
    rows = [
        (clock[at], units.names[row], warmth[row][at], number(cost[row, at]))
        for at, row in zip(*np.nonzero(started.T), strict=True)
    ]
    headers = ("Time", "Unit", "Start", f"Cost, {currency}")
    table = Grid(count(len(rows), "start"), headers, rows, (0, 1, 2), folded=len(rows) > 20)
    return Section(
        "Units and starts",
        [
            _commitment_in_words(plan, online, int(started.sum())),
            Figure("commitment", caption, [chart]),
            *([table] if rows else []),
        ],
    )


def _commitment_in_words(plan: SolvedPlan, online: Bools, starts: int) -> str:
    names = np.array(plan.fleet[THERMAL].names)
    always, never = online.all(axis=1), ~online.any(axis=1)
    idle = f" ({listing(names[never].tolist(), 5)})" if never.any() else ""
    text = (
        f"Units on throughout: {always.sum()}. Off throughout: {never.sum()}{idle}. "
        f"Starts: {starts}."
    )
    stopped_late = online[:, -len(plan.horizon) // (4 * plan.horizon.days)] & ~online[:, -1]
    is_myopic = plan.fleet.optimise_commitment and not plan.study.settings.look_ahead_hours
    if is_myopic and stopped_late.any():
        text += (
            f" {count(int(stopped_late.sum()), 'unit')} may be stopping only because the plan "
            "ends; look_ahead_hours lets it see the next morning."
        )
    return text
