"""The tables of reserves and of their limits: the columns, the checks on them, and the arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import inf, nan
from typing import Any

import numpy as np

from dispatch.arrays import Bools, Floats, Ints, sums_by
from dispatch.errors import Problem
from dispatch.fleet.common.accounts import DIRECTIONS
from dispatch.fleet.common.blocks import (
    BLOCK_COLUMNS,
    FIRM,
    Products,
    resolve_products,
    uneven_blocks,
)
from dispatch.fleet.common.cells import is_given, varies, warn_of_rows
from dispatch.fleet.common.members import (
    ambiguous_members,
    fuel_names,
    member_names,
    members,
    unknown_members,
)
from dispatch.system.columns import REQUIRED, Column, limit, rate
from dispatch.system.study import HoldsReserves, Study, plant_tables
from dispatch.system.values import Values

_PER_MW_AND_H = "currency mw h"
_ROUNDING_MW = 1e-4
"""A kept amount is a sum of rounded holdings. This near to the requirement, it is that."""
COLUMNS = (
    Column("name", REQUIRED, "Any text, unique among the reserves.", "text"),
    Column("direction", REQUIRED, "`up`, `down` or `both`.", "text", choices=(*DIRECTIONS, "both")),
    Column(
        "members",
        "",
        "Plant or fuel names, joined by a vertical bar; if empty, all thermal units and stores.",
        "text",
    ),
    rate("required_mw", "The least that they hold together.", 0),
    Column(
        "required_share", 0.0, "More of it, as a share of the load forecast.", "number", 0, 1, True
    ),
    limit("max_mw", inf, "The most that they hold together."),
    rate("price", "Earned per MW held and hour.", unit=_PER_MW_AND_H),
    Column(
        "shortage_cost",
        nan,
        "Per MW missing and hour; if empty, none may be missing.",
        least=0,
        varies=True,
        unit=_PER_MW_AND_H,
    ),
    Column("minutes", inf, "The time to deliver it.", least=0, is_limit=True, unit="minute"),
    Column("sustain_h", 0.0, "How long a store must be able to deliver it.", least=0),
    *BLOCK_COLUMNS,
    Column("shares_ramp", 0.0, "Counts like output against a unit's ramp up.", "flag"),
    FIRM,
)
LIMIT_COLUMNS = (
    Column("reserve", REQUIRED, "The reserve.", "text", refers_to="reserves"),
    Column("name", REQUIRED, "One of its members.", "text", refers_to="plants"),
    limit("max_mw", REQUIRED, "The most that this plant holds of it."),
)


@dataclass(frozen=True)
class Holdings:
    """A row for each pair of a reserve and one of its members."""

    reserve: Ints
    plant: Ints
    """Its place in the fleet."""
    names: tuple[str, ...]
    """Of those plants."""


@dataclass(frozen=True)
class Reserves(Products):
    directions: tuple[str, ...]
    holdings: Holdings
    limit_mw: Floats
    """For each holding."""
    required_mw: Floats
    max_mw: Floats
    price: Floats
    shortage_cost: Floats
    """NaN where none may be missing."""
    minutes: Floats
    sustain_h: Floats
    shares_ramp: Bools

    @property
    def layout(self) -> tuple[Any, ...]:
        return self.names, self.holdings.names, self.holdings.reserve.tolist()

    def counts(self, direction: str) -> Bools:
        """The reserves that count in a direction."""
        return np.array([own in (direction, "both") for own in self.directions], dtype=bool)

    def totals(self, of_holdings: Floats) -> Floats:
        return sums_by(self.holdings.reserve, of_holdings, len(self.names))

    def missing_mw(self, held_mw: Floats) -> Floats:
        """Of what is required, or of what a re-plan must keep, if that is more."""
        missing = np.fmax(self.required_mw, self.kept_mw) - self.totals(held_mw)
        return np.where(missing > _ROUNDING_MW * np.isnan(self.shortage_cost), missing, 0.0)

    def by_plant(self, of_holdings: Floats, direction: str, plants: int) -> Floats:
        """For each of the fleet's plants, the sum over the reserves that count in a direction."""
        counted = self.counts(direction)[self.holdings.reserve]
        return sums_by(self.holdings.plant[counted], of_holdings[counted], plants)


