"""Checks across the cells and tables of a fleet: those for all kinds, and each kind's own."""

from collections.abc import Collection, Iterator

from dispatch.errors import Problem, suggest
from dispatch.fleet.common.cells import out_of_order
from dispatch.fleet.common.fuels import fuel_warnings
from dispatch.fleet.kinds import PLANTS, RULES, TABLES
from dispatch.inputs.hints import suggest_key
from dispatch.system.columns import Column
from dispatch.system.settings import MAX_PLANTS
from dispatch.system.siting import LINES, has_grid
from dispatch.system.study import ZONES, Records, Study, plant_fuels, plant_tables

_MOST_SUGGESTIONS = 20
"""For one column. Among thousands of names, each takes a while to find."""


def fleet_problems(study: Study, unread: Collection[str]) -> Iterator[Problem]:
    """Where a table could not be read, a name may be missing through no fault of its own."""
    all_tables_read = all(TABLES[key].role == "event" for key in unread)
    yield from _unique_names(plant_tables(study))
    for key, kind in TABLES.items():
        if kind.role == "rule" and study.tables[key].rows:
            yield from _unique_names([study.tables[key]])
        for low, high in kind.ordered:
            yield from out_of_order(study, key, low, high)
        yield from _known_choices(study, key)
        for column in kind.columns:
            yield from _known_names(study, study.tables[key], column, unread)
        yield from kind.problems(study, all_tables_read)
    if all_tables_read:
        yield from _fleet_size(study)


def fleet_warnings(study: Study) -> Iterator[str]:
    yield from (warning for kind in PLANTS for warning in kind.warnings(study))
    yield from fuel_warnings(study)
    for key, records in study.tables.items():
        if records.source and not records and TABLES[key].role != "event":  # no events is usual
            yield f"{records.place}: the table is empty. Add rows, or take {key} out of [fleet]."
    for name in plant_fuels(study):
        if name.startswith("# "):
            yield f"'{name}' is scheduled; a # does not take a row out."
    yield from (warning for kind in RULES for warning in kind.warnings(study))


def _fleet_size(study: Study) -> Iterator[Problem]:
    count = sum(map(len, plant_tables(study)))
    if not count:
        *keys, last = (kind.key for kind in PLANTS)
        remedy = f"Name a {', '.join(keys)} or {last} table with at least one row."
        yield Problem("The fleet has no plants.", remedy, study.source, key="fleet")
    if count > MAX_PLANTS:
        message = f"The fleet has {count:,} plants, above the limit of {MAX_PLANTS:,}."
        yield Problem(message, "Merge small plants of one kind.", study.source, key="fleet")


def _unique_names(tables: list[Records]) -> Iterator[Problem]:
    seen: dict[str, str] = {}
    for records in tables:
        for index, name in enumerate(records.names):
            if name in seen:
                message = f"The name '{name}' is already used in {seen[name]}."
                yield records.problem(index, "name", message, "Give each its own name.")
            elif name.casefold() == "time":
                message = "The name 'time' is taken by the first column of a schedule."
                yield records.problem(index, "name", message, "Choose another name.")
            elif name:
                seen[name] = f"{records.place}, row {records.rows[index]}"


def _known_choices(study: Study, table: str) -> Iterator[Problem]:
    records = study.tables[table]
    for column in (column for column in TABLES[table].columns if column.choices):
        for row, text in enumerate(records.texts[column.name]):
            if text and text not in column.choices:
                message = f"'{text}' is not a {column.name}."
                yield records.problem(row, column.name, message, suggest_key(text, column.choices))


def _known_names(
    study: Study, records: Records, column: Column, unread: Collection[str]
) -> Iterator[Problem]:
    """Each text of a column that refers to a table must name one of its rows.

    Fuels and zones are left to the kinds, since either may be a mere label.
    """
    if column.refers_to in ("", "fuels", ZONES) or (column.needs_grid and not has_grid(study)):
        return
    kinds = PLANTS if column.refers_to == "plants" else [TABLES[column.refers_to]]
    noun = "plant" if column.refers_to == "plants" else kinds[0].noun
    if TABLES[records.key].role == "event" and (study.tables[LINES] or LINES in unread):
        kinds, noun = [*kinds, TABLES[LINES]], "plant or a line"
    if any(kind.key in unread for kind in kinds):
        return
    known = dict.fromkeys(name for kind in kinds for name in study.tables[kind.key].names if name)
    unknown = [
        (row, text)
        for row, text in enumerate(records.texts[column.name])
        if text and text not in known
    ]
    for count, (row, text) in enumerate(unknown):
        remedy = suggest(text, known) if count < _MOST_SUGGESTIONS else "Check its spelling."
        if not known and column.refers_to != "plants":
            key = column.refers_to
            remedy = f"Add it to a table of {kinds[0].nouns}, and name that as {key} under [fleet]."
        yield records.problem(row, column.name, f"'{text}' is not a {noun}.", remedy)
