"""The days and the policies that a backtest is asked for."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass

from dispatch.analysis.policies import (
    FIXED_SHARE,
    POLICIES,
    choose_policies,
    require_history,
    require_replan_hours,
)
from dispatch.errors import InputError, Problem
from dispatch.fleet.common.bids import has_bids
from dispatch.planning.actuals import require_prices
from dispatch.planning.dates import DateLike, date_range
from dispatch.system.study import Study

DEFAULT_RESERVE_SHARE = 0.03


@dataclass(frozen=True)
class Period:
    """A backtest's question, checked before any work is done."""

    study: Study
    dates: list[dt.date]
    policies: tuple[str, ...]
    replan_every_h: float | None = None
    reserve_share: float = DEFAULT_RESERVE_SHARE

    @classmethod
    def of(
        cls,
        study: Study,
        first: DateLike,
        last: DateLike,
        policies: str | Iterable[str] | None,
        replan_every_h: float | None = None,
        reserve_share: float | None = None,
    ) -> Period:
        """A `reserve_share` brings in the policy that holds it."""
        dates, known = date_range(first, last), policies_for(study)
        chosen = choose_policies(known if policies is None else policies, [*POLICIES, FIXED_SHARE])
        if reserve_share is not None and FIXED_SHARE not in chosen:
            chosen += (FIXED_SHARE,)
        share = DEFAULT_RESERVE_SHARE if reserve_share is None else reserve_share
        if FIXED_SHARE in chosen:
            _require_share(study, share)
        require_history(study, dates)
        require_prices(study, "A backtest")
        require_replan_hours(replan_every_h)
        return cls(study, dates, chosen, replan_every_h, share)


def policies_for(study: Study) -> list[str]:
    """Those that a backtest of this study can run."""
    *real, perfect = POLICIES
    return [*real, *[FIXED_SHARE] * (has_bids(study) and study.has_load), perfect]


def _require_share(study: Study, share: float) -> None:
    if FIXED_SHARE not in policies_for(study):
        message = f"'{FIXED_SHARE}' needs a load, and a reserve that is called to meet it."
        remedy = "Give a reserve an energy_price, or leave that policy and --reserve-share out."
        raise InputError(Problem(message, remedy, study.source))
    if not 0 <= share < 1:
        remedy = "Give a share from 0 to below 1, such as 0.03 for 3%."
        raise InputError(
            Problem(f"{share:g} is no share of the load.", remedy, key="--reserve-share")
        )
