"""Conflicts that plain arithmetic shows, told with the figures on both sides."""

from collections.abc import Iterator

from dispatch.arrays import Floats
from dispatch.fleet.common.conflicts import worst_shortage
from dispatch.fleet.kinds import KINDS
from dispatch.planning.fleet import Fleet


def plain_conflicts(fleet: Fleet, exact_mw: Floats) -> list[str]:
    """Each one proves that there is no schedule. `exact_mw` is as `PlanInputs` gives it."""
    conflicts = [text for kind in KINDS for text in kind.conflicts(fleet[kind], fleet.capability)]
    of_demand = list(_demand(fleet, (exact_mw + fleet.network.bus_load_mw()).sum(axis=0)))
    return [*conflicts, *(of_demand or fleet.grid_conflicts(exact_mw))]


def _demand(fleet: Fleet, demand_mw: Floats) -> Iterator[str]:
    """It is NaN if any zone's mismatch is priced."""
    least, most = (bound["net_mw"].sum(axis=0) for bound in fleet.capability)
    up = down = ""
    for rule, (up_mw, down_mw) in fleet.reserved_mw.items():
        least, most = least + down_mw, most - up_mw
        up += f" with the upward {rule} kept" if up_mw.any() else ""
        down += f" with the downward {rule} kept" if down_mw.any() else ""
    yield from worst_shortage(
        fleet.horizon,
        demand_mw,
        most,
        "Demand cannot be met for {when}: at {at} it is {needed} MW, but the fleet can deliver "
        f"at most {{possible}} MW{up}. Add {{gap}} MW or more, or price shortfall "
        "under [recourse].",
    )
    yield from worst_shortage(
        fleet.horizon,
        least,
        demand_mw,
        "Demand is too low for {when}: at {at} it is {possible} MW, but the minimum outputs come "
        f"to {{needed}} MW{down}. Take {{gap}} MW or more offline, or price "
        "surplus under [recourse].",
    )
