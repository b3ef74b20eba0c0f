"""Committable generators, as far as a study's rules for starts and stops are PyPSA's."""

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.inputs.importers.draft import Cells, Profile
from dispatch.inputs.importers.pypsa_network.components import Components, ever
from dispatch.inputs.importers.pypsa_network.limits import (
    ROUNDING_MW,
    Limits,
    is_committed,
    ramp_mw,
)
from dispatch.inputs.importers.pypsa_network.network import Network

_PLAIN = "Change that, or set committable to False."


def commitment_cells(network: Network, limits: Limits) -> dict[int, Cells]:
    """By the rows of the generators whose commitment is decided."""
    gens, step_h = network["generators"], network.timeline.step_h
    start_mw = ramp_mw(gens, "ramp_limit_start_up", "ramp_limit_up")
    stop_mw = ramp_mw(gens, "ramp_limit_shut_down", "ramp_limit_down")
    hours = _snapshots_so_far(gens) * step_h
    is_ramped = np.isfinite(limits.rise_mw[:, 0]) | np.isfinite(limits.fall_mw[:, 0])
    initial_mw = np.where(is_ramped & (hours > 0), gens.numbers("p_init"), np.nan)
    _refuse_unlike_units(network, limits, initial_mw)
    _refuse_unlike_ramps(gens, limits, start_mw, stop_mw)
    columns = {
        "start_cost": gens["start_up_cost"],
        "stop_cost": gens["shut_down_cost"],
        "min_up_h": gens.numbers("min_up_time").clip(0) * step_h,
        "min_down_h": gens.numbers("min_down_time").clip(0) * step_h,
        "start_mw": np.maximum(start_mw, limits.min_mw),
        "stop_mw": np.maximum(_last_online(stop_mw), limits.min_mw),
        "initial_hours": hours,
        "initial_mw": initial_mw,
    }
    return {
        at: {column: _cell(values[at]) for column, values in columns.items()}
        for at in np.flatnonzero(is_committed(gens)).tolist()
    }


def _cell(value: Profile) -> str | Profile:
    return "" if np.isnan(value).all() else value


def _last_online(stop_mw: Floats) -> Floats:
    """PyPSA's limit on a stop is that of the first snapshot offline."""
    return np.column_stack([stop_mw[:, 1:], stop_mw[:, -1]])


def _snapshots_so_far(gens: Components) -> Floats:
    """Positive if online. A unit that has been neither on nor off has long been off."""
    up, down = gens.numbers("up_time_before"), gens.numbers("down_time_before")
    long_off = np.maximum(gens.numbers("min_down_time"), 1)
    return np.where(down > 0, -down, np.where(up > 0, up, -long_off))


def _refuse(gens: Components, marked: Bools, attribute: str, fault: str, remedy: str) -> None:
    message = f"A study cannot commit a unit as PyPSA does if {fault}"
    gens.refuse(ever(marked) & is_committed(gens), attribute, message, remedy)


def _refuse_unlike_units(network: Network, limits: Limits, initial_mw: Floats) -> None:
    gens = network["generators"]
    least, most = gens.scaled("p_min_pu", "p_nom"), limits.max_mw
    is_outside = (initial_mw < least[:, 0] - ROUNDING_MW) | (initial_mw > most.max(axis=1))
    for marked, attribute, fault in (
        (gens["sign"] != 1, "sign", "its sign is not 1"),
        (least < 0, "p_min_pu", "it can draw power"),
        ((most <= 0) | (most < least - ROUNDING_MW), "p_max_pu", "its maximum is 0 or too low"),
        (np.isinf(most), "p_nom", "it has no maximum"),
        (~np.isnan(gens["p_set"]), "p_set", "it has a set point"),
        (gens["p_nom_mod"] > 0, "p_nom_mod", "it is made of modules"),
        (gens["start_up_cost"] < 0, "start_up_cost", "a start earns money"),
        (gens["shut_down_cost"] < 0, "shut_down_cost", "a stop earns money"),
        (is_outside, "p_init", "it starts from an output outside its limits"),
    ):
        _refuse(gens, marked, attribute, fault, _PLAIN)
    is_late = np.full(len(gens), network.timeline.before > 0)
    fault, remedy = "the snapshots do not begin at midnight", "Move them so that they do."
    _refuse(gens, is_late, "committable", fault, remedy)


def _refuse_unlike_ramps(
    gens: Components, limits: Limits, start_mw: Floats, stop_mw: Floats
) -> None:
    """In PyPSA, a start limit far above the ramp also forces a high output before each stop."""
    lowest, highest = (
        extreme(limits.min_mw, axis=1, keepdims=True) for extreme in (np.min, np.max)
    )
    for attribute, ramp, switch_mw, ramp_limit_mw in (
        ("ramp_limit_start_up", "ramp_limit_up", start_mw, limits.rise_mw),
        ("ramp_limit_shut_down", "ramp_limit_down", stop_mw, limits.fall_mw),
    ):
        is_unlike = switch_mw < highest - ROUNDING_MW
        is_unlike |= switch_mw > lowest + ramp_limit_mw + ROUNDING_MW
        fault = f"this, which is 1 if empty, is not between p_min_pu and p_min_pu + {ramp}"
        _refuse(gens, is_unlike, attribute, fault, "Give it a value in that range.")
    falls_fast = -np.diff(limits.max_mw) > limits.fall_mw[:, 1:] + ROUNDING_MW
    _refuse(gens, falls_fast, "p_max_pu", "its maximum falls faster than it can ramp", _PLAIN)
