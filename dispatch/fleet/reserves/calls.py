"""The reserves that can be called, and how much of each is worth holding."""

from itertools import compress

import numpy as np

from dispatch.arrays import Floats
from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.common.bids import Bids, Held
from dispatch.fleet.common.blocks import throughout
from dispatch.fleet.reserves.table import Reserves


def bids(reserves: Reserves) -> Bids:
    called = reserves.is_called
    names = tuple(compress(reserves.names, called))
    return Bids(
        names, reserves.counts("up")[called], reserves.energy_price[called], reserves.zones[called]
    )


def held(reserves: Reserves, run: Amounts) -> Held:
    pairs = reserves.holdings
    return Held(pairs.reserve, pairs.plant, run["held_mw"], run["external_mw"]).of(
        reserves.is_called
    )


def with_calls(
    reserves: Reserves, run: Amounts, expected_mw: Floats, largest_mw: Floats
) -> Amounts:
    """Spare capacity can be held for nothing, but a plan holds only what it has a use for."""
    expected, largest = np.zeros((2, *reserves.shape))
    expected[reserves.is_called], largest[reserves.is_called] = expected_mw, largest_mw
    total = reserves.held_mw(run)
    needed = throughout(reserves.blocks, np.maximum, np.maximum(reserves.required_mw, largest))
    excess = (total > needed) & reserves.is_free & ~reserves.is_kept & (reserves.depth_mw == 0)
    if reserves.fixed_mw is not None:
        excess[reserves.under_fixed_share("up") | reserves.under_fixed_share("down")] = False
    share = np.divide(needed, total, out=np.ones(total.shape), where=excess)
    trimmed = {
        "held_mw": run["held_mw"] * share[reserves.holdings.reserve],
        "external_mw": run["external_mw"] * share,
    }
    missing_mw = reserves.missing_mw(trimmed)
    return {**run, **trimmed, "missing_mw": missing_mw, "expected_call_mw": expected}
