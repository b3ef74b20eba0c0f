"""One day's instructions as a list to read from, with a line for all plants that do the same."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from dispatch.planning.plan import SolvedPlan
from dispatch.reporting.charts import clock_names
from dispatch.reporting.page import Block, Grid
from dispatch.reporting.timetable.instructions import (
    HOLD_RESERVE,
    RAMP_TO,
    RELEASE_RESERVE,
    START,
    STOP,
    Instruction,
)
from dispatch.reporting.words import number

_MOST_INSTRUCTIONS = 600
"""Nobody could work from a longer list, so it then keeps to starts and stops."""
_WORDING = {
    START: "START, to {mw}",
    STOP: "STOP",
    HOLD_RESERVE: "hold {mw} of {reserve}",
    RELEASE_RESERVE: "release {reserve}",
}


def instruction_list(
    plan: SolvedPlan, listed: Sequence[Instruction], decimals: int, title: str
) -> Iterator[Block]:
    if (total := len(listed)) > _MOST_INSTRUCTIONS:
        listed = [each for each in listed if each.action in (START, STOP)][:_MOST_INSTRUCTIONS]
        which = f"the first {len(listed)}" if len(listed) == _MOST_INSTRUCTIONS else "the"
        here = f" Only {which} starts and stops follow here." if listed else ""
        yield f"{title}: all {total:,} are in the table 'instructions', to filter by plant.{here}"
    elif not listed:
        yield f"{title}: none."
    if listed:
        headers, rows = ("Time", "Plant", "Instruction"), list(_lines(plan, listed, decimals))
        yield Grid(title, headers, rows, text_columns=(0, 1, 2), layout="agenda")


def _lines(
    plan: SolvedPlan, listed: Sequence[Instruction], decimals: int
) -> Iterator[tuple[str, str, str]]:
    names, clock = plan.fleet.names, clock_names(plan.horizon, dated=False)
    for first, at_once in groupby(listed, key=lambda each: each.first):
        plants_by_text: dict[str, list[str]] = {}
        for plant, own in groupby(at_once, key=lambda each: each.plant):
            text = "; ".join(_in_words(each, decimals, clock) for each in own)
            plants_by_text.setdefault(text, []).append(names[plant])
        for text, plants in plants_by_text.items():
            prefix = "each: " if len(plants) > 1 and text != _WORDING[STOP] else ""
            yield clock[first], _joined(plants), prefix + text


def _joined(names: Sequence[str]) -> str:
    """A list breaks between its names, so that no "Block" is parted from its number."""
    if len(names) == 1:
        return names[0]
    return ", ".join(name.replace(" ", "\N{NO-BREAK SPACE}") for name in names)


def _in_words(each: Instruction, decimals: int, clock: Sequence[str]) -> str:
    """A ramp always says that it is one, or "buy 40 MW by 09:00" would read as a deadline."""
    mw = "" if each.mw is None else f"{number(each.mw, decimals)} MW"
    if each.last == each.first:
        wording = _WORDING.get(each.action, f"{each.action} {{mw}}")
        return wording.format(mw=mw, reserve=each.reserve).rstrip()
    if each.action == RAMP_TO:
        return f"ramp to {mw} by {clock[each.last]}"
    doing = f"hold {each.reserve}" if each.reserve else each.action.removesuffix(" to")
    return f"{doing}, ramping to {mw} by {clock[each.last]}"
