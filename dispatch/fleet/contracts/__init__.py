"""Contracts: power that is bought or sold at a price."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from dispatch.arrays import Floats
from dispatch.fleet.common.accounts import Amounts, Arrays
from dispatch.fleet.common.kind import Kind
from dispatch.fleet.common.model import Block, Model
from dispatch.fleet.common.reasons import Limit, at_capacity, limits_where
from dispatch.fleet.contracts.check import check
from dispatch.system.columns import PLANT_NAME, REQUIRED, Column, limit
from dispatch.system.values import Values


@dataclass(frozen=True)
class Contracts(Arrays):
    min_mw: Floats
    max_mw: Floats
    price: Floats


def _resolve(values: Values) -> Contracts:
    """An outage caps a contract's flow in both directions, and any obligation with it."""
    caps = values.outage_caps("contracts")
    return Contracts(
        values.study.tables["contracts"].names,
        values.horizon,
        min_mw=np.clip(values.column("contracts", "min_mw"), -caps, caps),
        max_mw=np.clip(values.column("contracts", "max_mw"), -caps, caps),
        price=values.column("contracts", "price"),
    )


def _delivery(contracts: Contracts, mw: Floats) -> Amounts:
    return {"net_mw": mw, "output_mwh": mw * contracts.horizon.step_h}


def _add(model: Model, contracts: Contracts) -> Block:
    step_h, ceiling_mw = contracts.horizon.step_h, model.ceiling_mw
    bought = model.variables(
        np.maximum(contracts.min_mw, -ceiling_mw), np.minimum(contracts.max_mw, ceiling_mw)
    )
    model.add_cost(bought, contracts.price * step_h)
    model.book(contracts, "net_mw", (1, bought))
    model.book(contracts, "output_mwh", (step_h, bought))
    return Block(lambda values, _: {"traded_mw": values[bought]})


def _accounts(contracts: Contracts, run: Amounts) -> Amounts:
    cost = run["traded_mw"] * contracts.price * contracts.horizon.step_h
    delivery = _delivery(contracts, run["traded_mw"])
    return {**run, **delivery, "marginal_cost": contracts.price, "contracts_cost": cost}


def _limits(contracts: Contracts, run: Amounts) -> Iterator[Limit]:
    names, mw = contracts.names, run["traded_mw"]
    yield from limits_where(names, "contract maximum", at_capacity(mw, contracts.max_mw))
    yield from limits_where(names, "contract minimum", at_capacity(-mw, -contracts.min_mw))


CONTRACTS = Kind(
    key="contracts",
    title="Contracts",
    noun="contract",
    columns=(
        PLANT_NAME,
        limit("max_mw", REQUIRED, "The most that is bought.", -inf),
        Column("price", REQUIRED, "Per MWh, bought or sold.", varies=True),
        limit("min_mw", 0.0, "The least; a negative value allows sales.", -inf),
    ),
    rating="max_mw",
    ordered=(("min_mw", "max_mw"),),
    resolve=_resolve,
    capability=lambda each: (_delivery(each, each.min_mw), _delivery(each, each.max_mw)),
    add=_add,
    check=check,
    causes={"contracts": "Contracts"},
    accounts=_accounts,
    limits=_limits,
)
