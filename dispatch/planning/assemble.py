"""The whole fleet as one program. The same one serves the commitment and the exact dispatch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.fleet.common.conflicts import real_mw
from dispatch.fleet.common.duties import Duty
from dispatch.fleet.common.model import Block, Model, Opposed, Rule
from dispatch.fleet.kinds import AS_EXPLAINED, KINDS, RULES
from dispatch.planning.balance import Balance, Band, add_balance, add_band, add_scheduled
from dispatch.planning.fleet import Fleet
from dispatch.planning.opposed import add_modes, stacked
from dispatch.planning.tenders import Tenders
from dispatch.recourse.builder import ABSENT
from dispatch.recourse.program import Program
from dispatch.recourse.switches import Switches

_ROUNDING = 1e-4


@dataclass(frozen=True)
class FleetModel:
    program: Program
    switches: Switches
    blocks: Mapping[str, Block]
    """By the kind's key."""
    opposed: Opposed
    balance: Balance
    ceiling_mw: float
    holding_ceiling_mw: float
    rules: Sequence[Rule]
    """Every rule that a planner could relax."""
    allowance_rows: Mapping[Duty, Ints]


def assemble(
    fleet: Fleet,
    demand_mw: Floats,
    exact: bool,
    exclusive: bool = False,
    band: Band | None = None,
    tenders: Tenders | None = None,
) -> FleetModel:
    """With `exact`, the scheduled power must equal `demand_mw`; otherwise recourse prices it.

    With `exclusive`, 0/1 variables keep opposed flows from running at once. They come last, so
    that all other variables keep their places. Without `tenders`, no reserve is called.
    """
    model = Model(fleet.names, _ceiling(fleet, demand_mw), fleet.allowances)
    blocks = {kind.key: kind.add(model, fleet[kind]) for kind in KINDS}
    if band is not None:
        balance = add_band(model, band, fleet.horizon.step_h, model.ceiling_mw)
    elif tenders and tenders.bids.names:
        balance = add_scheduled(model, _reach(fleet, demand_mw, model.ceiling_mw))
    else:
        balance = add_balance(model, demand_mw, exact)
    tender_rows = _tender_rows(model, balance, tenders)
    model.add_account(balance.rows, "net_mw")
    for account, amounts in fleet.held_to.items():
        _hold(model, account, amounts, len(fleet.horizon))
    rules = [*(rule for kind in AS_EXPLAINED for rule in blocks[kind.key].rules), *balance.rules]
    for rule in rules:
        _let_give_way(model, rule)
    opposed = stacked(blocks.values())
    if exclusive:
        add_modes(model, opposed)
    program, switches = model.program(tender_rows), model.switches()
    ceilings = model.ceiling_mw, model.holding_ceiling_mw
    parts = blocks, opposed, balance, *ceilings, rules, model.allowance_rows
    return FleetModel(program, switches, *parts)


def _tender_rows(model: Model, balance: Balance, tenders: Tenders | None) -> Ints:
    if balance.scheduled is None:
        return balance.rows
    if tenders is None:
        return model.rows(*balance.scheduled, priced=True)
    return tenders.add(model, balance.scheduled, model.bids)


def _reach(fleet: Fleet, demand_mw: Floats, ceiling_mw: float) -> Floats:
    """Well beyond any scheduled power, yet near enough for a tight certificate."""
    sizes = np.abs([bound["net_mw"] for bound in fleet.capability]).max(axis=0).clip(max=ceiling_mw)
    return np.full(len(demand_mw), 2 * (sizes.sum(axis=0) + np.abs(demand_mw)).max() + 1)


def _hold(model: Model, account: str, amounts: Floats, intervals: int) -> None:
    rows = np.full((len(amounts), intervals), ABSENT)
    rows[:, : amounts.shape[1]] = model.rows(lower=amounts - _ROUNDING, upper=amounts + _ROUNDING)
    model.add_account(rows, account)


def _let_give_way(model: Model, rule: Rule) -> None:
    """Let its rows pass their limits, if its duty may be missed."""
    if rule.duty is not None and rule.duty in model.allowances:
        for sign in (-1, 1) if rule.below else (-1,):
            missed = model.misses(rule.duty, rule.rows != ABSENT, rule.interval_mw or 1.0)
            model.add(rule.rows, (sign, missed))


def _ceiling(fleet: Fleet, demand_mw: Floats) -> float:
    """Far above the demand and the sizes of all plants and rules together."""
    bounds = fleet.capability
    least, most = bounds.least["net_mw"], bounds.most["net_mw"]
    sizes = real_mw(least) + real_mw(most) + np.maximum(least, -most).clip(0.0)
    sizes = np.where(bounds.most.has("size_mw")[:, None], bounds.most["size_mw"], sizes)
    asked = [size for kind in RULES for size in kind.capability(fleet[kind])[1].values()]
    total = np.abs(demand_mw) + np.vstack([sizes, *asked, *fleet.reserved_mw.values()]).sum(axis=0)
    return 100.0 * float(total.max() + 1)
