"""The schedule's section on which units run, and their starts."""

from __future__ import annotations

import numpy as np

from dispatch.planning.plan import Plan
from dispatch.reporting.charts import Axis, Figure, Heatmap, clock_names
from dispatch.reporting.page import Grid, Section
from dispatch.reporting.words import count, number
from dispatch.wording import listing

_MOST_ROWS = 45


def unit_section(plan: Plan) -> Section | None:
    work = plan._workings
    units, run, accounts = work.fleet.thermal, work.operation, work.accounts
    if not units.names:
        return None
    top = np.where(units.max_mw < 1e6, units.max_mw, run.output_mw).max(axis=1, keepdims=True)
    load = np.where(run.online, 100 * run.output_mw / np.maximum(top, 1e-9), np.nan)
    switches = np.diff(run.online, axis=1).sum(axis=1) + accounts.started[:, 0]
    shown = np.sort(np.lexsort((-np.ptp(run.output_mw, axis=1), -switches))[:_MOST_ROWS])
    caption = "Which units are on, and how hard they run. White is off."
    if len(shown) < len(units.names):
        caption += (
            f" Of {len(units.names)} units, the {len(shown)} that switch or move most are shown."
        )
    names = [units.names[row] for row in shown]
    chart = Heatmap(
        Axis.of_horizon(work.fleet.horizon), names, load[shown], "% of maximum", limits=(0, 100)
    )
    clock, currency = clock_names(work.fleet.horizon), work.study.settings.currency
    starts = [
        (
            clock[at],
            units.names[row],
            "cold" if accounts.cold[row, at] else "hot",
            number(accounts.start_cost[row, at]),
        )
        for at, row in zip(*np.nonzero(accounts.started.T), strict=True)
    ]
    headers = ("Time", "Unit", "Start", f"Cost, {currency}")
    table = Grid(count(len(starts), "start"), headers, starts, (0, 1, 2), folded=len(starts) > 20)
    return Section(
        "Units and starts",
        [
            _commitment_in_words(plan),
            Figure("commitment", caption, [chart]),
            *([table] if starts else []),
        ],
    )


def _commitment_in_words(plan: Plan) -> str:
    work = plan._workings
    online, names = work.operation.online, np.array(work.fleet.thermal.names)
    always, never = online.all(axis=1), ~online.any(axis=1)
    idle = f" ({listing(names[never].tolist(), 5)})" if never.any() else ""
    text = (
        f"Units on throughout: {always.sum()}. Off throughout: {never.sum()}{idle}. "
        f"Starts: {work.accounts.started.sum()}."
    )
    stopped_late = (
        online[:, -len(work.fleet.horizon) // (4 * work.fleet.horizon.days)] & ~online[:, -1]
    )
    if (
        stopped_late.any()
        and work.fleet.optimise_commitment
        and not work.study.settings.look_ahead_hours
    ):
        text += (
            f" {count(int(stopped_late.sum()), 'unit')} may be stopping only because the plan "
            "ends; "
            "look_ahead_hours lets it see the next morning."
        )
    return text
