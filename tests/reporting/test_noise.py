"""A solver's noise is shown nowhere: a noisy chart is the same as the clean one."""

import numpy as np
import pandas as pd
import pytest

from dispatch.reporting.charts import Axis, Figure, Heatmap, Plot, Series
from dispatch.reporting.drawing import draw
from dispatch.reporting.noise import rounded_table
from dispatch.ui.parts.charts import chart_of

AXIS = Axis.of_names("", ["a", "b", "c"])
NOISE = np.array([9e-9, -2e-7, 1e-5])
PANELS = {
    "zero": lambda noise: Plot(AXIS, "MW", [Series("Pump", noise)]),
    "flat": lambda noise: Plot(AXIS, "EUR/MWh", [Series("Price", 50 + noise)]),
    "band": lambda noise: Plot(AXIS, "MW", [Series("Band", noise, style="band", low=-noise)]),
    "map": lambda noise: Heatmap(AXIS, ["Lake"], noise[None], "MW"),
}


@pytest.mark.parametrize("panel", PANELS.values(), ids=PANELS)
def test_noise_changes_neither_a_figure_nor_the_pages_chart(panel):
    noisy, clean, real = (panel(values) for values in (NOISE, np.zeros(3), 100 * NOISE))
    picture = draw(Figure("f", "", [clean]))
    assert draw(Figure("f", "", [noisy])) == picture
    assert draw(Figure("f", "", [real])) != picture
    assert chart_of(noisy, 300).to_dict()["datasets"] == chart_of(clean, 300).to_dict()["datasets"]


def test_a_table_loses_its_noise_but_not_its_gap():
    table = pd.DataFrame({"name": list("abc"), "net_mw": NOISE, "gap": NOISE})
    rounded = rounded_table(table)
    assert list(map(str, rounded["net_mw"])) == ["0.0"] * 3
    assert list(rounded["gap"]) == list(table["net_mw"]) == list(NOISE)
