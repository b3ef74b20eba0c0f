"""Which column a header stands for, and the unit in which its numbers are written."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from dispatch.inputs.key_units import UNIT_WORDS, Unit, unit_of, unit_text, words_of
from dispatch.inputs.stated_units import StatedUnit, is_convertible, parse_unit
from dispatch.system.columns import Column
from dispatch.tables.words import header_key, quoted

OR_RENAME = " If the column means something else, rename it."
_BRACKET = re.compile(r"\s*[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]$")


@dataclass(frozen=True)
class Heading:
    column: Column
    header: str
    stated: StatedUnit | None = None
    """The unit of its numbers, if the header or the row of units gives one."""
    overrules_name: bool = False
    """Whether the header's bracket contradicts the column's name, as in `max_mw (kW)`."""
    overrules_row: bool = False
    """Whether the header's unit takes the place of the column's own in the row of units."""
    fault: tuple[str, str] | None = None
    """Why its numbers cannot be read, and the remedy."""

    @property
    def unit(self) -> Unit:
        return self.stated.unit if self.stated else unit_of(self.column)

    @property
    def converts(self) -> bool:
        own = unit_of(self.column)
        return bool(own) and self.unit.size != own.size


def split_bracket(header: str) -> tuple[str, str]:
    """A header without the bracket at its end, and what that bracket holds."""
    found = _BRACKET.search(header[-200:])
    return (header.removesuffix(found[0]), found[1]) if found else (header, "")


def find_heading(
    header: str, columns: Sequence[Column], table: str, currency: str, below: str = ""
) -> Heading | None:
    """The column that a header gives, by any of its names and in any unit.

    `table` is the key of the table that has the columns, and `below` is from the row of units.
    """
    key = header_key(header)
    headings = [
        replace(heading, fault=heading.fault or _carrier_fault(heading, table))
        for column in columns
        for name in (column.name, *column.aliases)
        if key.startswith(_stem(name))
        and (heading := _as_name(Heading(column, header), name, currency, below))
    ]
    return min(headings, key=lambda each: (each.column.name != key, bool(each.fault)), default=None)


def _as_name(heading: Heading, name: str, currency: str, below: str) -> Heading | None:
    """Read a header as a name, or as that name's stem with a unit: `ramp_up (MW/min)`."""
    column, is_name = heading.column, header_key(heading.header) == name
    if column.kind != "number":
        return heading if is_name else None
    label, bracket = split_bracket(heading.header)
    key, stem = header_key(label), _stem(name)
    bracket, below = (text if text.strip("-–[]() ") else "" for text in (bracket, below))
    if key == name:
        return _with_units(heading, name, bracket, below, currency)
    if key == stem and _parse(bracket or below, column, stem, currency):
        return _with_units(heading, stem, bracket, below, currency)
    for beginning in (name, stem):
        suffix = re.fullmatch(rf"{re.escape(beginning)}(?![^\W_])[_,]*(.+)", key)
        stated = suffix and _parse(suffix[1], column, beginning, currency)
        if stated and is_convertible(stated.unit, unit_of(column)):
            return _with_units(replace(heading, stated=stated), key, bracket, below, currency)
    return _with_units(heading, name, "", below, currency) if is_name else None


def header_in(heading: Heading, unit: str) -> str:
    """The header that states this unit and no other: `ramp_up (MW/min)`."""
    owner, dot, name = split_bracket(heading.header)[0].rpartition(".")
    return f"{owner}{dot}{_stem(header_key(name))} ({unit})"


@cache
def _stem(name: str) -> str:
    """A name without the unit at its end."""
    words = name.split("_")
    while len(words) > 1 and UNIT_WORDS.issuperset(words_of(words[-1])):
        words.pop()
    return "_".join(words)


def _parse(text: str, column: Column, name: str, currency: str) -> StatedUnit | None:
    """A unit may leave out what goes without saying after the `name` that the header begins with.

    So `loss_per_h (%)` and `price (EUR)` are whole, but `loss (%)` is not.
    """
    own = unit_of(column)
    implied = own.parts[0] if own.quantities[:1] in (("money",), ("share",)) else ""
    stated = parse_unit(text, currency, implied)
    if stated and len(stated.unit.parts) == 1 and stated.unit.quantities == own.quantities[:1]:
        per = parse_unit("".join(name.partition("_per_")[1:]), currency, stated.unit.parts[0])
        is_plain_money = stated.unit.parts == ("currency",) and "per" not in words_of(text)
        if per or is_plain_money:
            return replace(stated, unit=per.unit if per else own)
    return stated


def _with_units(heading: Heading, name: str, bracket: str, below: str, currency: str) -> Heading:
    """Take the unit from a bracket and the row of units.

    They overrule what a planner did not choose: the unit in a column's own name, and a row of
    units that only repeats it, as the template's does. Any other two that disagree are a fault.
    """
    column, own = heading.column, unit_of(heading.column)
    for text in filter(None, (bracket, below)):
        stated, earlier = _parse(text, column, name, currency), heading.stated
        if stated is None or not is_convertible(stated.unit, own):
            return replace(heading, fault=_unit_fault(column, text, stated is not None, currency))
        if earlier and text != bracket and stated == StatedUnit(text, own):
            heading = replace(heading, overrules_row=heading.converts)
        elif earlier and earlier.unit.size != stated.unit.size and not _completes(stated, earlier):
            message = f"Two units are given: {quoted(earlier.text)} and {quoted(text)}."
            return replace(heading, fault=(message, "Keep the one that the numbers are in."))
        else:
            heading = replace(heading, stated=stated)
    overrules = name in (column.name, *column.aliases) and _states_another(name, heading.unit)
    return replace(heading, overrules_name=bool(bracket) and overrules and heading.converts)


def _completes(stated: StatedUnit, earlier: StatedUnit) -> bool:
    """Whether it only says what an earlier unit left out, as in `loss_per_day (%)`."""
    return earlier.text.startswith("per_") and stated.unit.parts[1:] == earlier.unit.parts[1:]


def _states_another(name: str, unit: Unit) -> bool:
    """Whether a name holds a unit that is no part of this one."""
    return bool(UNIT_WORDS.intersection(words_of(name)).difference(unit.parts, ("per", "share")))


def _unit_fault(column: Column, text: str, is_known: bool, currency: str) -> tuple[str, str]:
    own, shown = unit_text(column, currency), quoted(text)
    if not own:
        message = f"{column.name} cannot be converted from {shown}."
        return message, "Give it in MWh, tonnes or starts per day."
    wanted = f"{own} or %" if own == "share" else own
    if not is_known:
        return f"The unit {shown} is not known.", f"Give {column.name} in {wanted}."
    message = f"{shown} cannot be converted to {own}, the unit of {column.name}."
    return message, f"Give it in {wanted}.{OR_RENAME}"


def _carrier_fault(heading: Heading, table: str) -> tuple[str, str] | None:
    """MWth is no unit for electric power, nor MWel for heat or fuel."""
    stated, name = heading.stated, heading.column.name
    if not stated or not stated.carrier or abs(stated.unit.dimension.get("power", 0)) != 1:
        return None
    carrier = "thermal" if re.search("heat|fuel|boiler", f"{table} {name}") else "electric"
    if stated.carrier == carrier:
        return None
    message = f"{quoted(stated.text)} is {stated.carrier}, but {name} is {carrier}."
    return message, f"Give the {carrier} amount.{OR_RENAME}"
