"""Admitting only the predictors that lowered past misses, so that a useless one changes nothing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.known_days import KnownDays
from dispatch.estimation.conditional.location import Locate, Location, robust_fit
from dispatch.estimation.conditional.predictors.features import (
    further_features,
    main_features,
    scale_features,
)
from dispatch.estimation.conditional.predictors.series import MIN_DAYS, Predictor, reason_for
from dispatch.estimation.conditional.ridge import Feature, Ridge
from dispatch.estimation.conditional.tables import day_mean

_TRIAL = Ridge(half_life_days=365, shared_penalty=30, hourly_penalty=100, width_h=1.0, fits=12)
_LEAST_GAIN = 0.003
_LEAST_EVIDENCE = 2.0
"""The mean daily gain must be this many standard errors above zero."""
_MOST_ADMITTED = 5
_DUPLICATE = 0.9999
"""The correlation from which two predictors count as one."""


@dataclass(frozen=True)
class Informed:
    """A location, and what the predictors in it brought."""

    location: Location
    gains: dict[str, float] = field(default_factory=dict)
    """The share by which each lowered the past days' absolute miss."""
    scale_features: list[Feature] = field(default_factory=list)


@dataclass(frozen=True)
class _Candidate:
    name: str
    values: Floats
    features: list[Feature]


def with_predictors(known: KnownDays, predictors: Sequence[Predictor], locate: Locate) -> Informed:
    """Try each predictor on the misses of the plain location, then refit with those that passed.

    The refit does better than adding the trials up, as the source's own features no longer have to
    stand in for the predictors.
    """
    plain = locate({})
    miss = known.residual - plain.values
    admitted = _admitted(known, _candidates(known, predictors), miss)
    if not admitted:
        return Informed(plain)

    by_reason: dict[str, list[Feature]] = {}
    for candidate, _ in admitted:
        features = [*candidate.features, *further_features(known, candidate.values)]
        by_reason.setdefault(reason_for(candidate.name), []).extend(features)
    location = locate(by_reason)
    gain = 1 - np.nanmean(np.abs(known.residual - location.values)) / np.nanmean(np.abs(miss))
    if gain <= 0:
        return Informed(plain)

    gains: dict[str, float] = {}
    in_trials = sum(saved for _, saved in admitted)
    for candidate, saved in admitted:
        gains[candidate.name] = gains.get(candidate.name, 0.0) + float(gain * saved / in_trials)
    of_scale = [feature for one, _ in admitted for feature in scale_features(known, one.values)]
    return Informed(location, gains, of_scale)


def _candidates(known: KnownDays, predictors: Sequence[Predictor]) -> list[_Candidate]:
    """Those that cover the planned day and enough days with errors, vary, and are no duplicates."""
    found: list[_Candidate] = []
    for predictor in predictors:
        values = predictor.on(known.days)
        paired = ~np.isnan(values + known.residual)
        if np.isnan(values[-1]).all() or paired.any(axis=1).sum() < MIN_DAYS:
            continue
        if not np.ptp(values[paired]):
            continue
        # At the size of the errors, no unit is so small that it passes for rounding error.
        values = (values - values[paired].mean()) / values[paired].std()
        values *= np.nanstd(known.residual)
        if not any(_alike(values, other.values) for other in found):
            found.append(_Candidate(predictor.name, values, main_features(known, values)))
    return found


def _alike(one: Floats, other: Floats) -> bool:
    """Whether `other` holds all that the centred `one` does."""
    present = ~np.isnan(one)
    x, y = one[present], other[present]
    return bool(abs(x @ y) > _DUPLICATE * np.linalg.norm(x) * np.linalg.norm(y))


def _admitted(
    known: KnownDays, candidates: list[_Candidate], miss: Floats
) -> list[tuple[_Candidate, float]]:
    """Forward selection: admit the best, and try the others that passed on what it leaves."""
    admitted: list[tuple[_Candidate, float]] = []
    while candidates and len(admitted) < _MOST_ADMITTED:
        trials = [(candidate, *_trial(known, candidate, miss)) for candidate in candidates]
        passed = sorted((trial for trial in trials if trial[1] > 0), key=lambda trial: -trial[1])
        if not passed:
            break
        best, saved, miss = passed[0]
        admitted.append((best, saved))
        candidates = [candidate for candidate, _, _ in passed[1:]]
    return admitted


def _trial(known: KnownDays, candidate: _Candidate, miss: Floats) -> tuple[float, Floats]:
    """The absolute miss that a candidate saves, or zero if that may be chance; and what is left."""
    left = miss - robust_fit(known, candidate.features, miss, _TRIAL)[0].values
    before = np.where(np.isnan(candidate.values), np.nan, np.abs(miss))
    saved = day_mean(before - np.abs(left))
    saved = saved[~np.isnan(saved)]
    chance = _LEAST_EVIDENCE * saved.std() / np.sqrt(len(saved))
    passes = saved.mean() > max(chance, _LEAST_GAIN * np.nanmean(before))
    return float(saved.sum()) if passes else 0.0, left
