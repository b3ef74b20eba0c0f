"""The tables of reserves and of their limits: the columns and the arrays."""

from dataclasses import dataclass
from functools import cached_property, partial
from math import inf, nan
from typing import Any

import numpy as np

from dispatch.arrays import Bools, Floats, Ints, sums_by
from dispatch.fleet.common.accounts import DIRECTIONS, Amounts
from dispatch.fleet.common.blocks import (
    BLOCK_COLUMNS,
    FIRM,
    Products,
    resolve_products,
    throughout,
)
from dispatch.fleet.common.cells import is_filled
from dispatch.fleet.common.conflicts import real_mw
from dispatch.fleet.common.members import members
from dispatch.system.columns import REQUIRED, Column, limit, rate
from dispatch.system.siting import plant_zones, zone_rows
from dispatch.system.study import ZONES, HoldsReserves, Study, plant_tables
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
    rate("price", "Earned per MW held and hour; negative if it is paid for.", unit=_PER_MW_AND_H),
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
    Column(
        "energy_price",
        nan,
        "Per MWh called: upward it is paid, and downward saved. If empty, it is never called.",
        varies=True,
        unit="currency mwh",
    ),
    Column("external", 0.0, "Others hold it, up to max_mw, and it has no members.", "flag"),
    Column(
        "zone",
        "",
        "Whose load it is a share of and whose mismatch it meets; its default members stand there.",
        "text",
        refers_to=ZONES,
        needs_grid=True,
    ),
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
    zones: Ints
    """Where each one is called."""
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
    is_external: Bools
    is_called: Bools
    energy_price: Floats
    fixed_mw: Floats | None
    """What a rule of thumb holds for calls each way in each zone, where a backtest tries one."""

    @property
    def layout(self) -> tuple[Any, ...]:
        return self.names, self.holdings.names, self.holdings.reserve.tolist()

    def counts(self, direction: str) -> Bools:
        """The reserves that count in a direction."""
        return np.array([own in (direction, "both") for own in self.directions], dtype=bool)

    def totals(self, of_holdings: Floats) -> Floats:
        return sums_by(self.holdings.reserve, of_holdings, len(self.names))

    def held_mw(self, run: Amounts) -> Floats:
        """Of each reserve, by its members or by others."""
        return np.asarray(self.totals(run["held_mw"]) + run["external_mw"])

    @cached_property
    def is_free(self) -> Bools:
        """Where holding it is neither paid for nor paid, over its block."""
        return np.asarray(throughout(self.blocks, np.add, self.price) == 0)

    @cached_property
    def depth_mw(self) -> Floats:
        """What others offer for calls at no charge, as a market does. All of it is there."""
        is_offered = (self.is_external & self.is_called)[:, None] & self.is_free
        return real_mw(self.most_mw) * is_offered

    @cached_property
    def most_mw(self) -> Floats:
        """The max_mw that holds throughout each block."""
        return throughout(self.blocks, np.minimum, self.max_mw)

    def under_fixed_share(self, direction: str) -> Bools:
        """The reserves that a rule of thumb sizes. A market's depth is there in any case."""
        is_market = self.is_external & self.is_free.all(axis=1)
        return np.asarray(self.is_called & self.counts(direction) & ~is_market)

    def missing_mw(self, run: Amounts) -> Floats:
        """Of what is required, or of what a re-plan must keep, if that is more."""
        missing = np.fmax(self.required_mw, self.kept_mw) - self.held_mw(run)
        return np.where(missing > _ROUNDING_MW * np.isnan(self.shortage_cost), missing, 0.0)

    def by_plant(self, of_holdings: Floats, direction: str, plants: int) -> Floats:
        """For each of the fleet's plants, the sum over the reserves that count in a direction."""
        counted = self.counts(direction)[self.holdings.reserve]
        return sums_by(self.holdings.plant[counted], of_holdings[counted], plants)


def holders(study: Study) -> dict[str, HoldsReserves]:
    return {name: table.holds_reserves for table in plant_tables(study) for name in table.names}


def zone_names(study: Study) -> tuple[str, ...]:
    """Without `[zones]`, the column is a mere label."""
    names = study.tables["reserves"].texts["zone"]
    return names if study.settings.zones else ("",) * len(names)


def _is_empty(texts: tuple[str, ...]) -> Bools:
    return np.array([not text for text in texts], dtype=bool)[:, None]


def holdings(study: Study) -> Holdings:
    plants = holders(study)
    ways = np.array([*plants.values()])
    chosen = members(study, "reserves") & (ways != "never")
    zones = zone_names(study)
    within = (zone_rows(study, zones)[:, None] == plant_zones(study)) | _is_empty(zones)
    is_default = _is_empty(study.tables["reserves"].texts["members"])
    chosen = np.where(is_default, within & (ways == "by default"), chosen)
    chosen[study.tables["reserves"].numbers["external"] == 1] = False
    reserve, plant = np.nonzero(chosen)
    return Holdings(reserve, plant, tuple(np.array([*plants], dtype=object)[plant]))


def limited_rows(study: Study, held: Holdings) -> list[int | None]:
    """For each row of the table of limits, that of its holding, unless the plant is no member."""
    reserves, limits = study.tables["reserves"].names, study.tables["reserve_limits"]
    pairs = zip(held.reserve, held.names, strict=True)
    rows = {(reserves[reserve], name): row for row, (reserve, name) in enumerate(pairs)}
    return [rows.get(pair) for pair in zip(limits.texts["reserve"], limits.names, strict=True)]


def resolve(values: Values) -> Reserves:
    records, column = values.study.tables["reserves"], partial(values.column, "reserves")
    zones = zone_names(values.study)
    required_mw = column("required_mw") + column("required_share") * values.forecasts_in(zones)
    held, limits = holdings(values.study), values.column("reserve_limits", "max_mw")
    limit_mw = np.full((len(held.plant), len(values.horizon)), inf)
    for row, mw in zip(limited_rows(values.study, held), limits, strict=True):
        if row is not None:
            limit_mw[row] = mw
    kept_mw, share = values.kept("reserves"), values.study.fixed_reserve_share
    kept_mw = np.where(np.abs(kept_mw - required_mw) < _ROUNDING_MW, required_mw, kept_mw)
    return Reserves(
        **resolve_products(values, "reserves", kept_mw),
        directions=records.texts["direction"],
        zones=zone_rows(values.study, zones),
        holdings=held,
        limit_mw=limit_mw,
        required_mw=required_mw.clip(0.0),
        max_mw=np.where(np.isnan(kept_mw), column("max_mw"), kept_mw),
        price=column("price"),
        shortage_cost=column("shortage_cost"),
        minutes=records.numbers["minutes"],
        sustain_h=records.numbers["sustain_h"],
        shares_ramp=records.numbers["shares_ramp"] == 1,
        is_external=records.numbers["external"] == 1,
        is_called=is_filled(values.study, "reserves", "energy_price"),
        energy_price=column("energy_price"),
        fixed_mw=None if share is None else share * np.abs([z.forecast_mw for z in values.by_zone]),
    )
