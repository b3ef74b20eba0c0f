"""What a re-plan does differently, plant by plant."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dispatch.analysis.hazards.overtaken import capped_mw
from dispatch.arrays import Floats, rows_with
from dispatch.fleet.common.blocks import free_trades
from dispatch.fleet.common.conflicts import literal
from dispatch.fleet.grid import BUSES
from dispatch.fleet.reserves import RESERVES
from dispatch.planning.revise import RevisedPlan
from dispatch.reporting.charts import Axis, Figure, Heatmap, clock_names
from dispatch.reporting.page import Block, Grid
from dispatch.reporting.schedule import panels
from dispatch.reporting.schedule.demand import mw_decimals
from dispatch.reporting.words import count, number, remark_on, span
from dispatch.system.outages import outage_caps
from dispatch.wording import named

Texts = NDArray[Any]
Verbs = Iterable[str]
"""One for each row, with a place for "more" or "less"."""

_SWITCHES = ("Out of service", "Run; it was to be off", "Be off; it was to run", "Start again")
_MOST_ROWS = 20
_MOST_PLANTS_DRAWN = 24


@dataclass(frozen=True)
class _Change:
    """One plant, in one stretch of time in which it does the same thing differently."""

    name: str
    action: str
    first: int
    before_mw: Floats
    after_mw: Floats

    @property
    def is_switch(self) -> bool:
        return self.action in _SWITCHES

    @property
    def after(self) -> int:
        return self.first + len(self.after_mw)

    @property
    def weight(self) -> tuple[bool, float]:
        return self.is_switch, float(np.abs(self.after_mw - self.before_mw).sum())


def visible_mw(plan: RevisedPlan) -> Floats:
    """The changes that show in rounded figures."""
    return np.where(np.abs(plan.change_mw) >= _least_mw(plan), plan.change_mw, 0.0)


def instructions(plan: RevisedPlan) -> list[Block]:
    """Every start and stop that differs, and the largest of the other changes."""
    found = sorted(_changes(plan), key=lambda each: each.weight)
    if not found:
        return ["There is nothing to do differently: the earlier plan stands."]
    most = max(_MOST_ROWS, sum(change.is_switch for change in found))
    shown = sorted(found[::-1][:most], key=lambda change: change.first)
    clock, digits = [*clock_names(plan.horizon), "the end"], mw_decimals(plan)
    columns = {
        "From": [clock[change.first] for change in shown],
        "Until": [clock[change.after] for change in shown],
        "Plant or link" if plan.fleet[BUSES].lines.names else "Plant": [
            change.name for change in shown
        ],
        "What to do": [change.action for change in shown],
        "Was, MW": [span(change.before_mw, digits) for change in shown],
        "Now, MW": [span(change.after_mw, digits) for change in shown],
    }
    note = "The timetable has the new figures for every interval."
    if left := found[: len(found) - len(shown)]:
        largest = max(np.abs(change.after_mw - change.before_mw).max() for change in left)
        changes = count(len(left), "smaller change")
        note = f"Not listed: {changes}, of up to {number(largest, digits)} MW. {note}"
    moved = {plan.fleet.names[row] for row in rows_with(visible_mw(plan) != 0)}
    if traded := [name for name in free_trades(plan.study) if name in moved]:
        note += (
            f" It trades {named(traded)} again, at the study's prices; mark a done trade as firm."
        )
    return [Grid.of("What to do differently", columns, text_columns=(0, 1, 2, 3), note=note)]


def figures(plan: RevisedPlan) -> list[Figure]:
    change_mw = visible_mw(plan)
    if not (rows := rows_with(change_mw != 0)):
        return []
    shown = np.array(rows)[panels.foremost(_MOST_PLANTS_DRAWN, np.abs(change_mw[rows]).sum(axis=1))]
    names, axis = [plan.fleet.names[row] for row in shown], Axis.of_horizon(plan.horizon)
    values = np.where(change_mw[shown] == 0, np.nan, change_mw[shown])
    caption = "What each plant gives now, less what it was to give. Red is more, and blue is less."
    caption += remark_on(len(shown), len(rows), "plants that change", "that change most")
    return [Figure("changes", caption, [Heatmap(axis, names, values, "MW", diverging=True)])]


def _least_mw(plan: RevisedPlan) -> float:
    return float(10.0 ** -mw_decimals(plan))


def _changes(plan: RevisedPlan) -> Iterator[_Change]:
    """A plant that is out of service has that one line, and a boiler goes by its heat."""
    now, then, reserves = plan.accounts, plan.earlier.accounts, plan.fleet[RESERVES]
    horizon, least = plan.horizon, _least_mw(plan)
    switched = now.filled("online", 0.0) - then.filled("online", 0.0)
    caps = outage_caps(plan.study, now.names, horizon.starts, horizon.ends)
    is_out = np.isfinite(caps) & ((caps == 0) | (now.filled("online", 1.0) == 0))
    delivers = now.has("output_mwh")[:, None]
    before, after = capped_mw(then), capped_mw(now)

    trades, stores = now.has("traded_mw"), now.has("level_mwh")
    kinds = [trades, stores & delivers[:, 0], stores, ~delivers[:, 0]]
    gives = np.select(kinds, ["Buy {}", "Discharge {}", *["Give {} heat"] * 2], "Give {}")
    takes = np.select(kinds, ["Sell {}", "Charge {}", *["Store {} heat"] * 2], "Draw {}")
    actions = _more_or_less(before, after, least, gives, takes)
    is_cut = [each.filled("curtailed_mw", np.inf) > least for each in (then, now)]
    by_weather = _more_or_less(before, after, least, ["Expect {}"] * len(now.names))
    actions = np.where(is_cut[0] | is_cut[1], actions, by_weather)
    is_missed = (is_out & ((actions != "") | (switched != 0))).any(axis=1, keepdims=True)
    cases = [is_out & is_missed, switched > 0, switched < 0, now["starts"] > then["starts"]]
    yield from _stretches(plan, now.names, before, after, np.select(cases, _SWITCHES, actions))

    heat = then["heat_mw"] * delivers, now["heat_mw"] * delivers
    actions = _more_or_less(*heat, least, ["Give {} heat"] * len(now.names))
    yield from _stretches(plan, now.names, *heat, np.where(is_out, "", actions))

    pairs = reserves.holdings
    held = plan.earlier.operation[RESERVES.key]["held_mw"], plan.operation[RESERVES.key]["held_mw"]
    holds = [f"Hold {{}} {literal(reserves.names[row])}" for row in pairs.reserve]
    actions = np.where(is_out[pairs.plant], "", _more_or_less(*held, least, holds))
    yield from _stretches(plan, pairs.names, *held, actions)
    lines = plan.fleet[BUSES].lines
    flows = plan.earlier.operation[BUSES.key]["flow_mw"], plan.operation[BUSES.key]["flow_mw"]
    sends, returns = (
        [f"Send {{}} to {literal(plan.fleet[BUSES].names[bus])}" for bus in end]
        for end in (lines.end, lines.start)
    )
    actions = _more_or_less(*flows, least, sends, returns)
    # The flows of other lines follow from the plants.
    yield from _stretches(plan, lines.names, *flows, np.where(lines.is_link, actions, ""))


def _more_or_less(
    before: Floats, after: Floats, least_mw: float, gives: Verbs, takes: Verbs | None = None
) -> Texts:
    """Words for each change. `gives` has them for each row's amounts above zero, `takes` below."""

    def worded(verbs: Verbs, way: str) -> Texts:
        return np.array([verb.format(way) for verb in verbs], dtype=object)[:, None]

    rises, falls = after - before >= least_mw, before - after >= least_mw
    takes = gives if takes is None else takes
    cases = [rises & (after > least_mw / 2), rises, falls & (after < -least_mw / 2), falls]
    words = [
        worded(gives, "more"),
        worded(takes, "less"),
        worded(takes, "more"),
        worded(gives, "less"),
    ]
    return np.select(cases, words, "")


def _stretches(
    plan: RevisedPlan, names: Sequence[str], before: Floats, after: Floats, actions: Texts
) -> Iterator[_Change]:
    for row in rows_with(actions[:, plan.first :] != ""):
        first = plan.first
        for action, stretch in groupby(actions[row, first:]):
            own = slice(first, first + len(list(stretch)))
            if action:
                yield _Change(names[row], str(action), first, before[row, own], after[row, own])
            first = own.stop
