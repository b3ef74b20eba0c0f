"""Following a large, lasting shift, such as the loss of a big consumer.

A window holds too few of these to learn from. A regression would fade one out as quickly as an
everyday miss, so the rule here is fixed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats
from dispatch.estimation.conditional.intraday.latest_misses import LatestMisses
from dispatch.estimation.conditional.tables import day_mean, filled, lagged

_SPAN_H = 6
_RARE = 0.99
"""A shift counts once it is larger than on this share of past days."""
_THRESHOLD_RANGE = (1.5, 3.0)
_RAMP = 1.5
"""It counts in full this far above the threshold. This and the range are in predicted scales."""
_HALF_LIFE_H = 24
_DOUBT = 0.2
"""The mean absolute miss that following a shift adds, as a share of the shift."""


@dataclass(frozen=True)
class Shift:
    """Tables for the slots after the origin, with a row for each day."""

    location: Floats
    """The error if the shift holds."""
    weight: Floats
    """How much that counts against the regression, from 0 to 1."""
    scale: Floats
    """What it adds to the scale, in quadrature."""

    @classmethod
    def of(cls, latest: LatestMisses) -> Shift:
        size, evidence = _size_and_evidence(latest)
        threshold = np.clip(np.quantile(evidence[:-1], _RARE), *_THRESHOLD_RANGE)
        belief = np.clip((evidence - threshold) / _RAMP, 0, 1)
        # The next day's location has learnt part of the shift already, so build on the origin's.
        unshifted = filled(lagged(latest.location, latest.news.days_ago))[:, latest.ahead]
        return cls(
            location=unshifted + size,
            weight=belief * 0.5 ** (latest.lead_h / _HALF_LIFE_H),
            scale=_DOUBT * belief * np.abs(size),
        )


def _size_and_evidence(latest: LatestMisses) -> tuple[Floats, Floats]:
    """Each day's shift in MW, and how much of it the last hours share on average, in scales."""
    hourly = latest.last_hours(latest.miss)
    hourly = hourly[:, ~np.isnan(hourly[-1])][:, :_SPAN_H]
    hourly = filled(np.pad(hourly, ((0, 0), (0, _SPAN_H - hourly.shape[1]))))
    # The median of three ignores one wild hour, and a shift that has ended counts no longer.
    median, last = np.median(hourly[:, :3], axis=1, keepdims=True), hourly[:, :1]
    size = np.clip(median, np.minimum(last, 0), np.maximum(last, 0))
    shared = day_mean(np.minimum(hourly * np.sign(size), np.abs(size)))
    return size, filled(shared / day_mean(latest.last_hours(latest.scale)[:, :_SPAN_H]))
