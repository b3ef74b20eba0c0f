"""Warnings of prices and forecasts that look unpublished: many sources fill the future with 0."""

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import Bools, runs
from dispatch.system.horizon import HOUR, Horizon
from dispatch.system.profiles import Profile
from dispatch.system.study import Study

_NEVER_FREE = ("price", "recourse.shortfall_cost")
_MAY_BE_FREE = ("cost_linear", "co2_price", "recourse.surplus_cost")
"""A series of these that is zero throughout is taken as meant."""
_AT_THE_END_HOURS = 3
_ANYWHERE_HOURS = 20
"""A real market may clear at exactly zero for hours, but not for a whole day."""


def unpublished_warnings(study: Study, horizon: Horizon) -> Iterator[str]:
    watched = [
        (profile, "prices", "free")
        for (_, _, column), profile in study.series.items()
        if column in _NEVER_FREE or (column in _MAY_BE_FREE and profile.values.any())
    ]
    heat = (profile for (_, _, column), profile in study.series.items() if column == "demand_mw")
    watched += [(profile, "heat demands", "needing no heat") for profile in heat]
    forecasts = (zone.forecast for zone in study.by_zone if zone.forecast)
    watched += [(each, "forecasts", "having no load") for each in forecasts if each.values.any()]
    for profile, what, reading in watched:
        if isinstance(profile, Profile) and (hours := _blank(profile, horizon)).any():
            column = f", column '{profile.column}'" if profile.column else ""
            yield (
                f"{profile.place}{column}: the {what} are exactly 0 for {horizon.describe(hours)}, "
                f"and look unpublished. The plan takes those hours as {reading}. Check them, or "
                "download them again."
            )


def _blank(profile: Profile, horizon: Horizon) -> Bools:
    """The intervals within a suspiciously long run of zeros."""
    first, after = runs(profile.values == 0).T
    starts, ends = profile.starts[first], profile.ends[after - 1]
    least = np.where(after == len(profile.values), _AT_THE_END_HOURS, _ANYWHERE_HOURS) * HOUR
    long = ends - starts >= least
    within = (starts[long, None] < horizon.ends) & (ends[long, None] > horizon.starts)
    return np.asarray(within.any(axis=0))
