"""How far a distribution is from an outcome, or from another distribution."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.distributions.base import Marginals


def pinball_loss(quantiles: Floats, levels: Floats, outcome: Floats) -> Floats:
    """The pinball (quantile) loss of each row, averaged over the levels."""
    miss = outcome[:, None] - quantiles
    loss: Floats = np.maximum(levels * miss, (levels - 1) * miss).mean(axis=1)
    return loss


def crps(distribution: Marginals, outcome: Floats) -> Floats:
    """∫ (F(x) − 1[x ≥ outcome])² dx, as E|z − outcome| − ∫ F·(1 − F).

    The last integral takes F's exact mean over each of 200 cells, crowded toward the tails.
    """
    grid = _grid(distribution, 200)
    widths = np.diff(grid)
    mean_level = np.diff(distribution.expected_surplus(grid)) / np.maximum(widths, 1e-9)
    spread = (widths * mean_level * (1 - mean_level)).sum(axis=1)
    distance = distribution.expected_surplus(outcome) + distribution.expected_shortfall(outcome)
    score: Floats = distance - spread
    return score


def l1_distance(first: Marginals, second: Marginals) -> Floats:
    """∫ |F − G| (3.4). Each cell's integral is exact unless F and G cross within it."""
    grid = np.sort(np.hstack([_grid(first, 500), _grid(second, 500)]), axis=1)
    apart = first.expected_surplus(grid) - second.expected_surplus(grid)
    distance: Floats = np.abs(np.diff(apart)).sum(axis=1)
    return distance


def _grid(distribution: Marginals, cells: int) -> Floats:
    levels = (1 - np.cos(np.linspace(0, np.pi, cells + 1))) / 2
    return distribution.rough_quantiles(np.tile(levels, (len(distribution), 1)))