def _holders(study: Study) -> dict[str, HoldsReserves]:
    return {name: table.holds_reserves for table in plant_tables(study) for name in table.names}


def holdings(study: Study) -> Holdings:
    holders = _holders(study)
    ways = np.array([*holders.values()])
    chosen = members(study, "reserves") & (ways != "never")
    chosen[[not text for text in study.tables["reserves"].texts["members"]]] = ways == "by default"
    reserve, plant = np.nonzero(chosen)
    return Holdings(reserve, plant, tuple(np.array([*holders], dtype=object)[plant]))


def _limited_rows(study: Study, held: Holdings) -> list[int | None]:
    """For each row of the table of limits, that of its holding, unless the plant is no member."""
    reserves, limits = study.tables["reserves"].names, study.tables["reserve_limits"]
    pairs = zip(held.reserve, held.names, strict=True)
    rows = {(reserves[reserve], name): row for row, (reserve, name) in enumerate(pairs)}
    return [rows.get(pair) for pair in zip(limits.texts["reserve"], limits.names, strict=True)]


def problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    yield from uneven_blocks(study, "reserves")
    if not all_tables_read:
        return
    yield from unknown_members(study, "reserves")
    records, holders, fuels = study.tables["reserves"], _holders(study), fuel_names(study)
    for row, names in enumerate(member_names(study, "reserves")):
        for name in names:
            if holders.get(name) == "never" and name not in fuels:
                remedy = "Take it out: plants that only make or store heat hold none."
                yield records.problem(row, "members", f"'{name}' cannot hold reserve.", remedy)


def limit_problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    limits = study.tables["reserve_limits"]
    seen: dict[tuple[str, str], int] = {}
    for row, pair in enumerate(zip(limits.texts["reserve"], limits.names, strict=True)):
        if all(pair) and (first := seen.setdefault(pair, row)) != row:
            message = f"Row {limits.rows[first]} already limits '{pair[1]}' in '{pair[0]}'."
            yield limits.problem(row, "name", message, "Keep one of the two rows.")


def warnings(study: Study) -> Iterator[str]:
    records, held = study.tables["reserves"], holdings(study)
    yield from ambiguous_members(study, "reserves", "reserve")
    wanted = is_given(study, "reserves", "required_mw", "required_share", "price")
    is_free = (records.numbers["shortage_cost"] == 0) & ~varies(study, "reserves", "shortage_cost")
    for marked, text in (
        (~np.isin(np.arange(len(records)), held.reserve), "no plant is a member of {names}."),
        (~wanted, "nothing is held of {names}, with no required_mw, required_share or price."),
        (is_free, "a shortage of {names} costs nothing. To forbid it, leave shortage_cost empty."),
    ):
        yield from warn_of_rows(records, marked, text)
    idle = [row is None for row in _limited_rows(study, held)]
    text = "the rows for {names} have no effect: a limit makes no plant a member of its reserve."
    yield from warn_of_rows(study.tables["reserve_limits"], np.array(idle, dtype=bool), text)


def resolve(values: Values) -> Reserves:
    records, column = values.study.tables["reserves"], partial(values.column, "reserves")
    required_mw = column("required_mw") + column("required_share") * values.forecast_mw
    held, limits = holdings(values.study), values.column("reserve_limits", "max_mw")
    limit_mw = np.full((len(held.plant), len(values.horizon)), inf)
    for row, mw in zip(_limited_rows(values.study, held), limits, strict=True):
        if row is not None:
            limit_mw[row] = mw
    kept_mw = values.kept("reserves")
    kept_mw = np.where(np.abs(kept_mw - required_mw) < _ROUNDING_MW, required_mw, kept_mw)
    return Reserves(
        **resolve_products(values, "reserves", kept_mw),
        directions=records.texts["direction"],
        holdings=held,
        limit_mw=limit_mw,
        required_mw=required_mw.clip(0.0),
        max_mw=np.where(np.isnan(kept_mw), column("max_mw"), kept_mw),
        price=column("price"),
        shortage_cost=column("shortage_cost"),
        minutes=records.numbers["minutes"],
        sustain_h=records.numbers["sustain_h"],
        shares_ramp=records.numbers["shares_ramp"] == 1,
    )
