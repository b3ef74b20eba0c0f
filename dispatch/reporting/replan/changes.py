"""What a re-plan does differently, plant by plant."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from dispatch.arrays import Floats, rows_with
from dispatch.fleet.reserves import RESERVES
from dispatch.planning.revise import RevisedPlan
from dispatch.reporting.charts import Axis, Figure, Heatmap, clock_names
from dispatch.reporting.page import Block, Grid
from dispatch.reporting.schedule import panels
from dispatch.reporting.schedule.demand import mw_decimals
from dispatch.reporting.words import count, number, remark_on, span
from dispatch.system.outages import outage_caps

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
    is_switch: bool = False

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
    found = sorted([*_power(plan), *_heat(plan), *_holdings(plan)], key=lambda each: each.weight)
    if not found:
        return ["There is nothing to do differently: the earlier plan stands."]
    most = max(_MOST_ROWS, sum(change.is_switch for change in found))
    shown = sorted(found[::-1][:most], key=lambda change: change.first)
    clock, digits = [*clock_names(plan.horizon), "the end"], mw_decimals(plan)
    columns = {
        "From": [clock[change.first] for change in shown],
        "Until": [clock[change.after] for change in shown],
        "Plant": [change.name for change in shown],
        "What to do": [change.action for change in shown],
        "Was, MW": [span(change.before_mw, digits) for change in shown],
        "Now, MW": [span(change.after_mw, digits) for change in shown],
    }
    note = "The timetable has the new figures for every interval."
    if left := found[: len(found) - len(shown)]:
        largest = max(np.abs(change.after_mw - change.before_mw).max() for change in left)
        changes = count(len(left), "smaller change")
        note = f"Not listed: {changes}, of up to {number(largest, digits)} MW. {note}"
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


def _stretches(
    plan: RevisedPlan,
    names: tuple[str, ...],
    before: Floats,
    after: Floats,
    action: Callable[[int, int], tuple[str, bool]],
    forced: Floats | bool = False,
) -> Iterator[_Change]:
    """`action` words the change of a row in an interval, and says if that is a start or a stop."""
    differs = (np.abs(after - before) >= _least_mw(plan)) | np.asarray(forced, dtype=bool)
    differs[:, : plan.first] = False
    for row in rows_with(differs):
        actions = [action(row, at) if marked else None for at, marked in enumerate(differs[row])]
        first = 0
        for found, stretch in groupby(actions):
            own = slice(first, first + len(list(stretch)))
            if found:
                yield _Change(
                    names[row], found[0], first, before[row, own], after[row, own], found[1]
                )
            first = own.stop


def _power(plan: RevisedPlan) -> Iterator[_Change]:
    horizon, accounts, earlier = plan.horizon, plan.accounts, plan.earlier.accounts
    before, after = earlier["net_mw"], accounts["net_mw"]
    switched = accounts.filled("online", 0.0) - earlier.filled("online", 0.0)
    is_out = outage_caps(plan.study, accounts.names, horizon.starts, horizon.ends) < np.abs(before)
    traded, stores = accounts.has("traded_mw"), accounts.has("level_mwh")
    delivers, least = accounts.has("output_mwh"), _least_mw(plan)

    def action(row: int, at: int) -> tuple[str, bool]:
        more = after[row, at] > before[row, at]
        if is_out[row, at] and (switched[row, at] or abs(after[row, at]) < least):
            return "Out of service", True
        if switched[row, at]:
            return "Run; it was to be off" if switched[
                row, at
            ] > 0 else "Be off; it was to run", True
        gives, takes = ("Buy", "Sell") if traded[row] else ("Give", "Draw")
        if stores[row]:
            gives, takes = "Discharge", "Charge"
        if more:
            return f"{gives} more" if after[row, at] >= least else f"{takes} less", False
        return f"{takes} more" if after[row, at] <= -least else f"{gives} less", False

    before, after = (
        before * delivers[:, None],
        after * delivers[:, None],
    )  # boilers go by their heat
    return _stretches(plan, accounts.names, before, after, action, switched)


def _heat(plan: RevisedPlan) -> Iterator[_Change]:
    before, after = plan.earlier.accounts["heat_mw"], plan.accounts["heat_mw"]

    def action(row: int, at: int) -> tuple[str, bool]:
        return f"Give {'more' if after[row, at] > before[row, at] else 'less'} heat", False

    return _stretches(plan, plan.fleet.names, before, after, action)


def _holdings(plan: RevisedPlan) -> Iterator[_Change]:
    reserves = plan.fleet[RESERVES]
    before, after = (each.operation[RESERVES.key]["held_mw"] for each in (plan.earlier, plan))

    def action(row: int, at: int) -> tuple[str, bool]:
        way = "more" if after[row, at] > before[row, at] else "less"
        return f"Hold {way} {reserves.names[reserves.holdings.reserve[row]]}", False

    return _stretches(plan, reserves.holdings.names, before, after, action)
