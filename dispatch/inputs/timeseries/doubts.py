"""Warnings and hints on the columns of a load file, both those read and those left unused."""

from collections.abc import Collection, Iterator

import numpy as np

from dispatch.inputs.timeseries.columns import Choice
from dispatch.inputs.timeseries.headers import list_columns
from dispatch.inputs.timeseries.periods import Periods
from dispatch.inputs.timeseries.steps import widen_sparse
from dispatch.inputs.timeseries.units import load_unit
from dispatch.inputs.timeseries.vocabulary import PLAIN, Source
from dispatch.system.profiles import Profile
from dispatch.tables import Table
from dispatch.tables.header import is_number
from dispatch.tables.words import quoted

_SAMPLE_ROWS = 20


def skips_rows(periods: Periods | Profile) -> bool:
    return not np.array_equal(widen_sparse(periods.starts, periods.ends), periods.ends)


def assumptions(table: Table, choice: Choice, periods: Periods) -> Iterator[str]:
    for column, *_ in choice.terms.values():
        if not (load_unit(table, column) or "").endswith("h"):
            continue
        if skips_rows(periods):
            yield (
                "The rows are further apart than the periods that they state. Each was read as the "
                "energy of its stated period; if they are sums, correct their ends."
            )
        elif skips_rows(periods.profiles[column]):
            yield (
                f"Each value of {quoted(column, 80)} was read as the energy of its row and of the "
                "empty ones that follow. If it is that of its row alone, convert it to MW."
            )
    for column in choice.terms.get("residual", ()):
        if "residual" not in column.lower():
            yield (
                f"{quoted(column)} was read as the actual less the forecast. If it is the reverse, "
                "change its sign; to confirm it, call it residual_mw."
            )


def unused_columns_hint(
    table: Table, source: Source, choice: Choice, times: Collection[str]
) -> str | None:
    """Name the unused columns of a plain table that could hold a missing actual or forecast."""
    missing = [side for side in ("actual", "forecast") if side not in choice.terms]
    if len(missing) != 1 or source.load != PLAIN.load:
        return None
    used = {*times, *(name for terms in choice.terms.values() for name in terms)}
    unused = [
        name
        for name, cells in zip(table.columns, table.cells, strict=True)
        if name not in used and any(map(is_number, cells.sample(_SAMPLE_ROWS)))
    ]
    if not unused:
        return None
    return (
        f"Numbers in {table.file.place} that were not used: {list_columns(unused)}. "
        f"If the {missing[0]} is among them, set {table.file.setting(f'{missing[0]}_column')}."
    )
