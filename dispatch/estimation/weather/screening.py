"""Finding wind and solar history that cannot be real.

The load's rules for outliers do not fit: output rests at zero or at full power for hours, and an
error may be as large as the plant.
"""

import numpy as np

from dispatch.arrays import Bools, Floats, runs
from dispatch.estimation.outliers import quantiles
from dispatch.estimation.runs import mark
from dispatch.estimation.screening import stuck_and_copied
from dispatch.estimation.timeline import Timeline
from dispatch.system.profiles import History

_MIN_VALUES = 48
_IDLE, _FULL = 0.02, 0.95
"""Below and above these shares of its peak, output may well stay constant."""
_TOO_LARGE = 5.0
"""In multiples of the peak."""
_MIN_DROP_OUT_H = 48
_EXPECTED = 0.1
"""An idle spell is no calm if the other series averages this share of the peak."""


def faulty(actual: Floats, forecast: Floats, max_mw: Floats, timeline: Timeline) -> Bools:
    """Mark stuck values, copies of the forecast, slips of the unit and long drop-outs."""
    paired = ~np.isnan(actual + forecast)
    peaks = [_peak(values[paired]) for values in (actual, forecast)]
    peak = min(peaks)
    if paired.sum() < _MIN_VALUES or not max(peaks):
        return np.zeros_like(paired)
    if max(peaks) > _TOO_LARGE**2 * peak:
        return paired  # the two series do not share a unit

    found = np.fmax(np.abs(actual), np.abs(forecast)) > _TOO_LARGE * max(peaks)
    found |= _constant(actual, forecast, np.minimum(_FULL * peak, max_mw), _IDLE * peak, timeline)
    capped = np.minimum(forecast, max_mw)
    least = _MIN_DROP_OUT_H / timeline.horizon.step_h
    for one, other in ((actual, capped), (forecast, actual)):
        found |= _drop_outs(one, other, peak, least)
    return found


def _peak(values: Floats) -> float:
    """About the highest output, even if a fifth of the values are in too small a unit."""
    positive = values[values > 0]
    if not positive.size:
        return 0.0
    common, high = quantiles(positive, 0.75, 0.99)
    return high if high < _TOO_LARGE**2 * common else 2 * common


def _constant(
    actual: Floats, forecast: Floats, full: Floats, idle: float, timeline: Timeline
) -> Bools:
    """Apply the load's rules for stuck and copied values, between idle and full output."""
    actual, forecast = (
        np.where((mw > idle) & (mw < full), mw, np.nan) for mw in (actual, forecast)
    )
    horizon, start = timeline.horizon, int(timeline.starts[0])
    # A forecast may be flat for a day, so only the actual and the error are held to the rules.
    unknown = np.full_like(forecast, np.nan)
    history = History(start, horizon.step_minutes, actual, unknown, actual - forecast, "")
    found = stuck_and_copied(history, offsets_from=-np.inf)
    return mark(np.array([fault[:2] for fault in found], dtype=np.int64), len(actual))


def _drop_outs(values: Floats, other: Floats, peak: float, least: float) -> Bools:
    """Mark where one series idles for at least `least` intervals, while the other does not."""
    spells = runs(values <= _IDLE * peak)
    spells = spells[spells[:, 1] - spells[:, 0] >= least]
    means = np.array([np.nan_to_num(other[first:after]).mean() for first, after in spells])
    return mark(spells[means > _EXPECTED * peak], len(values))
