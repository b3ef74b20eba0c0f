"""Why a network is refused as a whole: it is damaged, or it is more than a dispatch."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pypsa

from dispatch.errors import InputError
from dispatch.inputs.importers.pypsa_network.components import Components
from dispatch.inputs.importers.pypsa_network.network import Network
from dispatch.inputs.importers.source import Source
from dispatch.system.settings import MAX_PLANT_INTERVALS
from dispatch.tables.words import printable
from dispatch.wording import listing

_FIX_CAPACITIES = (
    "Fix the capacities in PyPSA, as n.optimize.fix_optimal_capacities() does after a solve, and "
    "export again."
)
_NOMINALS = ("p_nom", "s_nom", "e_nom")
_PIECEWISE = ("marginal_cost", "efficiency")
_BRANCHES = ("lines", "transformers", "links", "processes")
_UNUSED = ("q_set", "v_mag_pu_set")


def require_one_future(raw: pypsa.Network, source: Source) -> None:
    if isinstance(raw.snapshots, pd.MultiIndex):
        message = "The network has investment periods, and a study plans no capacity expansion."
        remedy = "Export the snapshots of one period, with its capacities fixed."
        raise InputError(source.problem(("snapshots",), message, remedy))
    if raw.has_scenarios:
        message = "The network has scenarios, and a study holds one future."
        raise source.error(message, "Export one of them, as n.get_scenario(name) gives it.")


def require_dispatch(network: Network, raw: pypsa.Network, source: Source) -> None:
    """Expansion is told first and alone, since nothing else matters until it is gone."""
    for parts in network.parts.values():
        for attribute in (f"{nominal}_extendable" for nominal in _NOMINALS):
            if attribute in raw.c[parts.key].defaults.index:
                message = "A study plans no capacity expansion, but these are extendable"
                parts.refuse(parts.flags(attribute), attribute, message, _FIX_CAPACITIES)
    network.problems.raise_if_any()
    plants = sum(len(network[key]) for key in ("generators", "storage_units", "stores"))
    if plants * network.timeline.intervals > MAX_PLANT_INTERVALS:
        message = (
            f"{plants:,} plants in {network.timeline.intervals:,} intervals are too much for one "
            f"plan; their product may be {MAX_PLANT_INTERVALS:,}."
        )
        raise source.error(message, "Export fewer snapshots.")
    for parts in network.parts.values():
        _check_references(parts, network["buses"].names)
        _check_numbers(parts, raw.c[parts.key].defaults)
        _check_curves(parts, raw.c[parts.key].piecewise)
    processes = network["processes"]
    message, remedy = "A study has no processes", "Set active to False, or remove them."
    processes.refuse(np.ones(len(processes), dtype=bool), "active", message, remedy)
    network.problems.raise_if_any()


def _check_references(parts: Components, buses: list[str]) -> None:
    message, remedy = "These names are given more than once", "Give each its own name."
    parts.refuse(parts.static.index.duplicated(), "name", message, remedy)
    if parts.key in ("buses", "carriers", "global_constraints"):
        return
    for attribute in ("bus0", "bus1") if parts.key in _BRANCHES else ("bus",):
        unknown = ~parts.static[attribute].isin(buses).to_numpy()
        message = "These are connected to no bus of the network"
        parts.refuse(unknown, attribute, message, "Correct the name, or add the bus.")


def _check_numbers(parts: Components, attributes: pd.DataFrame) -> None:
    if not parts.static.index.is_unique:
        return
    for attribute, default in _numeric_inputs(attributes):
        try:
            gaps = np.isnan(parts[attribute]) & ~np.isnan(default)
        except (TypeError, ValueError):
            place, remedy = (parts.key, attribute), "Give numbers only."
            parts.problems.add(parts.source.problem(place, "This holds text.", remedy))
            continue
        if attribute not in _UNUSED:
            parts.refuse(gaps, attribute, "These lack a value", "Give one for each snapshot.")
        if attribute in _NOMINALS:
            parts.refuse(parts[attribute] < 0, attribute, "This is negative for", "Use 0 or more.")


def _numeric_inputs(attributes: pd.DataFrame) -> Iterator[tuple[str, float]]:
    is_input = attributes["status"].str.startswith("Input") & attributes["static"]
    chosen = attributes[is_input & attributes["typ"].isin([int, float])]
    return zip(chosen.index, chosen["default"].astype(float), strict=True)


def _check_curves(parts: Components, curves: Any) -> None:
    for attribute in _PIECEWISE:
        if (curve := curves.get(attribute)) is not None and not curve.empty:
            curved = parts.static.index.isin(curve.columns.get_level_values(0))
            message = "Piecewise curves cannot be imported"
            parts.refuse(
                curved, attribute, message, "Give one value, and add a curve to the study."
            )


def unread_data(network: Network, raw: pypsa.Network) -> Iterator[str]:
    """What PyPSA's own dispatch does not read either."""
    unknown, orphans = [], []
    for key, parts in network.parts.items():
        series = {name: frame for name, frame in parts.series.items() if not frame.empty}
        own = [name for name in (*parts.static, *series) if name not in raw.c[key].defaults.index]
        unknown += [f"{key}.{printable(str(name), 40)}" for name in own if name != "v_nom"]
        for name, frame in series.items():
            strangers = frame.columns.difference(raw.c[key].static.index)
            orphans += [printable(f"{key}.{name} of '{each}'", 100) for each in strangers]
    if unknown:
        yield f"These attributes are not PyPSA's own, and were left out: {listing(unknown)}."
    if orphans:
        yield f"These series belong to no component, and were left out: {listing(orphans)}."
    if network["shunt_impedances"]:
        yield "The shunt impedances were left out, as they are in PyPSA's optimisation."
