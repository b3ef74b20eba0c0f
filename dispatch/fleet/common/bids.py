"""Reserves that have an energy price, and so are called when demand departs from the schedule."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from dispatch.arrays import Bools, Floats, Ints, sums_by
from dispatch.fleet.common.cells import is_filled
from dispatch.system.study import Study

ENERGY_PRICE = "energy_price"
"""The column that makes a row of a rule's table a bid."""


@dataclass(frozen=True)
class Bids:
    names: tuple[str, ...]
    is_up: Bools
    price: Floats
    """Per MWh, for each bid and interval. An upward call costs it, and a downward one saves it."""
    zones: Ints
    """Whose mismatch each one meets."""

    def in_zone(self, zone: int) -> "Bids":
        own = self.zones == zone
        return Bids(
            tuple(compress(self.names, own)), self.is_up[own], self.price[own], self.zones[own]
        )

    @property
    def signs(self) -> Floats:
        """A column of what one MW of each call adds to the supply."""
        return np.where(self.is_up, 1.0, -1.0)[:, None]

    @cached_property
    def order(self) -> Ints:
        """For each interval, the bids from the lowest price to the highest.

        At one price the downward bids come first, so that none is called against an upward one.
        The row that comes first in its table lies nearest to the schedule, and is called first.
        """
        ties = self.signs * np.arange(1, len(self.names) + 1)[:, None]
        return np.lexsort(np.broadcast_arrays(ties, self.price), axis=0)


@dataclass(frozen=True)
class Held:
    """What is held for calls. The first three have a row for each pair of a bid and a member."""

    bid: Ints
    plant: Ints
    """Its place in the fleet."""
    mw: Floats
    external_mw: Floats
    """What others hold, for each bid."""

    @property
    def by_bid(self) -> Floats:
        return sums_by(self.bid, self.mw, len(self.external_mw)) + self.external_mw

    def of(self, bids: Bools) -> "Held":
        """As if there were only these bids."""
        own = bids[self.bid]
        bid = (bids.cumsum() - 1)[self.bid[own]]
        return Held(bid, self.plant[own], self.mw[own], self.external_mw[bids])

    def by_plant(self, bids: Bools, plants: int) -> Floats:
        """For each of the fleet's plants, the sum over some of the bids."""
        return sums_by(self.plant, self.mw * bids[self.bid, None], plants)

    def less(self, lost_mw: Floats, is_up: Bools) -> "Held":
        """Each plant holds so much less in either direction, shared among its bids by size."""
        up, down = (self.by_plant(bids, len(lost_mw))[self.plant] for bids in (is_up, ~is_up))
        in_all_mw = np.maximum(np.where(is_up[self.bid, None], up, down), 1e-9)
        return replace(self, mw=self.mw * (1 - lost_mw[self.plant] / in_all_mw).clip(0.0))


def has_bids(study: Study) -> bool:
    return any(is_filled(study, key, ENERGY_PRICE).any() for key in _bidding_tables(study))


def bidding_zones(study: Study) -> set[str]:
    return {
        zone
        for key in _bidding_tables(study)
        for zone in compress(study.tables[key].texts["zone"], is_filled(study, key, ENERGY_PRICE))
    }


def without_bids(study: Study) -> Study:
    """The same study, but nothing has an energy price."""
    tables = dict(study.tables)
    for key in _bidding_tables(study):
        empty = {ENERGY_PRICE: np.full(len(tables[key]), np.nan)}
        tables[key] = replace(tables[key], numbers={**tables[key].numbers, **empty})
    series = {key: each for key, each in study.series.items() if key[2] != ENERGY_PRICE}
    return replace(study, tables=tables, series=series)


def _bidding_tables(study: Study) -> list[str]:
    return [key for key, records in study.tables.items() if ENERGY_PRICE in records.numbers]
