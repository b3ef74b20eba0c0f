"""Round away the solver's numerical noise, so that it is not shown as part of a result."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dispatch.arrays import Floats
from dispatch.reporting.charts import Heatmap, Plot

SHOWN_DECIMALS = 4
"""The decimals on screen and in figures. That is 100 W, some digits above the noise."""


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
    """Whether a column's values are so small that rounding would erase them."""
    return name.endswith(("gap", "density", "normality_p"))
