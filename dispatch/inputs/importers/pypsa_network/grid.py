"""A network's lines, transformers, links, loads and buses as a study's grid."""

import re
from collections.abc import Iterator
from itertools import compress

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from dispatch.arrays import Bools, Floats
from dispatch.fleet.grid.table import BASE_MVA
from dispatch.inputs.importers.branches import Branch, add_branch
from dispatch.inputs.importers.draft import Draft
from dispatch.inputs.importers.pypsa_network.components import Components, ever, fixed_where_set
from dispatch.inputs.importers.pypsa_network.network import Network

_PASSIVE = ("lines", "transformers")
_LEAST_LIMIT_MW = 1e-6
_FURTHER_PORT = re.compile(r"bus(?:[2-9]|[1-9][0-9]+)")


def add_lines(draft: Draft, network: Network) -> None:
    transformers = network["transformers"]
    transformers.refuse(
        transformers["phase_shift_min"] < transformers["phase_shift_max"],
        "phase_shift_max",
        "A study cannot choose the phase shift of",
        "Give a phase_shift, and set its minimum and maximum to 0.",
    )
    reactances = {key: _reactances(network, network[key]) for key in _PASSIVE}
    _refuse_mixed_loops(network, reactances)
    for key in _PASSIVE:
        for branch in _passive_branches(draft, network, network[key], reactances[key]):
            add_branch(draft, branch)


def _is_ac(network: Network, parts: Components, end: str) -> Bools:
    carriers = network["buses"].static["carrier"]
    return np.array(parts.static[end].map(carriers) == "AC", dtype=bool)


def _reactances(network: Network, parts: Components) -> Floats:
    """PyPSA's are per unit on 1 MVA. In a DC grid, the resistance takes their place."""
    is_ac = _is_ac(network, parts, "bus0")
    message, remedy = "These join an AC bus to another kind", "Use a link, or correct the carriers."
    parts.refuse(is_ac != _is_ac(network, parts, "bus1"), "bus1", message, remedy)
    values = BASE_MVA * np.where(is_ac, parts.numbers("x_pu_eff"), parts.numbers("r_pu_eff"))
    message, remedy = "No reactance can be worked out for", "Check x, s_nom and the buses' v_nom."
    parts.refuse(~np.isfinite(values), "x", message, remedy)
    return values


def _refuse_mixed_loops(network: Network, reactances: dict[str, Floats]) -> None:
    """A line without reactance carries any flow, unless it shares a loop with one that has it."""
    buses = network["buses"].names
    all_lines, bare_lines = DisjointSet(buses), DisjointSet(buses)
    ends = {
        key: list(zip(network[key].texts("bus0"), network[key].texts("bus1"), strict=True))
        for key in _PASSIVE
    }
    for key in _PASSIVE:
        for pair in compress(ends[key], reactances[key] != 0):
            all_lines.merge(*pair)
    for key in _PASSIVE:
        closes_loop = [
            reactance == 0 and bare_lines.merge(*pair) and not all_lines.merge(*pair)
            for pair, reactance in zip(ends[key], reactances[key], strict=True)
        ]
        message = "These have no reactance, but lie in a loop with lines that have one"
        remedy = "Give them a small x (in a DC grid, r), or merge their buses."
        network[key].refuse(np.array(closes_loop, dtype=bool), "x", message, remedy)


def _passive_branches(
    draft: Draft, network: Network, parts: Components, reactances: Floats
) -> Iterator[Branch]:
    limits, angles = parts.scaled("s_max_pu", "s_nom"), parts.numbers("v_ang_max")
    parts.refuse(limits < 0, "s_max_pu", "This is negative for", "Use 0 or more.")
    is_line = parts.key == "lines"
    shifts = np.zeros_like(limits) if is_line else parts["phase_shift"]
    has_angle = np.isfinite(angles) & (reactances != 0)
    has_angle &= np.array(parts.texts("carrier")) == "AC" if is_line and len(parts) else True
    is_shut = (limits == 0) & (reactances != 0)[:, None]
    limits[is_shut] = _LEAST_LIMIT_MW
    names, no_room = network.names_of(parts), np.zeros(len(parts), dtype=bool)
    ends = zip(network.buses_of(parts, "bus0"), network.buses_of(parts, "bus1"), strict=True)
    for at, (start, end) in enumerate(ends):
        branch = Branch(names[at], start, end, -limits[at], limits[at], reactances[at], shifts[at])
        if has_angle[at]:
            branch = branch.within_angles(-angles[at], angles[at])
            no_room[at] = np.any(branch.min_mw >= branch.max_mw)
        yield branch
    parts.refuse(no_room, "v_ang_max", "This leaves no room for the flow of", "Raise it.")
    for marked, sentence in (
        (reactances == 0, "These lines have no reactance, so the plan chooses their flows"),
        (has_angle, "The angle limits of these lines became part of their max_mw and reverse_mw"),
        (
            ever(is_shut),
            "At 0 MW a line leaves a study's load flow, but not PyPSA's. So a limit of 0 was "
            f"written as {_LEAST_LIMIT_MW:f} MW for",
        ),
    ):
        draft.remark(sentence, *compress(names, marked))


def add_links(draft: Draft, network: Network) -> None:
    links = network["links"]
    least, most = links.scaled("p_min_pu", "p_nom"), links.scaled("p_max_pu", "p_nom")
    least, most = fixed_where_set(links, least, most, "p_set")
    message = "In some snapshot, no flow keeps the limits and set points of"
    links.refuse(least > most, "p_min_pu", message, "Check p_min_pu, p_max_pu and p_set.")
    _refuse_converters(links, can_flow=(least != 0) | (most != 0))
    ends = network.buses_of(links, "bus0"), network.buses_of(links, "bus1")
    for cells in zip(network.names_of(links), *ends, least, most, strict=True):
        add_branch(draft, Branch(*cells))


def _refuse_converters(links: Components, can_flow: Bools) -> None:
    """A study's links carry power between two buses, at once, without loss and at no cost."""
    is_used, remedy = ever(can_flow), "Set it to 1, or set active to False."
    is_lossy = (links["efficiency"] != 1) & can_flow
    links.refuse(is_lossy, "efficiency", "A study's links lose nothing, but these do", remedy)
    for attribute, what in (
        ("marginal_cost", "a link's cost"),
        ("marginal_cost_quadratic", "a link's cost"),
        ("committable", "a link's commitment"),
        ("maintainable", "maintenance that is to be scheduled"),
        ("delay", "a link's delay"),
    ):
        links.refuse_any(attribute, what, is_used)
    for attribute in (f"ramp_limit_{each}" for each in ("up", "down", "start_up", "shut_down")):
        marked = ~np.isnan(links[attribute]) & is_used[:, None]
        links.refuse(marked, attribute, "A study's links have no ramps, but these do", "Clear it.")
    for port in filter(_FURTHER_PORT.fullmatch, map(str, links.static)):
        marked = np.array([bool(bus) for bus in links.texts(port)], dtype=bool) & is_used
        message = "A study's links join two buses, and these join more"
        links.refuse(marked, port, message, "Set active to False, or remove them.")


def add_buses(draft: Draft, network: Network) -> None:
    """After all that adds to their loads."""
    loads = network["loads"]
    for bus, mw in zip(network.buses_of(loads), -loads["sign"] * loads["p_set"], strict=True):
        draft.add_load(bus, mw)
    for name in network.names_of(network["buses"]):
        draft.add("buses", {"name": name, "load_mw": draft.loads_mw[name]})
