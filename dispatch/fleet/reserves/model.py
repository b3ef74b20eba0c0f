"""Reserves in the program: what each member holds, and the total against what is required."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from dispatch.arrays import Floats, Ints
from dispatch.fleet.common.accounts import DIRECTIONS, Amounts
from dispatch.fleet.common.blocks import block_range, continues, throughout
from dispatch.fleet.common.conflicts import Capability, literal, worst_shortage
from dispatch.fleet.common.duties import Duty
from dispatch.fleet.common.model import LEVELS, Block, Model, Offer, Rule, Spare
from dispatch.fleet.reserves.table import Reserves
from dispatch.recourse.builder import ABSENT


def add(model: Model, reserves: Reserves) -> Block:
    step_h, blocks, pairs = reserves.horizon.step_h, reserves.blocks, reserves.holdings
    held = np.full((len(pairs.plant), len(reserves.horizon)), ABSENT)
    rules = [rule for offer in model.offers for rule in _add_holdings(model, reserves, offer, held)]

    is_external, most_mw = reserves.is_external[:, None], reserves.most_mw
    total = _for_each_block(model, blocks, reserves.depth_mw, most_mw)
    summed = model.rows((-1, total), lower=0, upper=0, where=~is_external)
    model.add(summed[pairs.reserve], (1, held))
    model.add_cost(held, -reserves.price[pairs.reserve] * step_h)
    model.add_cost(total, -reserves.price * is_external * step_h)
    model.bids = total[reserves.is_called]
    may_lack = ~np.isnan(reserves.shortage_cost)
    shortage = model.variables(0, model.ceiling_mw, may_lack)
    model.add_cost(shortage, np.nan_to_num(reserves.shortage_cost) * step_h)

    # The price is the slope for one more MW throughout a block, which `more` stands for.
    more = _for_each_block(model, blocks, -1.0, np.ones(blocks.shape))
    pinned = model.rows((1, more), lower=0, upper=0, where=~continues(blocks), priced=True)
    required = model.rows((1, total), (1, shortage), (-1, more), lower=reserves.required_mw)
    kept = model.rows((1, total), lower=reserves.kept_mw, where=reserves.is_kept)
    hours = throughout(blocks, np.add, np.full(blocks.shape, step_h))

    def read(values: Floats, savings: Floats) -> Amounts:
        price = throughout(blocks, np.add, -savings[pinned]) / hours
        return {
            "held_mw": values[held].clip(0.0),
            "external_mw": values[total].clip(0.0) * is_external,
            "price": price + 0.0,
        }

    advice = "Require up to {amount} MW less of '{name}' for {when}, or give it a shortage_cost."
    asked = [
        Rule("reserves", reserves.names, rows, advice, advice, duty=Duty.RESERVES)
        for rows in (np.where(may_lack, ABSENT, required), kept)
    ]
    return Block(read, [*asked, *_fixed_share(model, reserves, total), *rules])


def _fixed_share(model: Model, reserves: Reserves, total: Ints) -> Iterator[Rule]:
    """A rule of thumb holds its share, and more only as far as blocks and requirements ask."""
    if reserves.fixed_mw is None:
        return
    advice = "Hold up to {amount} MW %s than the fixed share {name}ward, for {when}."
    for (zone, fixed_mw), direction in product(enumerate(reserves.fixed_mw), DIRECTIONS):
        if (counted := reserves.under_fixed_share(direction) & (reserves.zones == zone)).any():
            blocks = reserves.blocks[counted]
            most = throughout(blocks, np.maximum, np.broadcast_to(fixed_mw, blocks.shape))
            required = throughout(blocks, np.maximum, reserves.required_mw[counted]).sum(axis=0)
            rows = model.rows(lower=fixed_mw, upper=np.maximum(most.max(axis=0), required))
            model.add(rows, (1, total[counted]))
            texts = advice % "more", advice % "less"
            yield Rule("reserves", (direction,), rows[None], *texts, duty=Duty.RESERVES)


def _for_each_block(model: Model, blocks: Ints, lower: Floats | float, upper: Floats) -> Ints:
    """One variable for each block, repeated for each of its intervals."""
    firsts = model.variables(lower, np.minimum(upper, model.holding_ceiling_mw), ~continues(blocks))
    return np.maximum.accumulate(firsts, axis=1)


def _add_holdings(model: Model, reserves: Reserves, offer: Offer, held: Ints) -> Iterator[Rule]:
    """Fill in the variables of one kind of plant, and make them fit what it offers."""
    pairs, rows = reserves.holdings, model.rows_of(offer.plants)
    own = np.flatnonzero(np.isin(pairs.plant, rows))
    if not own.size:
        return
    reserve, plant = pairs.reserve[own], rows.searchsorted(pairs.plant[own])
    held[own] = holds = _holding_variables(model, reserves, offer, own, plant)

    def fit(weights: Floats, spare: Spare) -> Ints:
        """The rows in which each plant's holdings, weighted by reserve, fit what it has spare."""
        concerned = np.isin(np.arange(len(rows)), plant[weights[reserve] > 0])
        where = np.broadcast_to(concerned[:, None] & np.asarray(spare.where), offer.plants.shape)
        terms = [(np.negative(factor), variables) for factor, variables in spare.terms]
        limits = model.rows(*terms, upper=spare.constant, where=where)
        model.add(limits[plant], (weights[reserve, None], holds))
        return limits

    advice = "Ask up to {amount} MWh less of '{name}' for the sustain_h of reserves, for {when}."
    for direction in DIRECTIONS:
        counts = reserves.counts(direction).astype(np.float64)
        for spare in offer.mw[direction]:
            fit(counts, spare)
        for spare in offer.mwh.get(direction, ()):
            limits = fit(counts * reserves.sustain_h, spare)
            yield Rule(LEVELS, offer.plants.names, limits, advice, duty=Duty.PLANT_LIMITS)
        if (ramp := offer.ramp_mw_per_h.get(direction)) is not None:
            for minutes in np.unique(reserves.minutes[(counts > 0) & (reserves.minutes < np.inf)]):
                reach = _ramped_mw(ramp, minutes)
                due = Spare([], reach) if offer.online is None else Spare([(reach, offer.online)])
                fit(
                    counts * (reserves.minutes <= minutes),
                    due._replace(where=reach < offer.most_mw),
                )
    shares = (reserves.counts("up") & reserves.shares_ramp)[reserve]
    for limits in offer.ramp_rows:
        model.add(limits[plant[shares]], (1, holds[shares]))


