"""Group plants for a chart, and colour each group as planners are used to."""

from collections.abc import Mapping, Sequence

import numpy as np

from dispatch.analysis.totals import HEAT_SOURCES
from dispatch.arrays import Floats
from dispatch.reporting import charts

_CUSTOMARY = {
    charts.BROWN: ("lignite", "braunkohle"),
    "#59636e": ("coal", "kohle", "charbon"),
    charts.ORANGE: ("gas", "gaz"),
    charts.PURPLE: ("nuclear", "kern", "uran"),
    charts.GREEN: ("bio", "wind"),
    charts.GOLD: ("solar", "pv"),
}
_SPARE = (
    *(colour for colour in charts.PALETTE if colour != charts.GREY),  # which is too like coal's
    *("#17616b", charts.PALE, "#a8326e", "#8a9a2b", "#7fc8a9", "#f2b880", "#b9a0d6", "#3d3f8f"),
)
HEAT_COLOURS = dict(
    zip(HEAT_SOURCES, (charts.ORANGE, charts.BROWN, charts.GREEN, charts.BLUE), strict=True)
)


def colours_for(names: Sequence[str], taken: Sequence[str] = ()) -> list[str]:
    """A fuel's customary colour where its name tells, and otherwise one that is still free."""
    chosen: dict[int, str] = {}
    for index, name in enumerate(names):
        for colour, words in _CUSTOMARY.items():
            if colour not in chosen.values() and any(word in name.casefold() for word in words):
                chosen.setdefault(index, colour)
    free = [colour for colour in _SPARE if colour not in (*taken, *chosen.values())]
    others = [index for index in range(len(names)) if index not in chosen]
    chosen.update({index: free[at % len(free)] for at, index in enumerate(others)})
    return [chosen[index] for index in range(len(names))]


def summed_by(labels: Sequence[str], rows: Floats) -> dict[str, Floats]:
    groups: dict[str, Floats] = {}
    for label, row in zip(labels, rows, strict=True):
        groups[label] = groups.get(label, 0.0) + row
    return groups


def at_most(groups: Mapping[str, Floats], most: int, rest: str) -> dict[str, Floats]:
    """The largest groups in their own order, and the others as one."""
    if len(groups) <= most:
        return dict(groups)
    largest = sorted(groups, key=lambda name: -np.abs(groups[name]).sum())[: most - 1]
    labels = [name if name in largest else rest for name in groups]
    merged = summed_by(labels, np.array(list(groups.values())))
    return {name: merged[name] for name in sorted(merged, key=lambda name: name == rest)}


def trade_layers(names: Sequence[str], traded_mw: Floats, most: int) -> dict[str, Floats]:
    """The largest by name, and the others as two layers, so that sales do not cancel purchases."""
    traded = summed_by(names, traded_mw)
    layers = at_most(traded, most, "Other purchases")
    if len(layers) < len(traded):
        others = np.array([mw for name, mw in traded.items() if name not in layers])
        layers["Other purchases"] = np.maximum(others, 0).sum(axis=0)
        layers["Other sales"] = np.minimum(others, 0).sum(axis=0)
    return layers
