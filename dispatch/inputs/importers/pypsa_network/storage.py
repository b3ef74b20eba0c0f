"""A network's storage units and stores as a study's stores."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.inputs.importers.draft import Draft, Profile
from dispatch.inputs.importers.pypsa_network.components import Components, ever, fixed_where_set
from dispatch.inputs.importers.pypsa_network.network import Network

_LEAST_EFFICIENCY = 0.01


@dataclass(frozen=True)
class Stores:
    """One kind of them. Levels are in PyPSA's MWh."""

    parts: Components
    is_cyclic: Bools
    initial_mwh: Floats
    min_mwh: Floats
    capacity_mwh: Floats
    columns: Mapping[str, Floats]
    """Further cells of the study, for each store."""


def checked_stores(network: Network) -> list[Stores]:
    kinds = [_storage_units(network), _stores(network)]
    for stores in kinds:
        _check(stores, network)
    return kinds


def _storage_units(network: Network) -> Stores:
    units = network["storage_units"]
    turbine_mw, pump_mw = units.scaled("p_max_pu", "p_nom"), -units.scaled("p_min_pu", "p_nom")
    units.refuse(turbine_mw < 0, "p_max_pu", "This is negative for", "Use 0 or more.")
    units.refuse(pump_mw < 0, "p_min_pu", "This is positive for", "Use 0 or less.")
    for attribute in ("inflow", "marginal_cost"):
        message = "A study's stores cannot hold a negative value here"
        units.refuse(units[attribute] < 0, attribute, message, "Use 0 or more.")
    for attribute in ("p_dispatch_set", "p_store_set"):
        _refuse_set_point(units, attribute)
    units.refuse_any("spill_cost", "a cost of spilling", ever(units["inflow"]))
    capacity = units.scaled("max_hours", "p_nom")
    return Stores(
        units,
        units.flags("cyclic_state_of_charge"),
        units.numbers("state_of_charge_initial"),
        *fixed_where_set(units, np.zeros_like(capacity), capacity, "state_of_charge_set"),
        {
            "turbine_mw": turbine_mw,
            "pump_mw": pump_mw,
            "turbine_efficiency": _efficiency(units, "efficiency_dispatch", turbine_mw),
            "pump_efficiency": _efficiency(units, "efficiency_store", pump_mw),
            "inflow_mw": units["inflow"],
            "cycle_cost": units["marginal_cost"] * network.timeline.weights["objective"],
            "end_value": np.zeros(len(units)),
        },
    )


def _efficiency(units: Components, attribute: str, power_mw: Floats) -> Floats:
    """A reservoir without a pump often has an efficiency of 0, which nothing depends on."""
    values = units[attribute]
    is_unfit = (values < _LEAST_EFFICIENCY) | (values > 1)
    message, remedy = "This is out of range for", f"Use {_LEAST_EFFICIENCY} to 1."
    units.refuse(is_unfit & (power_mw > 0), attribute, message, remedy)
    return np.where(is_unfit, 1.0, values)


def _stores(network: Network) -> Stores:
    """Its cost is paid for what it gives and earned for what it takes, like an `end_value`."""
    stores, timeline = network["stores"], network.timeline
    cost = stores["marginal_cost"] * timeline.weights["objective"]
    stores.refuse(
        (np.ptp(cost, axis=1) > 0) | (ever(cost) & ever(stores["standing_loss"])),
        "marginal_cost",
        "A study can hold this only if it is constant, and the store has no standing_loss",
        "Clear one of the two, or use a storage unit.",
    )
    least, most = stores.scaled("e_min_pu", "e_nom"), stores.scaled("e_max_pu", "e_nom")
    stores.refuse(least < 0, "e_min_pu", "A study's levels cannot be negative", "Use 0 or more.")
    power_mw = most.max(axis=1) / timeline.step_h / (timeline.even_weight("stores") or 1)
    return Stores(
        stores,
        stores.flags("e_cyclic"),
        stores.numbers("e_initial"),
        *fixed_where_set(stores, least, most, "e_set"),
        {"turbine_mw": power_mw, "pump_mw": power_mw, "end_value": cost[:, 0]},
    )


