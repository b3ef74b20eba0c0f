"""Values without a solver's noise, which is no part of a result and must not be shown as one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dispatch.arrays import Floats
from dispatch.reporting.charts import Heatmap, Plot

SHOWN_DECIMALS = 4
"""On screen and in figures. That is 100 W, and the noise lies some digits below it."""


def rounded_table(table: pd.DataFrame, decimals: int = SHOWN_DECIMALS) -> pd.DataFrame:
    rounded = table.copy(deep=False)
    for name in table.select_dtypes("floating"):
        if not _is_tiny(str(name)):
            rounded[name] = _rounded(table[name], decimals)
    return rounded


def rounded_panel(panel: Plot | Heatmap) -> Plot | Heatmap:
    """Round a chart's values, since an axis would otherwise zoom in on the noise of a flat line."""
    if isinstance(panel, Heatmap):
        return replace(panel, values=_rounded(panel.values))
    if panel.log:
        return panel
    series = [replace(s, values=_rounded(s.values), low=_rounded(s.low)) for s in panel.series]
    return replace(panel, series=series)


def _rounded(values: ArrayLike, decimals: int = SHOWN_DECIMALS) -> Floats:
    rounded: Floats = np.asarray(values, dtype=float).round(decimals)
    return rounded + 0.0  # which turns −0 into 0


def _is_tiny(name: str) -> bool:
    """Columns whose whole meaning lies beyond the sixth decimal."""
    return name.endswith(("gap", "density", "normality_p"))
