"""How a mismatch is met: by calls of reserves in merit order, and then at the imbalance prices."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.distributions import Marginals
from dispatch.fleet.common.bids import Bids

Prices = tuple[Floats, Floats]
"""Per MWh of shortfall, and per MWh of surplus."""


@dataclass(frozen=True)
class Mismatch:
    """What one course of demand leads to, or what is expected of a distribution."""

    bids: Bids
    called_mw: Floats
    """For each bid and interval."""
    shortfall_mw: Floats
    surplus_mw: Floats
    """This and the shortfall are what is left after all calls."""

    @property
    def net_called_mw(self) -> Floats:
        return np.asarray((self.bids.signs * self.called_mw).sum(axis=-2))

    def call_costs(self, step_h: float) -> Floats:
        """For each bid and interval."""
        return self.bids.signs * self.bids.price * self.called_mw * step_h

    def costs(self, prices: Prices, step_h: float) -> Floats:
        """Of the calls and of what is left, in each interval."""
        left = (prices[0] * self.shortfall_mw + prices[1] * self.surplus_mw) * step_h
        return np.asarray(left + self.call_costs(step_h).sum(axis=-2))


@dataclass(frozen=True)
class MeritOrder:
    """The scheduled power, with the reserves that are held stacked around it by price.

    Begin with every downward reserve called in full. As demand rises from there, each reserve in
    turn follows it over a *stretch* as long as its holding: an upward one by being called, and a
    downward one by being called less. Either way, a MWh costs that reserve's price.
    """

    bids: Bids
    held_mw: Floats
    scheduled_mw: Floats
    prices: Prices | None
    """A reserve is called only where it beats these. Without them, it always does."""

    @cached_property
    def floor_mw(self) -> Floats:
        """Below this demand there is a surplus, whatever is called."""
        return np.asarray(self._lowest_mw + (self.held_mw * self._is_cheap).sum(axis=0))

    @cached_property
    def ceiling_mw(self) -> Floats:
        """Above this demand there is a shortfall, whatever is called."""
        return np.asarray(self._lowest_mw + (self.held_mw * ~self._is_dear).sum(axis=0))

    @property
    def is_idle(self) -> Bools:
        """Where the imbalance price beats a bid, whatever the demand."""
        return np.where(self.bids.signs > 0, self._is_dear, self._is_cheap)

    def against(self, demand_mw: Floats) -> Mismatch:
        """For one course of demand, or for a row of each of several."""
        followed = (demand_mw[..., None, :] - self._starts_mw).clip(0.0, self.held_mw)
        short, over = demand_mw - self.ceiling_mw, self.floor_mw - demand_mw
        return Mismatch(self.bids, self._called(followed), short.clip(0.0), over.clip(0.0))

    def expected(self, demand: Marginals) -> Mismatch:
        starts, count = self._starts_mw, len(self.held_mw)
        levels = np.vstack([starts, starts + self.held_mw, self.ceiling_mw])
        above = demand.expected_shortfall(levels.T).T
        followed = (above[:count] - above[count:-1]).clip(0.0, self.held_mw)
        surplus = demand.expected_surplus(self.floor_mw)
        return Mismatch(self.bids, self._called(followed), above[-1], surplus)

    def largest_calls_mw(self, demand: Marginals) -> Floats:
        """Those at the two ends of the demand's range."""
        if not self.bids.names:
            return self.held_mw
        ends = demand.rough_quantiles(np.tile([0.0, 1.0], (len(demand), 1))).T
        return np.asarray(self.against(ends).called_mw.max(axis=0))

    def chance_of_calls(self, demand: Marginals) -> Floats:
        """For each bid and interval: that any of it is called."""
        signs, starts = self.bids.signs, self._starts_mw
        margin = 1e-4 + 1e-7 * np.abs(starts)
        edges = np.where(signs > 0, starts + margin, starts + self.held_mw - margin)
        below = np.array([demand.cdf(edge) for edge in edges]).reshape(edges.shape)
        below = np.where(self._is_dear, 1.0, np.where(self._is_cheap, 0.0, below))
        return np.where(signs > 0, 1 - below, below) * (self.held_mw > margin)

    def chances_left(self, demand: Marginals) -> tuple[Floats, Floats]:
        """That a shortfall is left after all calls, and that a surplus is."""
        below_mw = self.floor_mw - 1e-5 - 1e-7 * np.abs(self.floor_mw)
        return demand.chance_above(self.ceiling_mw), demand.cdf(below_mw)

    def worth_of_supply(self, demand: Marginals, more_mw: Floats) -> Floats:
        """What one more MWh is expected to save, once the schedule is moved by `more_mw`."""
        assert self.prices is not None
        shortfall_cost, surplus_cost = self.prices
        price = self.bids.price.clip(-surplus_cost, shortfall_cost)
        starts, count = self._starts_mw, len(price)
        levels = np.vstack([starts, starts + self.held_mw, self._lowest_mw])
        below = demand.cdf((levels + more_mw).T).T
        within = below[count:-1] - below[:count]
        beyond = 1 - below[-1] - within.sum(axis=0)
        worth = (price * within).sum(axis=0) + shortfall_cost * beyond - surplus_cost * below[-1]
        return np.asarray(worth)

    @property
    def _lowest_mw(self) -> Floats:
        return np.asarray(self.scheduled_mw - self.held_mw[~self.bids.is_up].sum(axis=0))

    @cached_property
    def _starts_mw(self) -> Floats:
        """Where each bid's stretch begins."""
        order, starts = self.bids.order, np.empty(self.held_mw.shape)
        sorted_mw = np.take_along_axis(self.held_mw, order, axis=0)
        np.put_along_axis(starts, order, sorted_mw.cumsum(axis=0) - sorted_mw, axis=0)
        return starts + self._lowest_mw

    @property
    def _is_dear(self) -> Bools:
        """Above the price of a shortfall: never called upward, and always in full downward."""
        return self.bids.price > (self.prices[0] if self.prices else np.inf)

    @property
    def _is_cheap(self) -> Bools:
        """Below what a surplus earns: always called in full upward, and never downward."""
        return self.bids.price < (-self.prices[1] if self.prices else -np.inf)

    def _called(self, followed_mw: Floats) -> Floats:
        """From how far demand reaches into each stretch."""
        supplied = np.where(self._is_dear, 0.0, np.where(self._is_cheap, self.held_mw, followed_mw))
        return np.where(self.bids.signs > 0, supplied, self.held_mw - supplied)
