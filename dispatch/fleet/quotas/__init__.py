"""Quotas: daily limits on what some plants deliver, burn or emit together, or on their starts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from pydantic import FiniteFloat

from dispatch.arrays import Floats
from dispatch.fleet.common.accounts import Accounts, Amounts, ResultTables
from dispatch.fleet.common.conflicts import Capability, exceeds
from dispatch.fleet.common.duties import Duty
from dispatch.fleet.common.kind import Carried, Kind
from dispatch.fleet.common.model import Block, Model, Rule
from dispatch.fleet.common.reasons import NOISE_MW, SHORT, Reason, Room
from dispatch.fleet.quotas import table
from dispatch.fleet.quotas.check import check
from dispatch.fleet.quotas.table import UNITS, Quotas
from dispatch.wording import amount, rounded_up

_BINDS = Reason(
    "limit", "the quota {names} is used up", "the minimum of the quota {names} must be met"
)


def _used(quotas: Quotas, accounts: Accounts, intervals: int | None = None) -> Floats:
    """For each quota and day; only up to the end of the first `intervals`, if they are given."""
    amounts = {measure: accounts[measure][:, :intervals] for measure in set(quotas.measures)}
    used = np.zeros(quotas.shape)
    for row, measure in enumerate(quotas.measures):
        used[row, :intervals] = amounts[measure][quotas.members[row]].sum(axis=0)
    return quotas.used_before + quotas.horizon.daily_sums(used)


def _conflicts(quotas: Quotas, fleet: Capability) -> Iterator[str]:
    least, most = _used(quotas, fleet.least), _used(quotas, fleet.most)
    for row, day in np.argwhere(exceeds(least, quotas.most)).tolist():
        unit, allowed, needed = UNITS[quotas.measures[row]], quotas.most[row, day], least[row, day]
        name, date = quotas.names[row], quotas.horizon.date_of(day)
        if quotas.measures[row] == "starts":
            yield (
                f"Quota '{name}' limits the starts on {date} to {amount(allowed)}, but its "
                f"members' fixed commitment comes to {amount(needed)}. Raise its max to that, or "
                "change the commitment."
            )
        else:
            yield (
                f"Quota '{name}' allows {amount(allowed)} {unit} on {date}, but its members' "
                f"minimum outputs come to {amount(needed)} {unit}. Raise its max by "
                f"{rounded_up(needed - allowed)} {unit}, or take units offline."
            )
    for row, day in np.argwhere(exceeds(quotas.least, most)).tolist():
        unit, asked, possible = UNITS[quotas.measures[row]], quotas.least[row, day], most[row, day]
        yield (
            f"Quota '{quotas.names[row]}' asks for {amount(asked)} {unit} on "
            f"{quotas.horizon.date_of(day)}, but its members can deliver at most "
            f"{amount(possible)} {unit}. Lower its min by {rounded_up(asked - possible)} {unit}."
        )


def _add(model: Model, quotas: Quotas) -> Block:
    used = quotas.used_before
    days = model.rows(lower=quotas.least - used, upper=quotas.most - used, priced=True)
    rows, rules = days[:, quotas.horizon.day_of], []
    for row, (name, measure) in enumerate(zip(quotas.names, quotas.measures, strict=True)):
        model.add_account(rows[row], measure, quotas.members[row])
        unit = "" if measure == "starts" else f" {UNITS[measure]}"
        change = f"of quota '{{name}}' by {{amount}}{unit}, on {{when}}."
        advice = f"Raise the max {change}", f"Lower the min {change}"
        rules.append(
            Rule("quotas", (name,), days[row][None], *advice, daily=True, duty=Duty.QUOTAS)
        )
    return Block(lambda _, savings: {"shadow_price": savings[rows]}, rules)


def _state(quotas: Quotas, _: Amounts, accounts: Accounts, count: int) -> dict[str, float] | None:
    """What is used of the day's quotas so far. At midnight they begin anew."""
    if quotas.horizon.ends[count - 1] in quotas.horizon.midnights:
        return None
    used = _used(quotas, accounts, count)[:, quotas.horizon.day_of[count - 1]]
    return dict(zip(quotas.names, used.tolist(), strict=True))


def _tables(quotas: Quotas, run: Amounts, accounts: Accounts) -> dict[str, pd.DataFrame]:
    horizon = quotas.horizon
    day_ends = np.append(horizon.day_starts[1:], len(horizon)) - 1  # where a re-plan's price stands
    prices = run["shadow_price"][:, day_ends]
    counts_starts = [measure == "starts" for measure in quotas.measures]
    prices[counts_starts] = np.nan  # starts are whole, and have no slope
    figures = np.array([_used(quotas, accounts), quotas.least, quotas.most, prices])
    rows = [
        (horizon.date_of(day), quotas.names[row], quotas.measures[row], *figures[:, row, day])
        for row, day in np.ndindex(prices.shape)
    ]
    columns = ["date", "name", "measure", "used", "min", "max", "shadow_price"]
    return {"quotas": pd.DataFrame(rows, columns=columns).replace([np.inf, -np.inf], np.nan)}


def _recall(quotas: Quotas, tables: ResultTables) -> Amounts:
    prices = tables.amounts("quotas", "shadow_price", {"name": quotas.names}, optional=True)
    return {"shadow_price": prices}


def _shadow_costs(quotas: Quotas, run: Amounts, rates: Accounts) -> Floats:
    costs = np.zeros((len(rates.names), len(quotas.horizon)))
    for row, measure in enumerate(quotas.measures):
        used = rates.filled(measure, float(measure == "output_mwh"))
        costs += quotas.members[row, :, None] * run["shadow_price"][row] * used
    return costs


def _hold(
    quotas: Quotas, _: Amounts, accounts: Accounts, side: int, room: Room
) -> tuple[list[Room], Room]:
    """A plant that is off is held once too little is left for its minimum."""
    used, members = _used(quotas, accounts), quotas.members[:, accounts.rows_of(room.names)]
    left = (quotas.most - used if side == SHORT else used - quotas.least) - 1e-6 * np.abs(used)
    held = []
    for row, (name, measure) in enumerate(zip(quotas.names, quotas.measures, strict=True)):
        needed = NOISE_MW + room.to_start.get(measure, 0.0)
        if measure == "starts":  # they hold back no unit that is running
            needed = 1 - 1e-3 if room.to_start else -np.inf
        binds = members[row, :, None] & (left[row, quotas.horizon.day_of] <= needed)
        held.append(Room(_BINDS, (name,), room.where(binds).mw.sum(axis=0, keepdims=True)))
        room = room.where(~binds)
    return held, room


QUOTAS = Kind(
    key="quotas",
    title="Quotas",
    noun="quota",
    role="rule",
    columns=table.COLUMNS,
    ordered=(("min", "max"),),
    problems=table.problems,
    warnings=table.warnings,
    resolve=table.resolve,
    conflicts=_conflicts,
    add=_add,
    check=check,
    carried=Carried(table.STATE_KEY, FiniteFloat, _state),
    recall=_recall,
    tables=_tables,
    shadow_costs=_shadow_costs,
    hold=_hold,
)
