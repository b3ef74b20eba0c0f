"""The error to expect: a regression on many clues, then a second one that learns from its misses."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional import clues
from dispatch.estimation.conditional.analogues import on_similar_days
from dispatch.estimation.conditional.outlook import Outlook
from dispatch.estimation.conditional.ridge import Input, Ridge, walk_forward
from dispatch.estimation.conditional.scale import usual_size
from dispatch.estimation.conditional.tables import day_mean, filled

_FIRST = Ridge(half_life_days=1000, pull_to_zero=15, pull_to_shared=25, width_h=0.7)
_SECOND = Ridge(half_life_days=365, pull_to_zero=30, pull_to_shared=300, width_h=1.5)
_HUBER = 2.0
"""A miss beyond this many times the usual counts for its sign rather than for its size."""
_OVERREACH = "overreach"


@dataclass(frozen=True)
class Location:
    predicted: Floats
    """For every day, from what was known when that day was planned."""
    reasons: dict[str, Floats]
    """The last day's prediction, split by cause."""


def predict_location(outlook: Outlook, unusual: Floats) -> Location:
    residual = outlook.residual
    bias = filled(outlook.recent(residual, 14))
    weights, unit = _robust_weights(outlook, residual - bias)
    inputs = [
        *clues.error_clues(outlook, bias),
        *clues.forecast_clues(outlook, unusual),
        *clues.season_clues(outlook),
        *clues.calendar_clues(outlook),
    ]
    first = walk_forward(inputs, residual - bias, weights, unit, outlook.gap, _FIRST)

    # The first fit's record shows how much of it to believe. Where the errors are mere noise,
    # the second fit takes it all back, down to the long-run average.
    miss = residual - bias - first.predicted
    weights, unit = _robust_weights(outlook, miss)
    missed_lately = outlook.recent(miss, 3)
    inputs = [
        Input(clues.BIAS, bias - filled(outlook.recent(residual, 365)) + first.shared),
        Input(clues.BIAS, first.predicted - first.shared),
        Input(clues.LATEST, missed_lately),
        Input(clues.LATEST, day_mean(missed_lately)),
        Input(clues.SIMILAR, on_similar_days(outlook, miss)),
    ]
    second = walk_forward(inputs, miss, weights, unit, outlook.gap, _SECOND)

    reasons: dict[str, Floats] = defaultdict(lambda: np.zeros(residual.shape[1]))
    for reason, part in [(clues.BIAS, bias[-1]), *first.parts, *second.parts]:
        reasons[reason] += part
    return Location(bias + first.predicted + second.predicted, dict(reasons))


def _robust_weights(outlook: Outlook, miss: Floats) -> tuple[Floats, Floats]:
    """Huber's weights, lower in turbulent times; and each slot's usual miss."""
    size, unit = usual_size(outlook, miss)
    return np.sqrt(unit / size) / np.maximum(np.abs(miss) / (_HUBER * size), 1), unit
