"""Contracts: power that is bought or sold at a price."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from dispatch.arrays import Floats, rows_with
from dispatch.errors import Problem, suggest
from dispatch.fleet.common.accounts import Amounts, recall_plants
from dispatch.fleet.common.blocks import (
    BLOCK_COLUMNS,
    FIRM,
    Products,
    block_range,
    continues,
    resolve_products,
    uneven_blocks,
)
from dispatch.fleet.common.conflicts import Capability, exceeds
from dispatch.fleet.common.duties import Duty
from dispatch.fleet.common.kind import Kind
from dispatch.fleet.common.model import Block, Model, Rule, range_offer
from dispatch.fleet.common.reasons import NOISE_MW, Limit, at_capacity, limits_where
from dispatch.fleet.contracts.check import check
from dispatch.system.columns import PLANT_BUS, PLANT_NAME, REQUIRED, Column, added, limit
from dispatch.system.study import Study
from dispatch.system.values import Values
from dispatch.wording import amount


@dataclass(frozen=True)
class Contracts(Products):
    min_mw: Floats
    max_mw: Floats
    price: Floats

    def decided_within(self, least: Floats, most: Floats) -> tuple[Floats, Floats]:
        """These limits, or the amount that is kept, as far as an outage leaves it."""
        kept = self.kept_mw.clip(least, most)
        return np.where(self.is_kept, kept, least), np.where(self.is_kept, kept, most)

    @cached_property
    def range_mw(self) -> tuple[Floats, Floats]:
        """The least and the most that hold throughout each block."""
        return block_range(self.blocks, *self.decided_within(self.min_mw, self.max_mw))


def _problems(study: Study, all_tables_read: bool) -> Iterator[Problem]:
    yield from uneven_blocks(study, "contracts")
    names = study.tables["contracts"].names
    for zone in study.by_zone if all_tables_read else ():
        if (recourse := zone.settings.recourse) and recourse.relative_to not in (None, *names):
            message = f"There is no contract '{recourse.relative_to}'."
            remedy = (
                suggest(recourse.relative_to or "", names) if names else "Add it as a contract."
            )
            key = zone.key_of("recourse", "relative_to")
            yield Problem(
                message, remedy, "--set" if key in study.overrides else study.source, key=key
            )


def _resolve(values: Values) -> Contracts:
    """An outage caps a contract's flow in both directions, and any obligation with it."""
    caps, kept_mw = values.outage_caps("contracts"), values.kept("contracts")
    return Contracts(
        **resolve_products(values, "contracts", kept_mw),
        min_mw=np.fmin(values.column("contracts", "min_mw"), kept_mw).clip(-caps, caps),
        max_mw=np.fmax(values.column("contracts", "max_mw"), kept_mw).clip(-caps, caps),
        price=values.column("contracts", "price"),
    )


def _delivery(contracts: Contracts, mw: Floats) -> Amounts:
    return {"net_mw": mw, "output_mwh": mw * contracts.horizon.step_h}


def _capability(contracts: Contracts) -> tuple[Amounts, Amounts]:
    least, most = contracts.range_mw
    return _delivery(contracts, least), _delivery(contracts, most)


def _conflicts(contracts: Contracts, fleet: Capability) -> Iterator[str]:
    least, most = contracts.range_mw
    for row in rows_with(crossed := exceeds(least, most)):
        at = crossed[row].argmax()
        yield (
            f"'{contracts.names[row]}' must have one amount throughout a block, but in "
            f"{contracts.horizon.describe(crossed[row])} its limits and outages ask for at least "
            f"{amount(least[row, at])} and at most {amount(most[row, at])} MW. Make them hold for "
            "whole blocks, or clear its block_h."
        )


def _doubts(contracts: Contracts, values: Values) -> Iterator[str]:
    least, most = contracts.range_mw
    cut_mw = np.abs(contracts.kept_mw - least)
    for row in rows_with(cut := cut_mw > NOISE_MW):
        yield (
            f"An outage cuts the trade that is done on '{contracts.names[row]}' by up to "
            f"{amount(cut_mw[row, cut[row]].max())} MW, for {contracts.horizon.describe(cut[row])}."
        )
    offered = ((contracts.max_mw > contracts.min_mw) & ~contracts.is_kept).any(axis=1)
    for row in np.flatnonzero(offered & ((least == 0) & (most == 0)).all(axis=1)).tolist():
        yield (
            f"'{contracts.names[row]}' cannot be traded, since its limits or outages leave 0 MW "
            "in some part of each block. Fit block_h and block_from_h to its hours."
        )


def _add(model: Model, contracts: Contracts) -> Block:
    step_h, ceiling_mw = contracts.horizon.step_h, model.ceiling_mw
    least = np.maximum(contracts.min_mw, -ceiling_mw)
    most = np.minimum(contracts.max_mw, ceiling_mw)
    bought = model.variables(*contracts.decided_within(least, most))
    tied = continues(contracts.blocks)
    steady = model.rows((1, bought), (-1, np.roll(bought, 1, axis=1)), lower=0, upper=0, where=tied)
    model.offers.append(range_offer(contracts, bought, least, most))
    model.add_cost(bought, contracts.price * step_h)
    model.book(contracts, "net_mw", (1, bought))
    model.book(contracts, "output_mwh", (step_h, bought))
    advice = "Let '{name}' change by {amount} MW within a block, at the start of {when}."
    rules = [Rule("blocks", contracts.names, steady, advice, advice, duty=Duty.PLANT_LIMITS)]
    return Block(lambda values, _: {"traded_mw": values[bought]}, rules)


def _accounts(contracts: Contracts, run: Amounts) -> Amounts:
    mw = run["traded_mw"]
    return {
        **run,
        **_delivery(contracts, mw),
        "spare_up_mw": contracts.max_mw - mw,
        "spare_down_mw": mw - contracts.min_mw,
        "marginal_cost": contracts.price,
        "contracts_cost": mw * contracts.price * contracts.horizon.step_h,
    }


def _limits(contracts: Contracts, run: Amounts) -> Iterator[Limit]:
    names, mw = contracts.names, run["traded_mw"]
    yield from limits_where(names, "contract maximum", at_capacity(mw, contracts.max_mw))
    yield from limits_where(names, "contract minimum", at_capacity(-mw, -contracts.min_mw))


CONTRACTS = Kind(
    key="contracts",
    title="Contracts",
    noun="contract",
    holds_reserves="if named",
    columns=(
        PLANT_NAME,
        limit("max_mw", REQUIRED, "The most that is bought.", -inf),
        Column("price", REQUIRED, "Per MWh, bought or sold.", varies=True),
        limit("min_mw", 0.0, "The least; a negative value allows sales.", -inf),
        *added(*BLOCK_COLUMNS, FIRM, PLANT_BUS),
    ),
    rating="max_mw",
    ordered=(("min_mw", "max_mw"),),
    problems=_problems,
    resolve=_resolve,
    capability=_capability,
    conflicts=_conflicts,
    add=_add,
    check=check,
    recall=lambda each, tables: {"traded_mw": recall_plants(each, tables, "net_mw")["net_mw"]},
    keeps=lambda contracts, run, count: contracts.kept_after(run["traded_mw"], count),
    metered=lambda contracts, run, net_mw: {"traded_mw": net_mw},
    causes={"contracts": "Contracts"},
    accounts=_accounts,
    limits=_limits,
    doubts=_doubts,
)
