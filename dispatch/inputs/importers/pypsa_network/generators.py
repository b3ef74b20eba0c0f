"""A network's generators as a study's plants, with their ramps and their commitment."""

from collections.abc import Collection
from math import inf

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.inputs.importers.draft import Cells, Draft
from dispatch.inputs.importers.pypsa_network.commitment import commitment_cells
from dispatch.inputs.importers.pypsa_network.components import ever
from dispatch.inputs.importers.pypsa_network.limits import Limits, generator_limits, is_committed
from dispatch.inputs.importers.pypsa_network.network import Network
from dispatch.inputs.importers.units import Unit, add_unit


def add_generators(draft: Draft, network: Network, burning: Collection[str]) -> None:
    """Those whose carriers are `burning` get a fuel use, for a limit on CO2."""
    gens, timeline = network["generators"], network.timeline
    gens.refuse_any("maintainable", "maintenance that is to be scheduled")
    quadratic = gens["marginal_cost_quadratic"]
    gens.refuse(quadratic < 0, "marginal_cost_quadratic", "This is negative for", "Use 0 or more.")
    limits, committed = generator_limits(network), is_committed(gens)
    commitments = commitment_cells(network, limits)
    weight, sign = timeline.weights["objective"], gens["sign"]
    fixed = gens["stand_by_cost"] * committed[:, None] * weight
    linear, quadratic = gens["marginal_cost"] / sign * weight, quadratic / sign**2 * weight
    fuel_use, follows_weather = 1 / gens["efficiency"], _follows_weather(network)
    rating_mw = np.fmax(gens.numbers("p_nom") * np.abs(sign[:, 0]), limits.max_mw.max(axis=1))
    rows = zip(network.names_of(gens), network.buses_of(gens), gens.texts("carrier"), strict=True)
    for at, (name, bus, carrier) in enumerate(rows):
        rules = {**_ramp_cells(limits, at, timeline.step_h), **commitments.get(at, {})}
        if carrier in burning:
            rules["fuel_linear"] = fuel_use[at]
        unit = Unit(
            name,
            bus,
            limits.min_mw[at],
            limits.max_mw[at],
            fixed[at],
            linear[at],
            quadratic[at],
            fuel=network.fuel(carrier),
            rules=rules,
        )
        if follows_weather[at] and unit.has_plain_price and not rules and np.min(unit.min_mw) >= 0:
            draft.add("renewables", _renewable(unit, rating_mw[at]))
        else:
            add_unit(draft, unit)
    if committed.any():
        _keep_the_others_online(draft)


def emissions(network: Network) -> Floats:
    """Each generator's tonnes of CO2 per MWh of fuel."""
    carriers = network["carriers"]
    rates = dict(zip(carriers.names, carriers.numbers("co2_emissions"), strict=True))
    return np.array([rates.get(each, 0.0) for each in network["generators"].texts("carrier")])


def _follows_weather(network: Network) -> Bools:
    gens = network["generators"]
    is_clean: Bools = emissions(network) == 0
    return is_clean & ever(np.diff(gens["p_max_pu"])) & (gens.numbers("p_nom") < inf)


def _ramp_cells(limits: Limits, at: int, step_h: float) -> Cells:
    ramps = {"ramp_up_mw_per_h": limits.rise_mw[at], "ramp_down_mw_per_h": limits.fall_mw[at]}
    return {column: mw / step_h for column, mw in ramps.items() if np.isfinite(mw).any()}


def _renewable(unit: Unit, rating_mw: float) -> Cells:
    return {
        "name": unit.name,
        "bus": unit.bus,
        "max_mw": rating_mw,
        "forecast_mw": unit.max_mw,
        "min_mw": unit.min_mw,
        "cost_linear": unit.cost_linear,
    }


def _keep_the_others_online(draft: Draft) -> None:
    draft.rows["thermal"] = [
        cells if "initial_hours" in cells else {**cells, "must_run": np.sign(cells["max_mw"])}
        for cells in draft.rows["thermal"]
    ]
