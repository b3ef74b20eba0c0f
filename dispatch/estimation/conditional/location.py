"""The error to expect: a regression on many clues, and a second that learns from its misses."""

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.analogues import SimilarDays
from dispatch.estimation.conditional.clues import BIAS, LATEST, SIMILAR, location_clues
from dispatch.estimation.conditional.known_days import KnownDays
from dispatch.estimation.conditional.ridge import Input, Prediction, Ridge, walk_forward
from dispatch.estimation.conditional.scale import usual_size
from dispatch.estimation.conditional.tables import day_mean

_FIRST = Ridge(half_life_days=3000, pull_to_zero=15, pull_to_shared=15, width_h=0.7, fits=24)
_SECOND = Ridge(half_life_days=240, pull_to_zero=60, pull_to_shared=300, width_h=1.5, fits=8)
HUBER = 2.0
"""A miss beyond this many times the usual counts for its sign rather than for its size."""
_TELLING_MISS = 1.5
"""Likewise as a clue to later days: a run of misses tells of a shift, and one wild day does not."""


@dataclass(frozen=True)
class Location:
    values: Floats
    """For every day, from what was known when that day was planned."""
    reasons: dict[str, Floats]
    """The last day's value, split by cause."""


def predict_location(seen: KnownDays, similar: SimilarDays) -> Location:
    bias, long_run = (seen.recent(seen.residual, days) for days in (21, 365))
    surprise = seen.residual - bias
    clues = location_clues(seen, bias, similar)
    inputs = [one for group in clues.values() for one in group]
    own, shared = _robust_fit(seen, inputs, surprise, _FIRST)

    # The first fit's record shows how much of it to believe, for all hours alike and for each
    # hour's own twist. Where errors are mere noise, this takes it back to the long-run average.
    miss = surprise - own.values
    common, twist = bias - long_run + shared.values, own.values - shared.values
    reach = _TELLING_MISS * usual_size(seen, miss)[0]
    telling = np.clip(miss, -reach, reach)
    lately = seen.recent(telling, 3)
    tables = [common, twist, lately, day_mean(lately), similar.mean(telling)]
    second, _ = _robust_fit(seen, [Input(table) for table in tables], miss, _SECOND)

    # What is taken back comes off each reason in proportion, so that none is overstated.
    more_common = _ratio(second.parts[0], common[-1])
    more_twist = _ratio(second.parts[1], twist[-1])
    parts = own.parts + more_common * shared.parts + more_twist * (own.parts - shared.parts)
    groups = np.split(parts, np.cumsum([len(group) for group in clues.values()])[:-1])
    reasons = {reason: group.sum(axis=0) for reason, group in zip(clues, groups, strict=True)}
    reasons[BIAS] += bias[-1] + more_common * (bias - long_run)[-1]
    reasons[LATEST] += second.parts[2] + second.parts[3]
    reasons[SIMILAR] += second.parts[4]
    return Location(bias + own.values + second.values, reasons)


def _robust_fit(
    seen: KnownDays, inputs: list[Input], target: Floats, ridge: Ridge
) -> tuple[Prediction, Prediction]:
    """With Huber's weights, which are lower still in turbulent times."""
    size, unit = usual_size(seen, target)
    weights = np.sqrt(unit / size) / np.maximum(np.abs(target) / (HUBER * size), 1)
    weights[seen.bridge | seen.year_end] /= 2  # what holds on these days holds on few others
    return walk_forward(inputs, target, weights, unit, seen.gap, ridge)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.zeros_like(part), where=whole != 0))
