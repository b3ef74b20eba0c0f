"""The report's pages for the control room: for each day, its instructions and its figures."""

from collections.abc import Iterator

import numpy as np

from dispatch.analysis.totals import heat_only
from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.charts import clock_names
from dispatch.reporting.page import Block, Section
from dispatch.reporting.timetable.grids import DayFigures, figure_blocks
from dispatch.reporting.timetable.instruction_list import instruction_list
from dispatch.reporting.timetable.instructions import STEADY_H, TOLERANCE, Instruction, instructions
from dispatch.reporting.timetable.setpoints import Setpoints, Timetable, round_plan
from dispatch.reporting.words import count, number

_MOST_DAYS = 4
_MOST_CELLS = 32_000
"""Further days and tables are left to the workbook. The first day's power is always shown."""


def timetable_section(plan: SolvedPlan) -> Section:
    timetable, horizon = round_plan(plan), plan.horizon
    listed = instructions(plan, timetable)
    days = _days_shown(plan, timetable)
    blocks = _how_to_read(plan, timetable)
    if days < horizon.days:
        blocks.append(
            f"These pages hold {count(days, 'day')} of {horizon.days}. The tables 'timetable' and "
            "'instructions' hold them all."
        )
    for day in range(days):
        own = [each for each in listed if horizon.day_of[each.first] == day]
        blocks += _day(plan, timetable, day, own)
    return Section("Timetable", blocks, handout=True)


def _days_shown(plan: SolvedPlan, timetable: Timetable) -> int:
    days = range(min(plan.horizon.days, _MOST_DAYS))
    cells = [
        sum(_figures(plan, timetable, day, each).size for each in timetable.power_and_heat)
        for day in days
    ]
    return max(int((np.cumsum(cells) <= _MOST_CELLS).sum()), 1)


def _day(
    plan: SolvedPlan, timetable: Timetable, day: int, listed: list[Instruction]
) -> Iterator[Block]:
    date = f", {plan.horizon.date_of(day):%a %d %b}" if plan.horizon.days > 1 else ""
    of_output = [each for each in listed if not each.reserve]
    yield from instruction_list(plan, of_output, timetable.decimals, f"Instructions{date}")
    if timetable.reserves:
        of_reserves = [each for each in listed if each.reserve]
        title = f"Instructions for reserves{date}"
        yield from instruction_list(plan, of_reserves, timetable.decimals, title)

    power, *heat = (_figures(plan, timetable, day, each) for each in timetable.power_and_heat)
    yield from figure_blocks(power, f"Power{date}, MW")
    if sum(figures.size for figures in (power, *heat)) <= _MOST_CELLS:
        for network, figures in zip(timetable.heat, heat, strict=True):
            yield from figure_blocks(figures, f"Heat for {network}{date}, MW")
    elif heat:
        yield "Each plant's heat is in the table 'plants'."


def _figures(plan: SolvedPlan, timetable: Timetable, day: int, setpoints: Setpoints) -> DayFigures:
    intervals = np.flatnonzero(plan.horizon.day_of == day)
    rounded, plants = setpoints.rounded[:, intervals], setpoints.plants
    if setpoints is timetable.power:  # in which a boiler that burns a fuel has no part
        takes_part = rounded.any(axis=1) | ~heat_only(plan)
        rounded, plants = rounded[takes_part], plants[takes_part]
    return DayFigures(
        names=[plan.fleet.names[row] for row in plants],
        clock=np.array(clock_names(plan.horizon, dated=False))[intervals].tolist(),
        rounded=rounded,
        off=timetable.off[np.ix_(plants, intervals)],
        decimals=timetable.decimals,
    )


def _how_to_read(plan: SolvedPlan, timetable: Timetable) -> list[Block]:
    horizon, digit = plan.horizon, f"{number(1 / timetable.per_mw, timetable.decimals)} MW"
    untold = "is off or idle"
    if plan.accounts.has("curtailed_mw").any():
        untold += ", or gives what wind and sun allow"
    return [
        f"Times are local ({horizon.timezone}). In the tables, a figure holds for the "
        f"{horizon.step_minutes} minutes from its time, and charging and sales are negative. "
        f"Figures are rounded to {digit} in such a way that they add up.",
        "An instruction's figure holds from its time until the next instruction. A ramp 'by' a "
        f"later time gets there in equal steps. Until its first one that day, a plant {untold}. "
        f"Following the instructions keeps each plant within {digit} of any figure that stands for "
        f"{STEADY_H} hours, and otherwise within {TOLERANCE:.0%} of its highest, if that is more.",
    ]
