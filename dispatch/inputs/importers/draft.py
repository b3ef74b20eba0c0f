"""The tables of a study with a grid, while an importer fills them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from dispatch.arrays import Floats
from dispatch.errors import InputError, Problem
from dispatch.fleet.kinds import PLANTS, TABLES
from dispatch.inputs.importers.imported import Row
from dispatch.inputs.importers.source import Source
from dispatch.inputs.records import FLEET_ROWS
from dispatch.keys import MAX_MAGNITUDE
from dispatch.system.columns import Column
from dispatch.system.settings import MAX_LINES, MAX_PLANTS
from dispatch.tables.words import counted
from dispatch.wording import named

Profile = float | Floats
"""One value for all intervals, or one for each."""
Cells = Mapping[str, str | Profile]

_MOST_PROBLEMS = 10
_COLUMNS = {key: {each.name: each for each in kind.columns} for key, kind in TABLES.items()}


@dataclass
class Draft:
    rows: dict[str, list[Cells]] = field(default_factory=lambda: defaultdict(list))
    """By their tables' keys under `[fleet]`."""
    loads_mw: dict[str, Profile] = field(default_factory=lambda: defaultdict(float))
    """By bus."""
    remarks: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """The names that each sentence concerns."""

    def add(self, table: str, cells: Cells) -> None:
        self.rows[table].append(cells)

    def add_load(self, bus: str, mw: Profile) -> None:
        self.loads_mw[bus] = self.loads_mw[bus] + mw

    def remark(self, sentence: str, *names: str) -> None:
        """Note that these were not carried over as they stood."""
        self.remarks[sentence].extend(names)

    @property
    def plant_count(self) -> int:
        return sum(len(self.rows.get(kind.key, ())) for kind in PLANTS)

    def contents(self) -> str:
        buses, lines = (len(self.rows.get(key, ())) for key in ("buses", "lines"))
        first = "1 bus" if buses == 1 else f"{buses:,} buses"
        return f"{first}, {counted(lines, 'line')} and {counted(self.plant_count, 'plant')}"

    def differences(self) -> list[str]:
        return [f"{text}: {named(names)}." for text, names in self.remarks.items() if names]


def finish(draft: Draft, source: Source) -> tuple[dict[str, list[Row]], dict[str, Sequence[float]]]:
    """The tables, and the series of all cells that vary. Refuses what a study could not load."""
    if problems := [*_size_problems(draft, source), *_range_problems(draft, source)]:
        raise InputError(*problems[:_MOST_PROBLEMS])
    series = {
        f"{cells['name']}.{column}": np.asarray(value).tolist()
        for rows in draft.rows.values()
        for cells in rows
        for column, value in cells.items()
        if _varies(value)
    }
    keys = [key for key in dict.fromkeys(["buses", "lines", *TABLES]) if draft.rows.get(key)]
    return {key: _static_rows(key, draft.rows[key]) for key in keys}, series


def _varies(value: str | Profile) -> bool:
    return isinstance(value, np.ndarray) and bool((value != value.flat[0]).any())


def _static_rows(table: str, rows: Sequence[Cells]) -> list[Row]:
    """Without the columns that would only repeat their defaults."""
    columns = _COLUMNS[table]
    static = [{key: _static(columns[key], value) for key, value in row.items()} for row in rows]
    used = {
        key for row in static for key, cell in row.items() if cell not in ("", columns[key].default)
    }
    return [{key: cell for key, cell in row.items() if key in used} for row in static]


def _static(column: Column, value: str | Profile) -> str | float:
    if isinstance(value, str):
        return value
    if _varies(value):
        return ""
    number = float(value.flat[0] if isinstance(value, np.ndarray) else value)
    return "" if np.isinf(number) and number == column.default else number


def _size_problems(draft: Draft, source: Source) -> Iterator[Problem]:
    if not draft.plant_count:
        yield source.problem((), "There is no plant in service.", "Add one at least.")
    for count, most, noun in (
        (draft.plant_count, MAX_PLANTS, "plants"),
        (len(draft.rows.get("lines", ())), MAX_LINES, "lines"),
        (len(draft.rows.get("curves", ())), FLEET_ROWS.rows - 1, "points of cost curves"),
    ):
        if count > most:
            message = f"The study would have {count:,} {noun}, above the limit of {most:,}."
            yield source.problem((), message, "Import a smaller part of the system.")


def _range_problems(draft: Draft, source: Source) -> Iterator[Problem]:
    """Numbers that were ordinary in the source may have given one that is not."""
    for table, rows in draft.rows.items():
        for cells in rows:
            for key, value in cells.items():
                if not isinstance(value, str) and not _is_ordinary(_COLUMNS[table][key], value):
                    message = f"The {key} of '{cells['name']}' would be out of range in a study."
                    yield source.problem((), message, "Check its numbers and their units.")


def _is_ordinary(column: Column, value: Profile) -> bool:
    numbers = np.asarray(value)
    is_within = (column.least <= numbers) & (numbers <= column.most)
    return bool((is_within & (column.is_limit | (np.abs(numbers) < MAX_MAGNITUDE))).all())
