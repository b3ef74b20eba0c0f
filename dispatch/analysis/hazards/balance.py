"""Warnings of a plan that leaves demand unserved, or delivers what nobody needs."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from dispatch.analysis.imbalance import Imbalance, imbalances, is_plainly_sound
from dispatch.analysis.rooms import OVER, SHORT, Reason, Room
from dispatch.arrays import Bools, Floats
from dispatch.planning.conflicts import amount
from dispatch.planning.plan import Workings
from dispatch.system.outages import outages_in
from dispatch.wording import named

_MATERIAL = 0.1
"""A cause is named where it accounts for this share of the mismatch."""
_MOST_CAUSES = 4
_CAUSES: dict[tuple[int, Reason], str] = {
    (SHORT, "sale"): "the market pays more than a shortfall costs: the plan sells up to {mw} MW "
    "to {names} at {cost}, while {shortfall}",
    (SHORT, "cost"): "a shortfall costs no more than supply: more from {names} would cost {cost}, "
    "while {shortfall}",
    (SHORT, "hedge"): "more from {names} at {cost} is not worth the risk of a surplus, while "
    "{shortfall} and {surplus}",
    (SHORT, "start"): "the plan leaves {names} off, as running would not pay for the start, the "
    "minimum output and the minimum times",
    (SHORT, "water"): "the energy in {names} is kept for hours in which it earns more than a "
    "shortfall costs",
    (SHORT, "minimums"): "minimum outputs or minimum times keep {names} off",
    (SHORT, "commitment"): "the commitment table has {names} off",
    (SHORT, "headroom"): "the upward headroom keeps up to {mw} MW unused",
    (SHORT, "quota"): "the quota {names} is used up",
    (SHORT, "ramp"): "ramps or start and stop limits hold back {names}",
    (SHORT, "level"): "there is no stored energy to spare in {names}",
    (OVER, "cost"): "a surplus loses no money: power from {names} costs {cost}, while {surplus}",
    (OVER, "water"): "the energy in {names} has no better use, while {surplus}",
    (OVER, "headroom"): "the downward headroom keeps units up to {mw} MW above their minimums",
    (OVER, "quota"): "the minimum of the quota {names} must be met",
    (OVER, "ramp"): "ramps keep {names} from going lower",
    (OVER, "level"): "there is no room or no use for more energy in {names}",
}


def balance_warnings(work: Workings) -> Iterator[str]:
    if is_plainly_sound(work):
        return
    for imbalance in imbalances(work):
        if (when := imbalance.alarming).any():
            causes = list(_causes(work, imbalance, when))[:_MOST_CAUSES]
            yield " ".join([_extent(work, imbalance, when), *causes, *_band(work, imbalance, when)])


def _extent(work: Workings, imbalance: Imbalance, when: Bools) -> str:
    horizon, mw = work.fleet.horizon, np.maximum(imbalance.mw, imbalance.outside_mw) * when
    what = "leaves demand unserved" if imbalance.side == SHORT else "delivers a surplus"
    demand = work.demand.marginals.mean[mw.argmax()]
    return (
        f"The plan {what} for {horizon.describe(when)}: up to {_about(mw.max())} MW "
        f"{'below' if imbalance.side == SHORT else 'above'} an expected demand of "
        f"{_about(demand)} MW, and {_about(mw.sum() * horizon.step_h)} MWh in all."
    )


def _causes(work: Workings, imbalance: Imbalance, when: Bools) -> Iterator[str]:
    """A sentence for each, the weightiest first, with its hours unless it holds throughout."""

    def sentence(hours: Bools, text: str) -> str:
        if np.array_equal(hours, when):
            return f"{text[0].upper()}{text[1:]}."
        return f"For {work.fleet.horizon.describe(hours, 2, dated=False)}, {text}."

    if (beyond := when & (imbalance.beyond_fleet_mw > 0)).any():
        yield sentence(beyond, _beyond_fleet(work, imbalance, beyond))
    mismatch = np.maximum(imbalance.mw, imbalance.outside_mw) * when
    rooms = [room for room in imbalance.rooms if (imbalance.side, room.reason) in _CAUSES]
    rooms.sort(key=lambda room: -np.minimum(room.mw.sum(axis=0), mismatch).sum())
    for room in rooms:
        if (hours := when & (room.mw.sum(axis=0) > _MATERIAL * mismatch)).any():
            text = _CAUSES[imbalance.side, room.reason]
            yield sentence(hours, text.format(**_figures(work, room, hours)))


def _beyond_fleet(work: Workings, imbalance: Imbalance, hours: Bools) -> str:
    reach = work.demand.marginals.mean - imbalance.side * imbalance.beyond_fleet_mw
    if imbalance.side == OVER:
        return (
            f"the minimum outputs of the plants that run come to {_span(reach[hours], _about)} MW"
        )
    outages = outages_in(work.study, work.fleet.horizon)
    out = dict.fromkeys(outage.name for outage in outages if (outage.intervals & hours).any())
    owed = np.maximum(-work.fleet.contracts.max_mw, 0.0).sum(axis=0)[hours]
    return (
        f"the fleet lacks capacity: it can deliver at most {_span(reach[hours], _about)} MW"
        + (f" after firm sales of {_span(owed, _about)} MW" if owed.any() else "")
        + (f", with outages of {named(out)}" if out else "")
    )


def _figures(work: Workings, room: Room, hours: Bools) -> dict[str, str]:
    assert work.zone.recourse_prices is not None
    shortfall, surplus = (price[hours] for price in work.zone.recourse_prices)
    unit, mw = f"{work.study.settings.currency}/MWh", room.mw[:, hours]
    if room.reason == "sale":
        sold = -work.operation.contract_mw[:, hours]
        mw = np.vstack([mw[: -len(sold)], np.where(mw[-len(sold) :] > 0, sold, 0.0)])
    over = f"earns {_span(-surplus)}" if surplus.max() <= 0 else f"costs {_span(surplus)}"
    return {
        "names": named(room.names_in(hours)),
        "mw": _about(mw.sum(axis=0).max()),
        "cost": "" if room.cost is None else f"{_span(room.cost[:, hours][mw > 0])} {unit}",
        "shortfall": f"a shortfall costs {_span(shortfall)}",
        "surplus": f"a surplus {over}",
    }


def _band(work: Workings, imbalance: Imbalance, when: Bools) -> Iterator[str]:
    """What `stay_within` did about it, or could do."""
    share = work.zone.stay_within
    chosen = (when & (imbalance.by_kind()["limit"] < imbalance.mw)).any()
    if share is None and (chosen or (imbalance.side == OVER and work.fleet.optimise_commitment)):
        yield "To stay as near to demand as the fleet allows, set recourse.stay_within = 0.9."
    elif share is not None and imbalance.outside_mw.any():
        yield f"No plan has fewer MWh outside demand's {100 * share:g}% band (stay_within)."


def _about(value: float) -> str:
    return amount(round(value) if abs(value) >= 100 else value)


def _span(values: Floats, words: Callable[[float], str] = amount) -> str:
    low, high = words(values.min()), words(values.max())
    return low if low == high else f"{low} to {high}"
