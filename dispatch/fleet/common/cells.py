"""Checks across the cells of a fleet table, which several kinds make."""

from collections.abc import Iterable, Iterator
from itertools import compress

import numpy as np

from dispatch.arrays import Bools
from dispatch.errors import Problem
from dispatch.system.study import Records, Study
from dispatch.wording import named


def varies(study: Study, table: str, *columns: str) -> Bools:
    """The rows for which a series replaces one of these columns."""
    names = study.tables[table].labels
    return np.array(
        [any((table, n, c) in study.series for c in columns) for n in names], dtype=bool
    )


def out_of_order(
    study: Study, table: str, low: str, high: str, unless: Bools | bool = False
) -> Iterator[Problem]:
    records = study.tables[table]
    lows, highs = records.numbers[low], records.numbers[high]
    crossed = (lows > highs) & ~varies(study, table, low, high) & np.logical_not(unless)
    for row in np.flatnonzero(crossed).tolist():
        name, column = records.names[row], high if (row, high) in records.overridden else low
        message = f"'{name}' has {low} = {lows[row]:g}, above its {high} = {highs[row]:g}."
        yield records.problem(row, column, message, f"Lower {low} or raise {high}.")


def is_filled(study: Study, table: str, column: str) -> Bools:
    """The rows with a series or a value, even zero, in a column that may stay empty."""
    return ~np.isnan(study.tables[table].numbers[column]) | varies(study, table, column)


def is_given(study: Study, table: str, *columns: str) -> Bools:
    """The rows with a series, or a value other than zero, in one of these columns."""
    numbers = study.tables[table].numbers
    constant: Bools = np.any([np.nan_to_num(numbers[column]) != 0 for column in columns], axis=0)
    return constant | varies(study, table, *columns)


def named_in(records: Records, names: Iterable[str]) -> Bools:
    wanted = set(names)
    return np.array([name in wanted for name in records.names], dtype=bool)


def rows_by_name(records: Records, column: str) -> dict[str, list[int]]:
    """The rows of each name, by rising value in a column."""
    rows: dict[str, list[int]] = {}
    for row in np.argsort(records.numbers[column], kind="stable").tolist():
        rows.setdefault(records.names[row], []).append(row)
    return rows


def refuse_rows(
    records: Records, faulty: Bools, column: str, message: str, remedy: str
) -> Iterator[Problem]:
    """A problem for each faulty row. The message may hold its {name} and its cell's {value}."""
    for row in np.flatnonzero(faulty).tolist():
        text = message.format(name=records.names[row], value=records.numbers[column][row])
        yield records.problem(row, column, text, remedy)


def warn_of_rows(records: Records, marked: Bools, text: str) -> Iterator[str]:
    """One warning for all marked rows, whose names take the place of {names}."""
    if marked.any():
        names = named(dict.fromkeys(compress(records.names, marked)), 10)
        yield f"{records.place}: {text.format(names=names)}"


def newly_set(study: Study, earlier: Study | None, table: str, column: str) -> dict[str, float]:
    """The cells that overrides have set, by name, unless the `earlier` study had the same."""

    def cells(records: Records) -> dict[str, float]:
        rows = [row for row, key in records.overridden if key == column]
        return {records.names[row]: float(records.numbers[column][row]) for row in rows}

    then = cells(earlier.tables[table]) if earlier else {}
    now = cells(study.tables[table]).items()
    return {name: value for name, value in now if not np.isnan(value) and then.get(name) != value}
