"""The whole fleet as one program. The same one serves the commitment and the exact dispatch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.fleet.common.conflicts import real_mw
from dispatch.fleet.common.duties import Duty
from dispatch.fleet.common.model import Block, Model, Opposed, Rule
from dispatch.fleet.kinds import AS_EXPLAINED, KINDS, RULES
from dispatch.planning.balance import Balance, Target, add_balance, add_band, add_scheduled
from dispatch.planning.fleet import Fleet
from dispatch.planning.opposed import add_modes, stacked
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
    balances: Sequence[Balance]
    """For each zone."""
    ceiling_mw: float
    holding_ceiling_mw: float
    rules: Sequence[Rule]
    """Every rule that a planner could relax."""
    allowance_rows: Mapping[Duty, Ints]


def assemble(
    fleet: Fleet, targets: Sequence[Target], exclusive: bool = False, outside_mwh: float = 0.0
) -> FleetModel:
    """There is a target for each zone. Together they may lie `outside_mwh` outside their bands.

    With `exclusive`, 0/1 variables keep opposed flows from running at once. They come last, so
    that all other variables keep their places.
    """
    demand_mw = np.abs([target.demand_mw for target in targets]).sum(axis=0)
    model = Model(fleet.names, _ceiling(fleet, demand_mw), fleet.allowances)
    blocks = {kind.key: kind.add(model, fleet[kind]) for kind in KINDS}
    balances = [_add_balance(model, fleet, target, outside_mwh) for target in targets]
    if outside := [balance.outside for balance in balances if balance.outside is not None]:
        model.add(model.least_row(outside_mwh), (fleet.horizon.step_h, np.vstack(outside)))
    tender_rows = _tender_rows(model, fleet, targets, balances)
    if model.drawn is None:
        model.add_account(balances[0].rows, "net_mw")
    else:
        model.add(np.array([balance.rows for balance in balances]), (1, model.drawn))
    for account, amounts in fleet.held_to.items():
        _hold(model, account, amounts, len(fleet.horizon))
    rules = [rule for kind in AS_EXPLAINED for rule in blocks[kind.key].rules]
    rules += [rule for balance in balances for rule in balance.rules]
    for rule in rules:
        _let_give_way(model, rule)
    opposed = stacked(blocks.values())
    if exclusive:
        add_modes(model, opposed)
    program, switches = model.program(tender_rows), model.switches()
    ceilings = model.ceiling_mw, model.holding_ceiling_mw
    parts = blocks, opposed, balances, *ceilings, rules, model.allowance_rows
    return FleetModel(program, switches, *parts)


def _add_balance(model: Model, fleet: Fleet, target: Target, outside_mwh: float) -> Balance:
    if target.band is not None:
        return add_band(model, target.band, model.ceiling_mw, may_leave=outside_mwh > 0)
    if target.tenders and target.tenders.bids.names:
        reach_mw = _reach(fleet, target.demand_mw, model.ceiling_mw)
        return add_scheduled(
            model, reach_mw if model.drawn is None else reach_mw + model.ceiling_mw
        )
    return add_balance(model, target)


def _tender_rows(
    model: Model, fleet: Fleet, targets: Sequence[Target], balances: Sequence[Balance]
) -> Ints:
    """Those of the zones whose mismatch is priced. If there are none, the balances stand in."""
    rows = []
    for zone, (target, balance) in enumerate(zip(targets, balances, strict=True)):
        if balance.scheduled is None:
            rows += [] if target.is_exact else [balance.rows]
        elif target.tenders is None:
            rows.append(model.rows(*balance.scheduled, priced=True))
        else:
            held = model.bids[fleet.bids.zones == zone]
            rows.append(target.tenders.add(model, balance.scheduled, held))
    return np.concatenate(rows or [balance.rows for balance in balances])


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
