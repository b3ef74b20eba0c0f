"""Checks across the cells of a fleet table, which several kinds make."""

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import Bools
from dispatch.errors import Problem
from dispatch.system.study import Records, Study


def varies(study: Study, table: str, *columns: str) -> Bools:
    """The rows for which a series replaces one of these columns."""
    names = study.tables[table].names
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


def newly_set(study: Study, earlier: Study | None, table: str, column: str) -> dict[str, float]:
    """The cells that overrides have set, by name, unless the `earlier` study had the same."""

    def cells(records: Records) -> dict[str, float]:
        rows = [row for row, key in records.overridden if key == column]
        return {records.names[row]: float(records.numbers[column][row]) for row in rows}

    then = cells(earlier.tables[table]) if earlier else {}
    now = cells(study.tables[table]).items()
    return {name: value for name, value in now if not np.isnan(value) and then.get(name) != value}
