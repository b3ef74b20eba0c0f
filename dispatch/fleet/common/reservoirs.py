"""What stores of power and stores of heat share: a level, its limits, and where it starts."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import isnan
from typing import Any, Self

import numpy as np

from dispatch.arrays import Bools, Floats, previous, rows_with
from dispatch.fleet.common.accounts import Accounts, Amounts, Arrays, ResultTables
from dispatch.fleet.common.cells import newly_set, warn_of_rows
from dispatch.fleet.common.conflicts import exceeds
from dispatch.fleet.common.readings import Readings
from dispatch.fleet.common.reasons import TOUCHING, Limit
from dispatch.system.columns import Column
from dispatch.system.state import State
from dispatch.system.study import Study
from dispatch.system.values import Values
from dispatch.wording import amount, rounded_up

LOSS = Column(
    "loss_per_h",
    0.0,
    "The share of the level that is lost an hour.",
    least=0,
    most=1,
    varies=True,
    unit="share h",
)
_MOST_LIKELY_LOSS = 0.05


@dataclass(frozen=True)
class Reservoirs(Arrays):
    min_mwh: Floats
    capacity_mwh: Floats
    kept: Floats
    """The share of the previous level that an interval's losses leave."""
    initial_mwh: Floats
    final_mwh: Floats
    """NaN where the end is free."""

    def ending_as(self, run: Amounts) -> Self:
        return replace(self, final_mwh=run["level_mwh"][:, -1])

    def levels_after(self, run: Amounts, _: Accounts, count: int) -> dict[str, float]:
        return dict(zip(self.names, run["level_mwh"][:, count - 1].tolist(), strict=True))

    def recall_levels(self, tables: ResultTables) -> Floats:
        """A store that the plan did not have stood at its initial level."""
        return tables.amounts(
            "plants", "level_mwh", {"name": self.names}, self.initial_mwh[:, None]
        )


def resolve_levels(
    values: Values, table: str, state_key: str, free_end: Bools | bool = False
) -> dict[str, Any]:
    """The fields of `Reservoirs` that every table of stores has columns for."""
    records, carried = values.study.tables[table], values.carried(state_key)
    initial, final = records.numbers["initial_mwh"], records.numbers["final_mwh"]
    return {
        "names": records.names,
        "horizon": values.horizon,
        "capacity_mwh": values.column(table, "capacity_mwh"),
        "kept": (1 - values.column(table, "loss_per_h")) ** values.horizon.step_h,
        "initial_mwh": np.array(list(map(carried.get, records.names, initial))),
        "final_mwh": np.where(np.isnan(final) & np.logical_not(free_end), initial, final),
    }


def unlikely_losses(study: Study, table: str) -> Iterator[str]:
    records = study.tables[table]
    return warn_of_rows(
        records,
        records.numbers["loss_per_h"] > _MOST_LIKELY_LOSS,
        f"{{names}} would lose over {_MOST_LIKELY_LOSS:.0%} of the level every hour. "
        "loss_per_h is a share: 0.2% is 0.002.",
    )


def correct_levels(
    table: str, key: str, study: Study, state: State, earlier: Study | None, free_end: Bools
) -> tuple[Study, State]:
    """An override of `initial_mwh` replaces the level that was carried over."""
    stores, levels = study.tables[table], newly_set(study, earlier, table, "initial_mwh")
    # The end level defaults to the table's initial level, which a correction must not move.
    final = stores.numbers["final_mwh"].copy()
    for row, name in enumerate(stores.names):
        if isnan(final[row]) and (row, "initial_mwh") in stores.overridden and not free_end[row]:
            if name in levels or earlier is None:
                final[row] = stores.overridden[row, "initial_mwh"]
            else:
                before = earlier.tables[table]
                final[row] = before.numbers["final_mwh"][before.names.index(name)]
    stores = replace(stores, numbers={**stores.numbers, "final_mwh": final})
    levels = {name: levels.get(name, level) for name, level in state.carried[key].items()}
    return (
        replace(study, tables={**study.tables, table: stores}),
        replace(state, carried={**state.carried, key: levels}),
    )


def read_levels(table: str, key: str, study: Study, state: State, readings: Readings) -> State:
    stores, levels = study.tables[table], dict(state.carried.get(key, {}))
    for row, store, (level,) in readings.of(stores, "level_mwh"):
        name, sizes = stores.names[store], stores.numbers
        if (table, name, "capacity_mwh") not in study.series:
            readings.require_within(row, "level_mwh", "capacity_mwh", sizes["capacity_mwh"][store])
        planned, levels[name] = levels.get(name, sizes["initial_mwh"][store]), level
        if amount(planned) != amount(level):
            readings.differences.append(
                f"'{name}' holds {amount(level)} MWh, where {amount(planned)} were planned."
            )
    return replace(state, carried={**state.carried, key: levels}) if levels else state


def unreachable_ends(stores: Reservoirs, in_mw: Floats, out_mw: Floats) -> Iterator[str]:
    """The conflicts of stores that cannot get to `final_mwh` with at most these flows."""
    from_then_on = stores.kept[:, ::-1].cumprod(axis=1)[:, ::-1]
    left = np.column_stack([from_then_on[:, 1:], np.ones(len(in_mw))])
    idle = stores.initial_mwh * from_then_on[:, 0]
    gain, loss = (
        (np.where(left > 0, mw, 0.0) * left).sum(axis=1) * stores.horizon.step_h
        for mw in (in_mw, out_mw)
    )
    highest = np.minimum(idle + gain, stores.capacity_mwh[:, -1])
    lowest = np.maximum(idle - loss, stores.min_mwh[:, -1])
    for reach, fails, word, verb in (
        (highest, exceeds(stores.final_mwh, highest), "at most", "Lower"),
        (lowest, exceeds(lowest, stores.final_mwh), "no less than", "Raise"),
    ):
        for row in np.flatnonzero(fails):
            yield (
                f"'{stores.names[row]}' must end at {amount(stores.final_mwh[row])} MWh, but from "
                f"{amount(stores.initial_mwh[row])} MWh it can reach {word} {amount(reach[row])} "
                f"MWh by the end of {stores.horizon.times[-1]:%Y-%m-%d}. {verb} its final_mwh by "
                f"{rounded_up(abs(stores.final_mwh[row] - reach[row]))} MWh."
            )


def level_limits(stores: Reservoirs, ends: Floats, full: str, empty: str) -> Iterator[Limit]:
    """A level is that at an interval's end, so only from then on is the store at its limit."""
    for limit, level in ((full, stores.capacity_mwh), (empty, stores.min_mwh)):
        reached = np.abs(ends - level) <= TOUCHING
        binds = reached & (np.abs(previous(stores.initial_mwh, ends) - level) <= TOUCHING)
        stays = np.column_stack([binds[:, 1:], np.zeros(len(binds), dtype=bool)])
        touches = reached & ~binds & ~stays
        for row in rows_with(reached):
            yield Limit(stores.names[row], limit, binds[row], touches[row], weight=1)
