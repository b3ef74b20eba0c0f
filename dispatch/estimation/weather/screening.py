"""Finding wind and solar history that cannot be real.

The load's rules for outliers do not fit: output rests at zero or at full power for hours, and an
error may be as large as the plant.
"""

from typing import NamedTuple

import numpy as np

from dispatch.arrays import Bools, Floats, runs
from dispatch.estimation.outliers import quantiles
from dispatch.estimation.runs import SAME_MW, mark
from dispatch.estimation.screening import stuck_and_copied
from dispatch.estimation.timeline import Timeline
from dispatch.system.profiles import History

_MIN_DAYS = 7
"""Fewer days than this cannot show what is usual."""
_IDLE, _FULL = 0.02, 0.95
"""Below and above these shares of its peak, output may well stay constant."""
_APART = 3.0
"""Weather never parts the two series by this factor throughout, or this far above the peak."""
_ABSURD = 25.0
"""In multiples of the peak. Even if both series agree on such a value, it is in another unit."""
_SLIP_PAUSE_H = 24
"""In a calm, a value in the wrong unit may look plausible for this long."""
_MIN_DROP_OUT_H = 48
_EXPECTED = 0.1
"""An idle spell is no calm if the other series averages this share of the peak."""


class Faults(NamedTuple):
    unit: Bools
    """Where a value is in another unit."""
    any: Bools


def faulty(actual: Floats, forecast: Floats, max_mw: Floats, timeline: Timeline) -> Faults:
    """Mark stuck values, copies of the forecast, slips of the unit and long drop-outs."""
    step_h, capped = timeline.horizon.step_h, np.minimum(forecast, max_mw)
    paired = ~np.isnan(actual + forecast) & (max_mw > 0)
    if paired.sum() * step_h < _MIN_DAYS * 24:
        return Faults(*np.zeros((2, len(paired)), dtype=bool))
    (of_actual, actual_peak), (of_forecast, forecast_peak) = (
        _common_and_peak(values[paired]) for values in (actual, forecast)
    )
    # A `max_mw` far below the forecast explains small actuals, but not large ones.
    if of_actual > _APART * of_forecast or _common_and_peak(capped[paired])[0] > _APART * of_actual:
        return Faults(paired, paired)
    peak = min(actual_peak, forecast_peak)

    smaller, larger = np.minimum(actual, capped), np.fmax(actual, capped)
    too_large = (larger > _APART * np.maximum(smaller, peak)) | (larger > _ABSURD * peak)
    found = _bridged(too_large, _SLIP_PAUSE_H / step_h)
    # Full output was lower before capacity was added.
    highest = np.fmin(np.fmax.accumulate(np.where(found, np.nan, actual)), peak)
    full = np.minimum(_FULL * highest, max_mw - SAME_MW)
    found |= _constant(actual, forecast, full, _IDLE * peak, timeline)
    for one, other in ((actual, capped), (forecast, actual)):
        found |= _drop_outs(one, other, peak, _MIN_DROP_OUT_H / step_h)
    return Faults(too_large, found)


def _common_and_peak(values: Floats) -> tuple[float, float]:
    """A fairly high output and about the highest, even if a tenth of the values are absurd."""
    common, high = quantiles(values, 0.85, 0.995)
    return common, high if high < _ABSURD * common or common <= 0 else 2 * common


def _bridged(marked: Bools, longest: float) -> Bools:
    """Also mark the pauses between marks, up to `longest` intervals."""
    pauses = runs(~marked)
    inner = (pauses[:, 0] > 0) & (pauses[:, 1] < len(marked))
    return marked | mark(pauses[inner & (pauses[:, 1] - pauses[:, 0] <= longest)], len(marked))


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
