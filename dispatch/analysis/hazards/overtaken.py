"""Warnings that only a day under way, or one that has passed, can draw."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from dispatch.analysis.imbalance import imbalances, is_plainly_sound
from dispatch.arrays import Bools, Floats, rows_with
from dispatch.estimation import screen
from dispatch.fleet.common.accounts import Accounts
from dispatch.fleet.common.reasons import NOISE_MW, TOUCHING
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.standing import StandingPlan
from dispatch.system.horizon import HOUR, Horizon
from dispatch.system.outages import outage_caps
from dispatch.system.study import Study
from dispatch.wording import amount, named

_SCREENED_HOURS = 60 * 24
"""Before the day, to show what is usual."""


def capped_mw(accounts: Accounts) -> Floats:
    """What an outage caps: a plant's power, or its heat if it delivers no power."""
    return np.where(accounts.has("output_mwh")[:, None], accounts["net_mw"], accounts["heat_mw"])


def withheld_energy(plan: SolvedPlan) -> Iterator[str]:
    """Stores that could cover a shortfall, but keep their energy for the plan's end."""
    doubtful = (imbalances(zone) for zone in plan.by_zone if not is_plainly_sound(zone))
    if not (short := np.any([sides[0].alarming for sides in doubtful if sides], axis=0)).any():
        return
    accounts, last = plan.accounts, int(np.flatnonzero(short)[-1])
    kept_mwh = accounts["spare_up_mwh"][:, last:].min(axis=1)
    kept_mwh *= (accounts["spare_up_mw"][:, short] > NOISE_MW).any(axis=1)
    if stores := list(compress(accounts.names, kept_mwh > TOUCHING)):
        yield (
            f"While demand goes unserved, {amount(kept_mwh.sum())} MWh stay in {named(stores)} to "
            "the end. A lower final_mwh or end_value frees them, unless they back a reserve."
        )


def outages_in_the_past(plan: StandingPlan, counted: Bools, remedy: str) -> Iterator[str]:
    """Outages in the intervals that are `counted` as planned, for all plants or for each."""
    horizon, accounts = plan.horizon, plan.accounts
    caps = outage_caps(plan.study, accounts.names, horizon.starts, horizon.ends)
    planned_mw = np.abs(capped_mw(accounts))
    for row in rows_with(overtaken := (planned_mw > caps + NOISE_MW) & counted):
        when, most = horizon.describe(overtaken[row]), planned_mw[row, overtaken[row]].max()
        yield (
            f"'{accounts.names[row]}' had an outage for {when}, where it still counts as planned, "
            f"with up to {amount(most)} MW. {remedy}"
        )


def doubtful_actuals(study: Study, horizon: Horizon, until: int) -> Iterator[str]:
    """Screening keeps a fault from the estimate, but nothing could replace it in a settlement."""
    return (text for zone in study.by_zone for text in _doubtful_load(zone, horizon, until))


def _doubtful_load(study: Study, horizon: Horizon, until: int) -> Iterator[str]:
    if study.history is None or until <= horizon.start or not study.settings.demand.screen:
        return
    until -= (until - study.history.start) % (60 * study.history.step_minutes)
    history = study.history.between(horizon.start - _SCREENED_HOURS * HOUR, until)
    if not len(history):
        return
    for fault in screen(history, horizon.timezone, study.settings.demand.quantity).faults:
        if (hit := (horizon.starts < fault.end) & (horizon.ends > fault.start)).any():
            yield (
                f"{history.place}: the load for {horizon.describe(hit)} looks wrong, and is "
                f"settled as it stands. {fault.reason}"
            )
