"""What to tell each plant and when, so that it follows the timetable."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from dispatch.analysis.totals import heat_only
from dispatch.arrays import Floats, Ints
from dispatch.fleet.thermal import THERMAL
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.timetable.ramps import ramps
from dispatch.reporting.timetable.setpoints import Setpoints, Timetable, round_plan
from dispatch.system.horizon import Horizon

TOLERANCE = 0.02
"""How far the instructions may stray from the timetable, as a share of a plant's highest figure."""
STEADY_H = 2
"""A figure that stands so long is met to its last digit."""

START, STOP, RUN_AT, RAMP_TO = "start", "stop", "run at", "ramp to"
HOLD_RESERVE, RELEASE_RESERVE = "hold reserve", "release reserve"

# Each has the action for rest, for figures above zero, and for figures below zero.
_Actions = tuple[str, str, str]
_OF_UNITS = STOP, RAMP_TO, ""
_OF_STORES = "idle", "discharge", "charge"
_OF_TRADES = "stop trading", "buy", "sell"
_OF_RENEWABLES = "end curtailment", "curtail to", ""
_OF_OTHER_PLANTS = "idle", "deliver", "draw"
_OF_HEAT = "stop heat", "supply heat", "store heat"
_OF_RESERVES = RELEASE_RESERVE, HOLD_RESERVE, ""


@dataclass(frozen=True)
class Instruction:
    first: int
    """The interval from which it applies."""
    last: int
    """The interval in which its figure is reached, in equal steps from the figure before."""
    plant: int
    action: str
    mw: float | None
    """Never negative, since the action has the direction. None where the action ends something."""
    reserve: str = ""


@dataclass(frozen=True)
class _Course:
    """One plant's power, its heat, or what it holds of one reserve."""

    plant: int
    figures: Ints
    directions: Ints
    """0 where it rests or is left alone, and else 1 or -1. Every change takes an instruction."""
    actions: _Actions
    reserve: str = ""


def instruction_table(plan: SolvedPlan) -> pd.DataFrame:
    """A row for each instruction. `by_time` is given only for a ramp over several intervals."""
    listed, times = instructions(plan, round_plan(plan)), plan.horizon.times
    first = np.array([each.first for each in listed], dtype=int)
    last = np.array([each.last for each in listed], dtype=int)
    columns = {
        "time": times[first],
        "name": pd.Series([plan.fleet.names[each.plant] for each in listed], dtype="str"),
        "action": pd.Series([each.action for each in listed], dtype="str"),
        "mw": pd.Series([each.mw for each in listed], dtype=float),
        "by_time": times[last].where(last > first),
        "reserve": pd.Series([each.reserve for each in listed], dtype="str"),
    }
    return pd.DataFrame(columns)


def instructions(plan: SolvedPlan, timetable: Timetable) -> list[Instruction]:
    """By time, and then in the fleet's order. Each day opens with all that is not at rest."""
    found = list(_for_units(plan, timetable))
    for course in _other_courses(plan, timetable):
        found += _follow(course, timetable.per_mw, plan.horizon)
    return sorted(found, key=lambda each: (each.first, each.plant))


def _for_units(plan: SolvedPlan, timetable: Timetable) -> Iterator[Instruction]:
    """Whether the first interval holds a start or a stop depends on the state before the plan."""
    units, online = plan.fleet[THERMAL], plan.operation[THERMAL.key]["online"]
    started, stopped = units.started(online), units.stopped(online)
    day_starts = set(plan.horizon.day_starts.tolist())
    for row, plant in enumerate(plan.accounts.rows_of(units.names)):
        if stopped[row, 0]:
            yield Instruction(0, 0, plant, STOP, None)
        course = _Course(plant, timetable.power.rounded[plant], online[row].astype(int), _OF_UNITS)
        for each in _follow(course, timetable.per_mw, plan.horizon):
            if started[row, each.first]:
                yield replace(each, action=START)
            elif each.first in day_starts and each.action == RAMP_TO:
                yield replace(each, action=RUN_AT)
            else:
                yield each


def _other_courses(plan: SolvedPlan, timetable: Timetable) -> Iterator[_Course]:
    """A heat pump is told its heat, from which its power follows."""
    has, power = plan.accounts.has, timetable.power
    renewables, trades, stores = has("curtailed_mw"), has("traded_mw"), has("level_mwh")
    available = power.exact + plan.accounts.filled("curtailed_mw", 0.0) * timetable.per_mw
    for plant in np.flatnonzero(~has("online") & ~heat_only(plan)).tolist():
        figures = power.rounded[plant]
        if renewables[plant]:
            curtailed = available[plant] - figures > 1  # which rounding alone cannot cause
            yield _Course(plant, figures, curtailed.astype(int), _OF_RENEWABLES)
        else:
            actions = _OF_STORES if stores[plant] else _OF_OTHER_PLANTS
            actions = _OF_TRADES if trades[plant] else actions
            yield _Course(plant, figures, _directions(power.exact[plant]), actions)
    for network in timetable.heat.values():
        yield from _courses(network, _OF_HEAT)
    for name, reserve in timetable.reserves.items():
        yield from _courses(reserve, _OF_RESERVES, name)


def _courses(setpoints: Setpoints, actions: _Actions, reserve: str = "") -> Iterator[_Course]:
    rows = zip(setpoints.plants.tolist(), setpoints.rounded, setpoints.exact, strict=True)
    for plant, figures, exact in rows:
        yield _Course(plant, figures, _directions(exact), actions, reserve)


def _directions(exact: Floats) -> Ints:
    """Less than one unit of the last decimal is rest, whichever way it was rounded."""
    return np.where(np.abs(exact) > 0.999, np.sign(exact), 0).astype(np.int64)


def _follow(course: _Course, per_mw: int, horizon: Horizon) -> Iterator[Instruction]:
    """Give an instruction at each midnight and change of direction, and for each ramp between."""
    if not course.directions.any():
        return
    figures, tolerances = np.abs(course.figures).tolist(), _tolerances(course.figures, horizon)
    changes = set((np.flatnonzero(np.diff(course.directions)) + 1).tolist())
    for start, end in pairwise(sorted({*horizon.day_starts.tolist(), *changes, len(figures)})):
        action = course.actions[course.directions[start]]
        if course.directions[start]:
            for first, last in [(0, 0), *ramps(figures[start:end], tolerances[start:end])]:
                when, mw = (start + first, start + last), figures[start + last] / per_mw
                yield Instruction(*when, course.plant, action, mw, course.reserve)
        elif start in changes:
            yield Instruction(start, start, course.plant, action, None, course.reserve)


def _tolerances(figures: Ints, horizon: Horizon) -> list[float]:
    """Never less than the last digit, so that rounding alone causes no instruction."""
    stretch = np.append(0, np.cumsum(np.diff(figures) != 0))
    is_steady = np.bincount(stretch)[stretch] * horizon.step_h >= STEADY_H
    usual = max(TOLERANCE * np.abs(figures).max(), 1.0)
    tolerances: list[float] = np.where(is_steady, 1.0, usual).tolist()
    return tolerances