def _refuse_set_point(parts: Components, attribute: str) -> None:
    message = "A study's stores cannot follow a set point of power"
    parts.refuse(~np.isnan(parts[attribute]), attribute, message, "Clear it, or give it as a load.")


def _check(stores: Stores, network: Network) -> None:
    parts, loss = stores.parts, stores.parts["standing_loss"]
    _refuse_set_point(parts, "p_set")
    parts.refuse_any("marginal_cost_quadratic", "a store's quadratic cost")
    parts.refuse_any("marginal_cost_storage", "a cost of the level")
    parts.refuse(parts["sign"] != 1, "sign", "This is not 1 for", "Give their sizes in MW and MWh.")
    parts.refuse(
        (loss < 0) | (loss > 1), "standing_loss", "This is out of range for", "Use 0 to 1."
    )
    is_unit = parts.key == "storage_units"
    parts.refuse(
        stores.min_mwh > stores.capacity_mwh,
        "max_hours" if is_unit else "e_min_pu",
        "In some snapshot, no level keeps the limits and set points of",
        "Widen the limits, or clear the set point.",
    )
    is_outside = stores.initial_mwh < stores.min_mwh.min(axis=1)
    is_outside |= stores.initial_mwh > stores.capacity_mwh.max(axis=1)
    parts.refuse(
        is_outside & ~stores.is_cyclic,
        "state_of_charge_initial" if is_unit else "e_initial",
        "A study's stores start within the limits of their levels, and these do not",
        "Give a level within them.",
    )
    parts.refuse(
        np.full(len(parts), network.timeline.even_weight("stores") is None),
        "snapshot_weightings",
        "The snapshots last equally long, but are weighted unequally or by 0 for",
        "Give the column 'stores' of the weightings one value.",
    )


def add_stores(draft: Draft, network: Network, stores: Stores, cyclic_mwh: Floats) -> None:
    """`cyclic_mwh` holds the level at which each cyclic store starts and ends."""
    parts, weight = stores.parts, network.timeline.even_weight("stores") or 1
    cyclic_mwh = cyclic_mwh.clip(stores.min_mwh[:, -1], stores.capacity_mwh[:, -1])
    initial_mwh = np.where(stores.is_cyclic, cyclic_mwh, stores.initial_mwh)
    loss = parts["standing_loss"] if weight == 1 else 1 - (1 - parts["standing_loss"]) ** weight
    is_spared = ~stores.is_cyclic & (initial_mwh > 0) & (loss[:, 0] > 0)
    loss[is_spared, 0] = 0
    names = network.names_of(parts)
    for at, (name, bus) in enumerate(zip(names, network.buses_of(parts), strict=True)):
        cells: dict[str, str | Profile] = {
            "name": name,
            "bus": bus,
            "capacity_mwh": stores.capacity_mwh[at] / weight,
            "min_mwh": stores.min_mwh[at] / weight,
            "initial_mwh": initial_mwh[at] / weight,
            **{column: values[at] for column, values in stores.columns.items()},
            "loss_per_h": loss[at],
            "simultaneous": 1.0,
        }
        draft.add("storage", cells | {"end_value": ""} if stores.is_cyclic[at] else cells)
    for marked, sentence in (
        (
            stores.is_cyclic,
            "A study cannot choose a store's first level. So PyPSA solved the network, and these "
            "cyclic stores start and end at the levels of its optimum",
        ),
        (is_spared, "As in PyPSA, these stores have no standing loss in the first snapshot"),
        (
            np.full(len(parts), weight != 1),
            f"The snapshots are weighted {weight:g} times as long as they last, so the levels of "
            "these stores were divided by that",
        ),
    ):
        draft.remark(sentence, *compress(names, marked))
