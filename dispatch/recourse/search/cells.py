"""The cheapest values of every cell's variables at given costs, in closed form.

Each knapsack takes its cheapest followers first. Its cost is then convex and piecewise linear in
the lead, and the best lead lies where the sum of all slopes passes zero.
"""

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.recourse.search.cell_rows import CellRows, Knapsacks

_ROUNDING = 1e-9


class _MeritOrder:
    """One knapsack of each cell, with its followers sorted by their cost for a unit of weight."""

    def __init__(self, sacks: Knapsacks, linear: Floats, upper: Floats) -> None:
        rates = np.append(linear, 0.0)[sacks.followers] / sacks.weights
        widths = np.append(upper, 0.0)[sacks.followers] * sacks.weights
        widths *= sacks.is_full[:, None] | (rates < 0)
        last = (rates * (widths > 0)).max(axis=1, initial=0.0, keepdims=True)
        rates = np.where(widths > 0, rates, last)
        order = np.arange(len(rates))[:, None], rates.argsort(axis=1)
        self.sacks, self.rates, self.widths = sacks, rates[order], widths[order]
        self.followers, self.weights = sacks.followers[order], sacks.weights[order]
        self.ends = self.widths.cumsum(axis=1)
        lead = sacks.lead[:, None]
        self.first_slope = (-lead * np.where(lead > 0, last, self.rates[:, :1]))[:, 0]
        self.jumps = np.abs(lead) * np.diff(self.rates, axis=1, append=last)

    def kinks(self, situations: Ints, cells: Ints) -> Floats:
        """The leads at which each follower is just full, and the slope jumps."""
        sacks = self.sacks
        left: Floats = sacks.limit[situations, None] - self.ends[cells]
        return left / sacks.lead[cells, None]

    def filled(self, situations: Ints, cells: Ints, leads: Floats) -> Floats:
        """The weight that each follower takes."""
        room, widths = self.sacks.limit[situations] - self.sacks.lead[cells] * leads, self.widths
        left: Floats = room[:, None] - (self.ends - widths)[cells]
        return left.clip(0.0, widths[cells])


class CheapestCells:
    def __init__(self, rows: CellRows, linear: Floats, quadratic: Floats, upper: Floats) -> None:
        self._rows, cells = rows, rows.cells
        self._orders = [_MeritOrder(sacks, linear, upper) for sacks in rows.knapsacks]
        self._loose = np.where((rows.cell_of >= 0) & (linear < 0), upper, 0.0)
        self._loose[rows.leads] = 0.0
        for sacks in rows.knapsacks:
            self._loose[sacks.followers[sacks.followers >= 0]] = 0.0

        slope, curvature = linear[rows.leads], quadratic[rows.leads]
        self._leads = leads = rows.upper.copy()
        free = np.flatnonzero(rows.lower < rows.upper)
        leads[free] = self._best_leads(free, slope, curvature)
        leads[free] = leads[free].clip(rows.lower[free], rows.upper[free])

        loose = np.bincount(rows.cell_of + 1, linear * self._loose, len(slope) + 1)[1:]
        costs = (slope[cells] + curvature[cells] * leads) * leads + loose[cells]
        for order in self._orders:
            filled = order.filled(np.arange(len(cells)), cells, leads)
            costs += np.einsum("ij,ij->i", filled, order.rates[cells])
        possible = rows.lower <= rows.upper + _ROUNDING * (1 + np.abs(rows.upper)) + 1e-5
        self.costs: Floats = np.where(possible, costs, np.inf)
        """By situation."""

    def values(self, situations: Ints) -> Floats:
        """All variables, with one cell on for each of these situations and the others off."""
        rows = self._rows
        cells, leads = rows.cells[situations], self._leads[situations]
        is_on = np.zeros(len(rows.leads) + 1, dtype=bool)
        is_on[cells] = True
        values = np.append(self._loose * is_on[rows.cell_of], 0.0)
        values[rows.leads[cells]] = leads
        for order in self._orders:
            filled = order.filled(situations, cells, leads)
            values[order.followers[cells]] = filled / order.weights[cells]
        return values[:-1]

    def _best_leads(self, situations: Ints, slope: Floats, curvature: Floats) -> Floats:
        cells = self._rows.cells[situations]
        first = slope + sum(order.first_slope for order in self._orders)
        kinks = [np.full((len(cells), 1), -np.inf)]
        kinks += [order.kinks(situations, cells) for order in self._orders]
        jumps = np.hstack([first[:, None], *(order.jumps for order in self._orders)])
        places = np.hstack(kinks)
        order = places.argsort(axis=1, kind="stable")
        slopes = jumps[cells[:, None], order].cumsum(axis=1)
        zeros = np.where(slopes < 0, np.inf, -np.inf)
        twice = 2 * curvature[cells, None]
        np.divide(-slopes, twice, out=zeros, where=twice > 0)
        return np.asarray(np.maximum(np.take_along_axis(places, order, axis=1), zeros).min(axis=1))
