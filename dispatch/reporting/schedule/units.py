"""The schedule's section on which units run, and their starts and stops."""

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.fleet.thermal import THERMAL
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.charts import Axis, Figure, Heatmap, clock_names
from dispatch.reporting.page import Grid, Section
from dispatch.reporting.schedule import panels
from dispatch.reporting.words import NOTHING, count, numbers, remark_on, unless_zero
from dispatch.wording import listing

_FOLD_ABOVE = 20


def unit_section(plan: SolvedPlan) -> Section | None:
    units, online = plan.fleet[THERMAL], plan.operation[THERMAL.key]["online"]
    if not units.names:
        return None
    text = _commitment_in_words(plan, online, int(units.started(online).sum()))
    return Section("Units and starts", [text, _loadings(plan), *_starts(plan), *_stops(plan)])


def _loadings(plan: SolvedPlan) -> Figure:
    units, run = plan.fleet[THERMAL], plan.operation[THERMAL.key]
    online, loading_mw = run["online"], units.loading_mw(run)
    top = np.where(units.max_mw < 1e6, units.max_mw, loading_mw).max(axis=1, keepdims=True)
    load = np.where(online, 100 * loading_mw / np.maximum(top, 1e-9), np.nan)
    switches = np.diff(online, axis=1).sum(axis=1) + units.started(online)[:, 0]
    shown = panels.foremost(panels.MOST_ROWS, switches, np.ptp(loading_mw, axis=1))
    caption = "Which units are on, and how hard they run. White is off."
    if units.chp.power_loss.any():
        caption += " A CHP unit's loading includes the power that its heat costs."
    caption += remark_on(len(shown), len(units.names), "units", "that switch or move most")
    names, axis = [units.names[row] for row in shown], Axis.of_horizon(plan.horizon)
    chart = Heatmap(axis, names, load[shown], "% of maximum", limits=(0, 100))
    return Figure("commitment", caption, [chart])


def _starts(plan: SolvedPlan) -> Iterator[Grid]:
    units, online = plan.fleet[THERMAL], plan.operation[THERMAL.key]["online"]
    times, rows = np.nonzero(units.started(online).T)
    if not rows.size:
        return
    hours, currency = units.hours_before(online), plan.study.settings.currency
    warmth, (cost, fuel_mwh) = units.starts.warmth(hours), units.starts.taken(hours)
    cost, fuel_cost = cost[rows, times], (fuel_mwh * units.fuel_cost)[rows, times]
    parts, note = {}, ""
    if fuel := unless_zero({"Start fuel, MWh": fuel_mwh[rows, times]}):
        parts = {
            **fuel,
            f"Fuel and CO2, {currency}": numbers(fuel_cost),
            f"Other costs, {currency}": numbers(cost),
        }
        note = "In the table of costs by cause, start fuel counts under fuel and CO2, not starts."
    columns = {
        **_events(plan, rows, times),
        "Start": [
            warmth[row][at] if row in units.starts.unit else NOTHING
            for row, at in zip(rows, times, strict=True)
        ],
        "Hours off": _hours(hours[rows, times]),
        **parts,
        f"Total cost, {currency}": numbers(cost + fuel_cost),
    }
    title, folded = count(len(rows), "start"), len(rows) > _FOLD_ABOVE
    yield Grid.of(title, columns, text_columns=(0, 1, 2), folded=folded, note=note)


def _stops(plan: SolvedPlan) -> Iterator[Grid]:
    """Only in a study in which stops cost something."""
    units, online = plan.fleet[THERMAL], plan.operation[THERMAL.key]["online"]
    times, rows = np.nonzero(units.stopped(online).T)
    if not (rows.size and units.stop_cost.any()):
        return
    columns = {
        **_events(plan, rows, times),
        "Hours on": _hours(units.hours_before(online)[rows, times]),
        f"Cost, {plan.study.settings.currency}": numbers(units.stop_cost[rows, times]),
    }
    title, folded = count(len(rows), "stop"), len(rows) > _FOLD_ABOVE
    yield Grid.of(title, columns, text_columns=(0, 1), folded=folded)


def _events(plan: SolvedPlan, rows: Ints, times: Ints) -> dict[str, list[str]]:
    clock, names = clock_names(plan.horizon), plan.fleet[THERMAL].names
    return {"Time": [clock[at] for at in times], "Unit": [names[row] for row in rows]}


def _hours(hours: Floats) -> list[str]:
    return [f"{round(each, 2):g}" if np.isfinite(each) else "long" for each in hours]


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
            f" Late in the day, {count(int(stopped_late.sum()), 'unit')} may be stopping only "
            "because the plan ends; look_ahead_hours lets it see the next morning."
        )
    return text
