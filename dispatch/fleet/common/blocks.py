"""Products that are traded in blocks, and so have one amount for several intervals."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from math import nan
from typing import Any

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.errors import Problem
from dispatch.fleet.common.accounts import Arrays
from dispatch.fleet.common.cells import refuse_rows
from dispatch.system.columns import Column
from dispatch.system.study import Study, plant_tables
from dispatch.system.values import Values

BLOCK_COLUMNS = (
    Column("block_h", nan, "The amount is the same for so many hours.", least=0, most=24),
    Column("block_from_h", 0.0, "The hour of the day at which a block begins.", least=0, most=24),
)
FIRM = Column("firm", 0.0, "A re-plan keeps the planned amounts.", "flag", for_replans=True)


@dataclass(frozen=True)
class Products(Arrays):
    """Trades or reserves. A re-plan keeps those that are firm, and any block that has begun."""

    clock_blocks: Ints
    """For each row and interval, the number of its block. No two rows share a number."""
    firm: Bools
    kept_mw: Floats
    """NaN where the amount is still to be decided."""

    @cached_property
    def is_kept(self) -> Bools:
        return ~np.isnan(self.kept_mw)

    @cached_property
    def blocks(self) -> Ints:
        """As `clock_blocks`, but a kept interval stands alone, since an outage may cut it alone."""
        alone = -2 - np.arange(self.kept_mw.size).reshape(self.shape)
        return np.where(self.is_kept, alone, self.clock_blocks)

    def kept_after(self, planned_mw: Floats, count: int) -> Floats:
        """What was kept before is still owed in full, even where the plan falls short of it."""
        begun = self.clock_blocks == self.clock_blocks[:, [max(count - 1, 0)]]
        done = self.firm[:, None] | (begun & (self.is_kept | (count > 0)))
        owed_mw = np.where(self.is_kept, self.kept_mw, planned_mw)
        return np.where(done, owed_mw, np.nan)[:, count:]


def free_trades(study: Study) -> list[str]:
    """Those that are not firm, which a re-plan makes again."""
    markets = [table for table in plant_tables(study) if FIRM.name in table.numbers]
    return [t.names[row] for t in markets for row in np.flatnonzero(t.numbers[FIRM.name] == 0)]


def uneven_blocks(study: Study, table: str) -> Iterator[Problem]:
    """A block must end where an interval does, unless each interval holds whole blocks."""
    records, step_h = study.tables[table], study.settings.step_minutes / 60
    hours = np.where(records.numbers["block_h"] > 0, records.numbers["block_h"], step_h)
    for column, ratio in (
        ("block_h", np.maximum(hours / step_h, step_h / hours)),
        ("block_from_h", records.numbers["block_from_h"] / step_h * (hours > step_h)),
    ):
        yield from refuse_rows(
            records,
            np.abs(ratio - ratio.round()) > 1e-6,
            column,
            "With {value:g} h, a block of '{name}' would end within an interval.",
            f"Use a multiple of the step, {study.settings.step}, or plan with a finer step.",
        )


def resolve_products(values: Values, table: str, kept_mw: Floats) -> dict[str, Any]:
    """The fields of `Products`."""
    numbers, count = values.study.tables[table].numbers, len(values.horizon)
    patterns = zip(np.nan_to_num(numbers["block_h"]), numbers["block_from_h"], strict=True)
    blocks_of = cache(values.horizon.blocks)
    blocks = [blocks_of(*pattern) + row * count for row, pattern in enumerate(patterns)]
    return {
        "names": values.study.tables[table].names,
        "horizon": values.horizon,
        "clock_blocks": np.array(blocks, dtype=np.int64).reshape(len(blocks), count),
        "firm": numbers["firm"] == 1,
        "kept_mw": kept_mw,
    }


def continues(blocks: Ints) -> Bools:
    """Where an interval lies in the same block as the one before."""
    same: Bools = np.diff(blocks, axis=1, prepend=-1) == 0
    return same


def throughout(blocks: Ints, combine: np.ufunc, values: Floats) -> Floats:
    """For each interval, the values of its whole block, combined as by `np.add` or `np.maximum`."""
    begins = ~continues(blocks).ravel()
    combined = combine.reduceat(values.ravel(), np.flatnonzero(begins))
    return np.asarray(combined[begins.cumsum() - 1].reshape(blocks.shape))


def block_range(blocks: Ints, least: Floats, most: Floats) -> tuple[Floats, Floats]:
    """The limits that an amount must keep if it is the same throughout each block."""
    return throughout(blocks, np.maximum, least), throughout(blocks, np.minimum, most)
