"""Signs that a load was read in the wrong unit, which no single value would show."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from dispatch.arrays import Floats
from dispatch.inputs.timeseries.columns import Quantity
from dispatch.system.horizon import describe_instant
from dispatch.system.profiles import History

_BLOCK_DAYS = 28
_FEWEST_VALUES = 24
_MOST_BIAS = {"load": 1.6, "net_load": 3.0}
_MOST_SEASONAL_SWING = 3.0
_REMEDY = (
    "Check the files' units, such as MWh a quarter-hour against MW, and set unit under [files]."
)


def scale_warnings(history: History, quantity: Quantity) -> Iterator[str]:
    """Medians over four weeks are compared, so that faults of a few days do not count."""
    size = _BLOCK_DAYS * 24 * 60 // history.step_minutes
    both = ~np.isnan(history.actual_mw + history.forecast_mw)
    actual, forecast = (
        _medians(np.where(both, side, np.nan), size)
        for side in (history.actual_mw, history.forecast_mw)
    )

    def since(block: np.intp) -> str:
        instant = history.start + int(block) * size * history.step_minutes * 60
        return f"in the weeks from {describe_instant(instant, 'UTC')[:10]}"

    apart = np.nan_to_num(np.maximum(actual / forecast, forecast / actual))
    if apart.max() > _MOST_BIAS[quantity]:
        at = apart.argmax()
        yield (
            f"{history.source}: The actual is about {actual[at]:,.0f} MW and the forecast "
            f"{forecast[at]:,.0f} MW {since(at)}, a factor of {apart[at]:,.1f}. {_REMEDY}"
        )
    elif quantity == "load" and apart.any():
        low, high = np.nanargmin(actual), np.nanargmax(actual)
        if actual[high] > _MOST_SEASONAL_SWING * actual[low]:
            yield (
                f"{history.source}: The load is about {actual[low]:,.0f} MW {since(low)}, but "
                f"{actual[high]:,.0f} MW {since(high)}. {_REMEDY}"
            )


def _medians(values: Floats, size: int) -> Floats:
    """Of each block's magnitudes; NaN where it has too few, or they are zero."""
    blocks = (np.abs(values[first : first + size]) for first in range(0, len(values), size))
    known = (block[~np.isnan(block)] for block in blocks)
    medians = np.array([np.median(part) if len(part) >= _FEWEST_VALUES else 0.0 for part in known])
    return np.where(medians > 0, medians, np.nan)
