"""The exact expected cost of shortfall and surplus, the paper's Q (3.3)."""

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats
from dispatch.distributions import Marginals


@dataclass(frozen=True)
class Recourse:
    """Random demands, and for each the cost of a unit short (q⁺) and a unit over (q⁻).

    Methods take one value for each tender, or a row of several.
    """

    demand: Marginals
    shortfall_cost: Floats
    surplus_cost: Floats
    is_stacked: bool = False
    """Whether several tenders lie on each demand and move together. It only guides the knots."""

    @property
    def spread(self) -> Floats:
        """q⁺ + q⁻, which must not be negative."""
        return self.shortfall_cost + self.surplus_cost

    def cost(self, tenders: Floats) -> Floats:
        """Q(χ), computed as q⁺·E(z − χ)₊ + q⁻·E(χ − z)₊ to stay accurate for a very large q⁺."""
        surplus = self.demand.expected_surplus(tenders).T
        shortfall = np.maximum(surplus + self.demand.mean - tenders.T, 0.0)
        return (self.shortfall_cost * shortfall + self.surplus_cost * surplus).T

    def slope(self, level: Floats) -> Floats:
        """Q′ at the point where the distribution function equals `level`."""
        return (self.spread * level.T - self.shortfall_cost).T

    def clip_prices(self, prices: Floats) -> Floats:
        """Clip prices to the range from −q⁻ to q⁺, outside which Q(t) + λt has no minimum."""
        return np.clip(prices, -self.surplus_cost, self.shortfall_cost)

    def level_at(self, prices: Floats) -> Floats:
        """(q⁺ − λ) / (q⁺ + q⁻): the quantile of demand to aim for at these prices."""
        level: Floats = np.full(len(prices), 0.5)
        np.divide(self.shortfall_cost - prices, self.spread, out=level, where=self.spread > 0)
        return np.clip(level, 0.0, 1.0)

    def cost_bound(self, l1_distance: Floats) -> float:
        """The most that the optimum can change if each demand moves this far (Theorem 3.1)."""
        return float(
            np.maximum(np.abs(self.shortfall_cost), np.abs(self.surplus_cost)) @ l1_distance
        )

    def best_tenders(self, prices: Floats) -> Floats:
        """The minimisers of Q(t) + λt."""
        return self.demand.quantile(self.level_at(prices))
