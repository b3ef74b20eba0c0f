"""The errors of the load, of the plants and of zones, taken together by time stamp."""

from collections.abc import Mapping, Sequence

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.estimation.forecast_errors import Errors, PastDays
from dispatch.wording import named

_LEAST_COMPLETE = 0.5
"""Time stamps that lack a plant are skipped, as long as this share of them is left."""


def joined(load: PastDays | None, plants: Mapping[str, PastDays]) -> tuple[PastDays, list[str]]:
    """The load's errors less the plants', and any warning.

    Where skipping the plants' gaps would cost most of the sample, their own errors of other days
    stand in. That keeps each source's spread, but not its correlation with the others.
    """
    if load and not plants:
        return load, []
    keys = np.unique(
        np.concatenate([_keys(past) for past in ([load] if load else plants.values())])
    )
    tables = {name: _aligned(past, keys) for name, past in plants.items()}
    present = np.array([~np.isnan(table) for table in tables.values()])
    wanted = ~np.isnan(load.values) if load else np.asarray(present.any(axis=0))
    complete = wanted & present.all(axis=0)

    kept, warnings = complete, []
    if complete.sum() < _LEAST_COMPLETE * wanted.sum() or not complete.any(axis=0).all():
        kept = wanted
        gaps = dict(zip(tables, (wanted & ~present).sum(axis=(1, 2)).tolist(), strict=True))
        gappy = sorted((name for name in gaps if gaps[name]), key=lambda name: -gaps[name])
        for name in gappy:
            tables[name] = _with_stand_ins(tables[name], plants[name].values, wanted)
        warnings.append(
            f"The history of {named(gappy)} is short or has gaps, so only "
            f"{complete.sum() / wanted.sum():.0%} of the past intervals have an error for every "
            "source. Errors of other days stand in, which hides how the sources err together. "
            "Add the missing actuals and forecasts, or lower estimator.window_days."
        )
    weather = {name: np.where(kept, 0.0 - table, np.nan) for name, table in tables.items()}
    values = sum(weather.values(), load.values if load else np.zeros(kept.shape))
    return PastDays.of(keys // 2, values, weather), warnings


def side_by_side(zones: Sequence[Errors | None], intervals: int) -> Floats:
    """Each zone's errors on the same past days, as `(zones, days, intervals)` with NaN in the gaps.

    A zone that is certain errs by zero on all of them.
    """
    pasts = [errors and errors.by_day() for errors in zones]
    keys = np.unique([key for past in pasts if past for key in _keys(past)] or [0])
    certain = np.zeros((len(keys), intervals))
    return np.array([_aligned(past, keys) if past else certain for past in pasts])


def _keys(past: PastDays) -> Ints:
    """A number for each row: twice its day, plus one for the row of a repeated hour."""
    days = past.days
    keys: Ints = 2 * days + np.append(False, days[1:] == days[:-1])
    return keys


def _aligned(past: PastDays, keys: Ints) -> Floats:
    own = _keys(past)
    rows = own.searchsorted(keys).clip(max=len(own) - 1)
    return np.where((own[rows] == keys)[:, None], past.values[rows], np.nan)


def _with_stand_ins(table: Floats, donors: Floats, wanted: Bools) -> Floats:
    """Fill gaps from the donors in turn, by whole days where possible, as hours err together."""
    table = np.where(np.isnan(table), np.resize(donors, table.shape), table)
    gaps = np.isnan(table) & wanted
    for column in np.flatnonzero(gaps.any(axis=0)):
        own = donors[~np.isnan(donors[:, column]), column]
        table[gaps[:, column], column] = np.resize(own, len(table))[gaps[:, column]]
    return table
