"""Group plants for a chart, and colour each group as planners are used to."""

import colorsys
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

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
_OLIVE = "#8a9a2b"
_SPARE = (
    *(charts.BLUE, charts.ORANGE, charts.GREEN, charts.PURPLE, charts.RED, charts.SKY),
    *(charts.BROWN, charts.GOLD, "#c2187a", "#b5e61d", "#17616b", "#f2b880", "#7fdcc8"),
    *("#e6a3cb", "#5c2a18", "#3d3f8f", _OLIVE, charts.PALE),
)
"""Each differs clearly from the one before, since they often lie side by side."""
_GOLDEN_TURN = (3 - 5**0.5) / 2
OTHER_PURCHASES, OTHER_SALES = "Other purchases", "Other sales"
HEAT_COLOURS = dict(
    zip(HEAT_SOURCES, (charts.ORANGE, charts.BROWN, _OLIVE, charts.BLUE), strict=True)
)


def colours_for(names: Sequence[str], taken: Sequence[str] = ()) -> list[str]:
    """A fuel's customary colour where its name tells, and otherwise one that is still free."""
    chosen: dict[int, str] = {}
    for index, name in enumerate(names):
        for colour, words in _CUSTOMARY.items():
            if colour not in chosen.values() and any(word in name.casefold() for word in words):
                chosen.setdefault(index, colour)
    used = {*taken, *chosen.values()}
    free = (colour for colour in _spare_colours() if colour not in used)
    return [chosen.get(index) or next(free) for index in range(len(names))]


def _spare_colours() -> Iterator[str]:
    """After the chosen ones come as many as are needed, each far in hue from the last."""
    yield from _SPARE
    for at in count():
        shares = colorsys.hls_to_rgb(at * _GOLDEN_TURN % 1, (0.35, 0.5, 0.68)[at % 3], 0.55)
        yield "#" + bytes(round(255 * share) for share in shares).hex()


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
    layers = at_most(traded, most, OTHER_PURCHASES)
    if len(layers) < len(traded):
        others = np.array([mw for name, mw in traded.items() if name not in layers])
        layers[OTHER_PURCHASES] = np.maximum(others, 0).sum(axis=0)
        layers[OTHER_SALES] = np.minimum(others, 0).sum(axis=0)
    return layers
