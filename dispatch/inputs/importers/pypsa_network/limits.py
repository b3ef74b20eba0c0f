"""What generators can give to their buses, and how fast that can change."""

from math import inf
from typing import NamedTuple

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.inputs.importers.pypsa_network.components import Components, fixed_where_set
from dispatch.inputs.importers.pypsa_network.network import Network

ROUNDING_MW = 1e-7


class Limits(NamedTuple):
    """For each generator and snapshot."""

    min_mw: Floats
    max_mw: Floats
    rise_mw: Floats
    """From the snapshot before."""
    fall_mw: Floats


def is_committed(gens: Components) -> Bools:
    """One of 0 MW has nothing to decide, unless being online has a cost."""
    has_choice = (gens.numbers("p_nom") > 0) | gens["stand_by_cost"].any(axis=1)
    return np.logical_and(gens.flags("committable"), has_choice)


def ramp_mw(gens: Components, attribute: str, partner: str) -> Floats:
    """PyPSA pairs each ramp with that of a start or a stop. If one is given, the other is p_nom."""
    shares = gens[attribute]
    mw = np.where(np.isnan(shares), gens["p_nom"], gens.scaled(attribute, "p_nom"))
    return np.where(np.isnan(shares) & np.isnan(gens[partner]), inf, mw)


def generator_limits(network: Network) -> Limits:
    gens = network["generators"]
    sign = gens["sign"]
    gens.refuse(sign == 0, "sign", "This is 0 for", "Use 1, or -1 for one that draws power.")
    least, most = gens.scaled("p_min_pu", "p_nom"), gens.scaled("p_max_pu", "p_nom")
    least, most = fixed_where_set(gens, least, most, "p_set")
    rise = ramp_mw(gens, "ramp_limit_up", "ramp_limit_start_up")
    fall = ramp_mw(gens, "ramp_limit_down", "ramp_limit_shut_down")
    for attribute, mw in (("ramp_limit_up", rise), ("ramp_limit_down", fall)):
        gens.refuse(mw < 0, attribute, "This is negative for", "Use 0 or more.")
    given = Limits(least * sign, most * sign, rise * sign, fall * sign)
    mirrored = Limits(given.max_mw, given.min_mw, -given.fall_mw, -given.rise_mw)
    limits = _chosen(sign > 0, given, mirrored)
    reachable = _reachable(limits, gens.numbers("p_init") * sign[:, 0])
    limits = _chosen(is_committed(gens)[:, None], limits, reachable)
    gens.refuse(
        (limits.min_mw > limits.max_mw + ROUNDING_MW) & ~is_committed(gens)[:, None],
        "p_min_pu",
        "In some snapshot, no output keeps the limits, set points and ramps of",
        "Check p_min_pu, p_max_pu, p_set, p_init and the ramp limits.",
    )
    return limits._replace(min_mw=np.minimum(limits.min_mw, limits.max_mw))


def _chosen(marked: Bools, one: Limits, other: Limits) -> Limits:
    pairs = zip(one, other, strict=True)
    return Limits(*(np.where(marked, first, second) for first, second in pairs))


def _reachable(limits: Limits, initial_mw: Floats) -> Limits:
    """The same choices, with maximums that move no faster than the ramps.

    A study waives the ramps where a maximum falls faster, and where it leaves 0 MW. PyPSA does not.
    """
    least, most = limits.min_mw.copy(), limits.max_mw.copy()
    least[:, 0] = np.fmax(least[:, 0], initial_mw - limits.fall_mw[:, 0])
    most[:, 0] = np.fmin(most[:, 0], initial_mw + limits.rise_mw[:, 0])
    for at in range(1, most.shape[1]):
        most[:, at] = np.fmin(most[:, at], most[:, at - 1] + limits.rise_mw[:, at])
    for at in range(most.shape[1] - 1, 0, -1):
        most[:, at - 1] = np.fmin(most[:, at - 1], most[:, at] + limits.fall_mw[:, at])
    return limits._replace(min_mw=least, max_mw=most)
