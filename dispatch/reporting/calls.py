"""Charts of the reserves that are held for calls, and of the calls."""

import numpy as np

from dispatch.arrays import Floats
from dispatch.fleet.common.bids import Bids
from dispatch.planning.merit_order import Mismatch
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Plot, Series, visible
from dispatch.reporting.fuels import at_most
from dispatch.system.horizon import Horizon

_CALL_COLOURS = {
    True: ("#f2b880", charts.ORANGE, charts.BROWN, charts.GOLD, "#e6a3cb"),
    False: (charts.SKY, charts.BLUE, "#7fdcc8", charts.PURPLE, "#17616b"),
}
"""Warm for upward reserves, and cool for downward ones."""


def call_stack(bids: Bids, mw: Floats) -> list[Series]:
    """Upward reserves above zero and downward ones below, those called first nearest to it."""
    order, stack = np.argsort((bids.signs * bids.price).mean(axis=1), kind="stable"), []
    for is_up, colours in _CALL_COLOURS.items():
        layers = {bids.names[row]: mw[row] for row in order if bids.is_up[row] == is_up}
        layers = at_most(layers, len(colours), f"Other {'up' if is_up else 'down'}ward reserves")
        for (name, values), colour in zip(layers.items(), colours, strict=False):
            stack.append(Series(name, values if is_up else -values, colour, "stack"))
    return visible(stack)


def mismatch_plot(horizon: Horizon, mismatch: Mismatch) -> Plot:
    """The calls, and beyond them what is left."""
    left = [
        Series("Shortfall", mismatch.shortfall_mw, charts.RED, "stack"),
        Series("Surplus", -mismatch.surplus_mw, charts.PALE, "stack"),
    ]
    series = [*call_stack(mismatch.bids, mismatch.called_mw), *visible(left)]
    return Plot(Axis.of_horizon(horizon), "MW", series or [Series("", 0.0, charts.PALE)])
