"""A network's limits on energy and on CO2 as quotas, which hold for a day."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress
from math import inf

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.inputs.importers.draft import Draft
from dispatch.inputs.importers.names import usable_names
from dispatch.inputs.importers.pypsa_network.components import Components, ever
from dispatch.inputs.importers.pypsa_network.generators import emissions
from dispatch.inputs.importers.pypsa_network.limits import is_committed
from dispatch.inputs.importers.pypsa_network.network import Network
from dispatch.tables.words import printable

_CYCLIC = {"storage_units": "cyclic_state_of_charge", "stores": "e_cyclic"}
_SENSES = {"<=": (False, True), ">=": (True, False), "==": (True, True), "=": (True, True)}
"""Whether the constant is the least, and whether it is the most."""


@dataclass(frozen=True)
class Limit:
    """On a sum over all snapshots."""

    name: str
    measure: str
    members: Bools
    """Among the generators."""
    least: float
    most: float
    owner: Components
    row: int
    attribute: str

    def refuse(self, message: str, remedy: str) -> None:
        self.owner.refuse(np.arange(len(self.owner)) == self.row, self.attribute, message, remedy)


def add_quotas(draft: Draft, network: Network) -> dict[str, float]:
    """Gives the emissions of each carrier that a quota limits."""
    gens, reach = network["generators"], _Reach.of(network)
    limits = [*_energy_limits(gens), *_global_limits(draft, network)]
    binding = [limit for limit in limits if reach.can_break(limit)]
    idle = (printable(limit.name, 40) for limit in limits if not reach.can_break(limit))
    draft.remark("These limits can never bind, and were left out", *idle)
    names = usable_names([("Quota", limit.name) for limit in binding])
    plants, weight = network.names_of(gens), network.timeline.even_weight("generators") or 1
    for name, limit in zip(names, binding, strict=True):
        _check(limit, network, reach)
        members = "|".join(compress(plants, limit.members & reach.can_run))
        bounds = {"min": limit.least / weight, "max": limit.most / weight}
        draft.add("quotas", {"name": name, "members": members, "measure": limit.measure, **bounds})
    if all(limit.measure != "co2_t" for limit in binding):
        return {}
    rates = zip(gens.texts("carrier"), emissions(network).tolist(), strict=True)
    return {carrier: rate for carrier, rate in rates if rate}


@dataclass(frozen=True)
class _Reach:
    """The least and the most that each generator can add to each measure."""

    least: dict[str, Floats]
    most: dict[str, Floats]
    can_run: Bools
    is_plain: Bools
    """Whether its output in the study is its output in the network."""

    @classmethod
    def of(cls, network: Network) -> "_Reach":
        gens, timeline = network["generators"], network.timeline
        low, high = gens.scaled("p_min_pu", "p_nom"), gens.scaled("p_max_pu", "p_nom")
        low = np.where(is_committed(gens)[:, None], low.clip(max=0), low)
        hours = np.broadcast_to(timeline.weights["generators"] * timeline.step_h, low.shape)
        factors = {
            "output_mwh": hours,
            "co2_t": hours * emissions(network)[:, None] / gens["efficiency"],
        }
        ends = {key: np.sort([low * each, high * each], axis=0) for key, each in factors.items()}
        return cls(
            {key: each[0].sum(axis=1) for key, each in ends.items()},
            {key: each[1].sum(axis=1) for key, each in ends.items()},
            ever(np.fmin(high, gens["p_set"])),
            (gens.numbers("sign") == 1) & (low >= 0).all(axis=1),
        )

    def can_break(self, limit: Limit) -> bool:
        least, most = (each[limit.measure][limit.members].sum() for each in (self.least, self.most))
        return not (least >= limit.least and most <= limit.most)


def _energy_limits(gens: Components) -> Iterator[Limit]:
    least, most, names = gens.numbers("e_sum_min"), gens.numbers("e_sum_max"), gens.names
    for at in np.flatnonzero((least > -inf) | (most < inf)).tolist():
        name, members = f"Energy of {names[at]}", np.arange(len(gens)) == at
        attribute = "e_sum_max" if most[at] < inf else "e_sum_min"
        yield Limit(name, "output_mwh", members, least[at], most[at], gens, at, attribute)


def _global_limits(draft: Draft, network: Network) -> Iterator[Limit]:
    """PyPSA's other types limit only the expansion, of which there is none."""
    rules, carriers = network["global_constraints"], network["generators"].static["carrier"]
    columns = map(rules.texts, ("type", "carrier_attribute", "sense"))
    for at, (name, kind, attribute, sense) in enumerate(zip(rules.names, *columns, strict=True)):
        if kind not in ("primary_energy", "operational_limit"):
            draft.remark(
                "These constraints do not limit a dispatch, and were left out", printable(name, 40)
            )
            continue
        is_co2, constant = kind == "primary_energy", rules.numbers("constant")[at]
        counted = _emitting_carriers(network) if is_co2 else [attribute]
        is_least, is_most = _SENSES.get(sense, (False, False))
        limit = Limit(
            name,
            "co2_t" if is_co2 else "output_mwh",
            carriers.isin(counted).to_numpy(),
            constant if is_least else -inf,
            constant if is_most else inf,
            rules,
            at,
            "constant",
        )
        if sense not in _SENSES:
            limit.refuse("The sense is not known for", "Use <=, >= or ==.")
        elif is_co2 and attribute != "co2_emissions":
            limit.refuse("Of primary energy, a study can limit only co2_emissions", "Remove this.")
        elif _counts_stores(network, counted):
            message = "A quota cannot count the change in a store's level, as this does"
            limit.refuse(message, "Give the stores another carrier, or remove the constraint.")
        elif limit.members.any():
            yield limit
        else:
            draft.remark("These limits can never bind, and were left out", printable(name, 40))


def _emitting_carriers(network: Network) -> list[str]:
    return network["carriers"].where(network["carriers"].numbers("co2_emissions") != 0)


def _counts_stores(network: Network, carriers: list[str]) -> bool:
    return any(
        (network[key].static["carrier"].isin(carriers) & ~network[key].flags(cyclic)).any()
        for key, cyclic in _CYCLIC.items()
    )


def _check(limit: Limit, network: Network, reach: _Reach) -> None:
    is_co2, timeline = limit.measure == "co2_t", network.timeline
    for is_faulty, fault, remedy in (
        (timeline.days > 1, "spans several days", "Export one day, or remove the limit."),
        (
            timeline.even_weight("generators") is None,
            "weights the snapshots unequally",
            "Give the column 'generators' of the weightings one value.",
        ),
        (is_co2 and limit.least > -inf, "asks for a least amount of CO2", "Use the sense <=."),
        (
            is_co2 and (emissions(network) < 0).any(),
            "counts negative emissions",
            "Remove the limit, or those generators.",
        ),
        (
            not reach.is_plain[limit.members].all(),
            "counts a generator that draws power, or has a sign other than 1",
            "Take that generator out of it.",
        ),
        (
            limit.least > limit.most or not reach.can_run[limit.members].any(),
            "can never be kept",
            "Correct or remove the limit.",
        ),
    ):
        if is_faulty:
            limit.refuse(f"A study's quotas cannot hold a limit that {fault}", remedy)