def _holding_variables(
    model: Model, reserves: Reserves, offer: Offer, own: Ints, plant: Ints
) -> Ints:
    """Each is held to the least of its own limits, and to zero while its plant is off."""
    reserve = reserves.holdings.reserve[own]
    most = np.minimum(offer.most_mw[plant], reserves.limit_mw[own])
    most = np.minimum(most, reserves.max_mw[reserve].clip(max=model.holding_ceiling_mw))
    for direction, ramp in offer.ramp_mw_per_h.items():
        most = np.minimum(most, _reach_mw(reserves, reserve, direction, ramp[plant]))
    holds = model.variables(0, most)
    if offer.online is not None:
        model.rows((1, holds), (-most, offer.online[plant]), upper=0, where=most > 0)
        model.note_switch(holds, offer.online[plant])
    return holds


def _reach_mw(reserves: Reserves, rows: Ints, direction: str, ramp_mw_per_h: Floats) -> Floats:
    """What ramps in one direction allow of each of these reserves."""
    reach = _ramped_mw(ramp_mw_per_h, reserves.minutes[rows, None])
    return np.where(reserves.counts(direction)[rows, None], reach, np.inf)


def _ramped_mw(ramp_mw_per_h: Floats, minutes: Floats | float) -> Floats:
    """There is no limit unless both are finite."""
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(ramp_mw_per_h * minutes / 60, nan=np.inf, posinf=np.inf)


def conflicts(reserves: Reserves, fleet: Capability) -> Iterator[str]:
    pairs = reserves.holdings
    if not reserves.names:
        return
    range_mw = fleet.most["net_mw"] - fleet.least["net_mw"]
    spare_mw = np.where(fleet.most.has("spare_up_mw")[:, None], fleet.most["spare_up_mw"], range_mw)
    each_mw = np.minimum(spare_mw[pairs.plant], reserves.limit_mw)
    for direction in DIRECTIONS:
        ramp = fleet.most.filled(f"ramp_{direction}_mw_per_h", np.inf)[pairs.plant]
        each_mw = np.minimum(each_mw, _reach_mw(reserves, pairs.reserve, direction, ramp))
    least_mw = np.where(np.isnan(reserves.shortage_cost), reserves.required_mw, 0.0)
    for limit_mw, cause in (
        (reserves.max_mw, "its max_mw is {possible}"),
        (
            np.where(reserves.is_external[:, None], np.inf, reserves.totals(each_mw)),
            "their ranges, ramps and limits let its members hold at most {possible} MW",
        ),
    ):
        needed, possible = block_range(reserves.blocks, least_mw, limit_mw)
        for row, name in enumerate(map(literal, reserves.names)):
            text = (
                f"The reserve '{name}' cannot be held for {{when}}: at {{at}} it requires "
                f"{{needed}} MW, but {cause}. Require at least {{gap}} MW less, or give it a "
                "shortage_cost."
            )
            yield from worst_shortage(reserves.horizon, needed[row], possible[row], text)
