"""Warnings of a plan that leaves demand unserved, or delivers what nobody needs."""

from collections.abc import Callable, Iterator

import numpy as np

from dispatch.analysis.imbalance import Imbalance, imbalances, is_plainly_sound
from dispatch.analysis.rooms import SALE
from dispatch.arrays import Bools, Floats, rows_with
from dispatch.fleet.common.reasons import NOISE_MW, OVER, SHORT, Room
from dispatch.fleet.kinds import GRID
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.zone_plan import ZonePlan
from dispatch.system.outages import outages_in
from dispatch.wording import amount, named

_MATERIAL = 0.1
"""A cause is named where it accounts for this share of the mismatch."""
_MOST_CAUSES = 4


def balance_warnings(plan: SolvedPlan) -> Iterator[str]:
    for zone in (zone for zone in plan.by_zone if not is_plainly_sound(zone)):
        for imbalance in imbalances(zone):
            if (when := imbalance.alarming).any():
                causes = list(dict.fromkeys(_causes(zone, imbalance, when)))[:_MOST_CAUSES]
                causes += [*_lines(zone, imbalance, when), *_band(zone, imbalance, when)]
                yield zone.study.about_zone(" ".join([_extent(zone, imbalance, when), *causes]))


def _extent(plan: ZonePlan, imbalance: Imbalance, when: Bools) -> str:
    horizon, mw = plan.horizon, np.maximum(imbalance.mw, imbalance.outside_mw) * when
    what = "leaves demand unserved" if imbalance.side == SHORT else "delivers a surplus"
    demand = plan.demand.marginals.mean[mw.argmax()]
    return (
        f"The plan {what} for {horizon.describe(when)}: up to {_about(mw.max())} MW "
        f"{'below' if imbalance.side == SHORT else 'above'} an expected demand of "
        f"{_about(demand)} MW, and {_about(mw.sum() * horizon.step_h)} MWh in all."
    )


def _causes(plan: ZonePlan, imbalance: Imbalance, when: Bools) -> Iterator[str]:
    """A sentence for each, the weightiest first, with its hours unless it holds throughout."""

    def sentence(hours: Bools, text: str) -> str:
        if np.array_equal(hours, when):
            return f"{text[0].upper()}{text[1:]}."
        return f"For {plan.horizon.describe(hours, 2, dated=False)}, {text}."

    if (beyond := when & (imbalance.beyond_fleet_mw > 0)).any():
        yield sentence(beyond, _beyond_fleet(plan, imbalance, beyond))
    mismatch = np.maximum(imbalance.mw, imbalance.outside_mw) * when
    for room in sorted(imbalance.rooms, key=lambda r: -np.minimum(r.mw.sum(0), mismatch).sum()):
        text = room.reason.short if imbalance.side == SHORT else room.reason.over
        if text and (hours := when & (room.mw.sum(axis=0) > _MATERIAL * mismatch)).any():
            yield sentence(hours, text.format(**_figures(plan, room, hours)))


def _beyond_fleet(plan: ZonePlan, imbalance: Imbalance, hours: Bools) -> str:
    reach = plan.demand.marginals.mean - imbalance.side * imbalance.beyond_fleet_mw
    here = ", beside what other zones and the buses' own load take" * bool(
        plan.whole.fleet.network.names
    )
    if imbalance.side == OVER:
        least = _span(reach[hours], _about)
        return f"the minimum outputs of the plants that run come to {least} MW{here}"
    outages = outages_in(plan.study, plan.horizon)
    out = dict.fromkeys(outage.name for outage in outages if (outage.intervals & hours).any())
    owed = np.maximum(-plan.whole.fleet.capability.most["net_mw"], 0.0).sum(axis=0)[hours]
    return (
        f"the fleet lacks capacity: it can deliver at most {_span(reach[hours], _about)} MW{here}"
        + (f" after firm sales of {_span(owed, _about)} MW" if owed.any() else "")
        + (f", with outages of {named(out)}" if out else "")
    )


def _figures(plan: ZonePlan, room: Room, hours: Bools) -> dict[str, str]:
    assert plan.zone.recourse_prices is not None
    shortfall, surplus = (price[hours] for price in plan.zone.recourse_prices)
    unit, mw = f"{plan.study.settings.currency}/MWh", room.mw[:, hours]
    if room.reason == SALE:
        sold = -plan.whole.accounts["traded_mw"][plan.whole.accounts.rows_of(room.names)]
        mw = np.where(mw > 0, sold[:, hours], 0.0)
    over = f"earns {_span(-surplus)}" if surplus.max() <= 0 else f"costs {_span(surplus)}"
    return {
        "names": named(room.names[row] for row in rows_with(room.mw[:, hours] > NOISE_MW)),
        "mw": _about(mw.sum(axis=0).max()),
        "cost": "" if room.cost is None else f"{_span(room.cost[:, hours][mw > 0])} {unit}",
        "shortfall": f"a shortfall costs {_span(shortfall)}",
        "surplus": f"a surplus {over}",
    }


def _lines(plan: ZonePlan, imbalance: Imbalance, when: Bools) -> Iterator[str]:
    """What the grid has to do with it."""
    whole, network = plan.whole, plan.whole.fleet.network
    outward_mw = -imbalance.side * network.imports_mw(whole.operation[GRID.key])[plan.index] * when
    if outward_mw.max() > NOISE_MW:
        verb = "exports" if imbalance.side == SHORT else "imports"
        yield f"Meanwhile the zone {verb} up to {_about(outward_mw.max())} MW."
    if (hours := when & imbalance.is_congested).any():
        yield from whole.fleet.bottlenecks(whole.operation, plan.index, hours)


def _band(plan: ZonePlan, imbalance: Imbalance, when: Bools) -> Iterator[str]:
    """What `stay_within` did about it, or could do."""
    share = plan.zone.stay_within
    chosen = (when & (imbalance.by_motive()["limit"] < imbalance.mw)).any()
    if share is None and (
        chosen or (imbalance.side == OVER and plan.whole.fleet.optimise_commitment)
    ):
        yield "To stay as near to demand as the fleet allows, set recourse.stay_within = 0.9."
    elif share is not None and imbalance.outside_mw.any():
        yield f"No plan has fewer MWh outside demand's {100 * share:g}% band (stay_within)."


def _about(value: float) -> str:
    return amount(round(value) if abs(value) >= 100 else value)


def _span(values: Floats, words: Callable[[float], str] = amount) -> str:
    low, high = words(values.min()), words(values.max())
    return low if low == high else f"{low} to {high}"
