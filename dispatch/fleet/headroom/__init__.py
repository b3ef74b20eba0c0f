"""Headroom: spinning capacity that the plants must leave unused, upward and downward."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from dispatch.arrays import Floats
from dispatch.fleet.common.accounts import Accounts, Amounts, Arrays
from dispatch.fleet.common.conflicts import Capability, worst_shortage
from dispatch.fleet.common.duties import Duty
from dispatch.fleet.common.kind import Kind
from dispatch.fleet.common.model import Block, Model, Rule
from dispatch.fleet.common.reasons import (
    NOISE_MW,
    SHORT,
    TOUCHING,
    Limit,
    Reason,
    Room,
    limits_where,
)
from dispatch.fleet.headroom.check import check
from dispatch.keys import Number, Section
from dispatch.system.values import Values

_ACCOUNTS = ("room_up_mw", "room_down_mw")
_KEPT = Reason(
    "limit",
    "the upward headroom keeps up to {mw} MW unused",
    "the downward headroom keeps units up to {mw} MW above their minimums",
)


class HeadroomSettings(Section):
    up_mw: Number = Field(0, ge=0, description="Unused capacity that online units must keep.")
    up_share: Number = Field(0, ge=0, description="More of it, as a share of the forecast.")
    down_mw: Number = Field(0, ge=0, description="Room that they must keep above their minimums.")


@dataclass(frozen=True)
class Headroom(Arrays):
    asked_mw: Floats


def _resolve(values: Values) -> Headroom:
    share = values.setting("headroom.up_share")
    up_mw = values.setting("headroom.up_mw") + share * values.forecast_mw
    asked_mw = np.array([up_mw, values.setting("headroom.down_mw")])
    return Headroom(("upward", "downward"), values.horizon, asked_mw)


def _conflicts(headroom: Headroom, fleet: Capability) -> Iterator[str]:
    return worst_shortage(
        headroom.horizon,
        headroom.asked_mw.sum(axis=0),
        fleet.most["room_up_mw"].sum(axis=0),
        "The headroom cannot be kept for {when}: at {at} it asks for {needed} MW, but the "
        "thermal units have {possible} MW between their minimums and maximums. Ask for {gap} MW "
        "less headroom, or bring more units online.",
    )


def _add(model: Model, headroom: Headroom) -> Block:
    rows = model.rows(lower=headroom.asked_mw, where=headroom.asked_mw > 0, priced=True)
    for direction, account in zip(rows, _ACCOUNTS, strict=True):
        model.add_account(direction, account)
    advice = "Ask for up to {amount} MW less {name} headroom, for {when}."
    return Block(
        lambda _, savings: {"price": -savings[rows] / headroom.horizon.step_h},
        [Rule("headroom", headroom.names, rows, advice, advice, duty=Duty.RESERVES)],
    )


def _limits(headroom: Headroom, run: Amounts) -> Iterator[Limit]:
    """Headroom binds where one more MW of it would cost money."""
    for direction, price in zip(headroom.names[::-1], run["price"][::-1], strict=True):
        binds = price[None] > TOUCHING
        yield from limits_where(("Thermal units",), f"{direction} headroom", binds, weight=2)


def _hold(
    headroom: Headroom, _: Amounts, accounts: Accounts, side: int, room: Room
) -> tuple[list[Room], Room]:
    row = 0 if side == SHORT else 1
    spinning = accounts.has(_ACCOUNTS[row])[accounts.rows_of(room.names)] & (not room.to_start)
    binds = accounts[_ACCOUNTS[row]].sum(axis=0) <= headroom.asked_mw[row] + NOISE_MW
    kept = spinning[:, None] & binds
    return [room.where(kept, _KEPT)], room.where(~kept)


HEADROOM = Kind(
    key="headroom",
    title="Headroom",
    noun="headroom",
    role="rule",
    section=HeadroomSettings,
    resolve=_resolve,
    reserved=lambda headroom: headroom.asked_mw,
    conflicts=_conflicts,
    add=_add,
    check=check,
    recall=lambda headroom, _: {"price": np.zeros(headroom.shape)},  # no table holds it
    limits=_limits,
    hold=_hold,
)
