"""Stand-ins for the hours that have passed, where newer files no longer cover them."""

from dataclasses import replace

import numpy as np

from dispatch.arrays import Floats
from dispatch.inputs.timeseries.joining import without_gaps
from dispatch.planning.actuals import ONLY_SETTLED
from dispatch.system.horizon import Horizon
from dispatch.system.profiles import DailyProfile, Profile
from dispatch.system.study import PREDICTORS, Study
from dispatch.system.values import Values
from dispatch.wording import listing


def with_past_filled(study: Study, horizon: Horizon, past: int, planned_mw: Floats) -> Study:
    """A series takes its next value in the first `past` intervals. A zone's forecast takes the
    one that was planned for. With no next value, a gap stays, and is refused later."""
    warnings, stale = list(study.warnings), []

    def filled(profile: Profile | DailyProfile) -> Profile | DailyProfile:
        values = profile.over(horizon)
        if not (isinstance(profile, Profile) and np.isnan(values[:past]).any()):
            return profile
        known = np.flatnonzero(~np.isnan(values))
        if not known.size or known[-1] < past:
            return profile
        stale.append(f"'{profile.column}' in {profile.place}")
        return _spliced(profile, horizon, values[known[known.searchsorted(np.arange(past))]])

    series = {
        key: profile if key[2].startswith((*ONLY_SETTLED, PREDICTORS)) else filled(profile)
        for key, profile in study.series.items()
    }
    commitment = study.commitment
    if study.settings.commitment.mode == "given":
        commitment = {name: filled(profile) for name, profile in commitment.items()}
    study = replace(study, series=series, commitment=commitment)
    if stale:
        warnings.append(
            f"Some hours that have passed are missing from {listing(stale, 3)}. The next value "
            "stands in, so the cost of the past is only an estimate. Keep the earlier file beside "
            "the new one."
        )
    zones = zip(study.by_zone, planned_mw, strict=True)
    study = study.with_loads_of([_with_forecast(zone, horizon, past, mw) for zone, mw in zones])
    return replace(study, warnings=tuple(warnings))


def _with_forecast(zone: Study, horizon: Horizon, past: int, planned_mw: Floats) -> Study:
    assert zone.forecast is not None
    if not np.isnan(given_mw := zone.forecast.over(horizon)[:past]).any():
        return zone
    shift_mw = Values(zone, horizon).setting("demand.shift_mw")
    raw_mw = ((planned_mw - shift_mw) / zone.settings.demand.scale)[:past]
    filled_mw = np.where(np.isnan(given_mw), raw_mw, given_mw)
    return replace(zone, forecast=_spliced(zone.forecast, horizon, filled_mw))


def _spliced(profile: Profile, horizon: Horizon, values: Floats) -> Profile:
    """These values for the horizon's first intervals, and the profile's own from there on."""
    past, instant = slice(len(values)), horizon.ends[len(values) - 1]
    later = profile.ends > instant
    spliced = replace(
        profile,
        starts=np.append(horizon.starts[past], profile.starts[later].clip(instant)),
        ends=np.append(horizon.ends[past], profile.ends[later]),
        values=np.append(values, profile.values[later]),
    )
    return without_gaps(spliced)
