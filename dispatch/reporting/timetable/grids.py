"""One day's figures as tables that fit across a sheet of A4."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from dispatch.arrays import Bools, Ints
from dispatch.reporting.naming import unused_name
from dispatch.reporting.page import Block, Grid
from dispatch.reporting.words import count, number, shorten_apart
from dispatch.wording import listing

OFF = "off"
_PAGE_WIDTH = 100
"""In digits of the printed table, also where the computer has only a wide font."""
_PADDING = 1.5
_LONGEST_NAME = 44
_MOST_COLUMNS = 320
_MOST_LISTED = 320
_MOST_IN_A_SENTENCE = 60
_OPEN_BLOCKS = 3

_Column = tuple[str, list[str]]


@dataclass(frozen=True)
class DayFigures:
    """The rounded figures of plants that make up one total, for one day."""

    names: Sequence[str]
    clock: Sequence[str]
    rounded: Ints
    """In units of the last decimal."""
    off: Bools
    decimals: int

    @property
    def moves(self) -> Bools:
        """Which plants change their figure, start or stop."""
        changes = (np.diff(self.rounded) != 0) | np.diff(self.off)
        return np.asarray(changes.any(axis=1))

    @property
    def size(self) -> int:
        """How many cells it takes to show the plants that move."""
        return int(self.moves.sum()) * len(self.clock)

    def texts(self, figures: Ints) -> list[str]:
        return [number(each / 10**self.decimals, self.decimals) for each in figures.tolist()]

    def cells(self, row: int) -> list[str]:
        texts = zip(self.texts(self.rounded[row]), self.off[row], strict=True)
        return [OFF if is_off else text for text, is_off in texts]


def figure_blocks(day: DayFigures, title: str) -> Iterator[Block]:
    """Plants that move have a column each. The others are listed, and share one column."""
    moving = np.flatnonzero(day.moves)
    if not moving.size:
        total = day.texts(day.rounded.sum(axis=0))[0]
        yield from _unchanging(day, title, f"{title}: {total} in all.")
        return
    swings = np.ptp(day.rounded[moving], axis=1)
    shown = np.sort(moving[np.argsort(-swings, kind="stable")[:_MOST_COLUMNS]])
    if len(shown) < len(moving):
        yield (
            f"Of the {count(len(moving), 'plant')} whose figures change, the {len(shown)} that "
            "move most have a column. The tables beside the report have them all."
        )
    columns = _columns(day, shown)
    blocks, plants = _split(day.clock, columns), {label for label, _ in columns[: len(shown)]}
    for at, block in enumerate(blocks, start=1):
        own = [label for label, _ in block if label in plants] or ["the total"]
        span = " to ".join(dict.fromkeys([own[0], own[-1]]))
        yield Grid.of(
            f"{title}, part {at} of {len(blocks)}: {span}" if len(blocks) > 1 else title,
            {unused_name("Time", [name for name, _ in block]): day.clock, **dict(block)},
            folded=len(blocks) > _OPEN_BLOCKS,
            layout="timetable",
        )
    yield from _unchanging(day, title)


def _columns(day: DayFigures, shown: Ints) -> list[_Column]:
    labels = shorten_apart([day.names[row] for row in shown], _LONGEST_NAME)
    columns = [(label, day.cells(row)) for label, row in zip(labels, shown, strict=True)]
    if (rest := np.delete(day.rounded, shown, axis=0).sum(axis=0)).any():
        columns.append((unused_name("Other plants", labels), day.texts(rest)))
    return [*columns, (unused_name("All plants", labels), day.texts(day.rounded.sum(axis=0)))]


def _split(clock: Sequence[str], columns: list[_Column]) -> list[list[_Column]]:
    """Use as few blocks as fit the page, and make them about equally wide."""
    room, widths = _PAGE_WIDTH - _width("Time", clock), [_width(*column) for column in columns]

    def filled_up_to(most: float) -> list[list[_Column]]:
        blocks: list[list[_Column]] = []
        used = np.inf
        for column, width in zip(columns, widths, strict=True):
            if used + width > most:
                blocks.append([])
                used = 0.0
            blocks[-1].append(column)
            used += width
        return blocks

    fewest = filled_up_to(room)
    narrower = map(filled_up_to, range(ceil(sum(widths) / len(fewest)), int(room)))
    return next((blocks for blocks in narrower if len(blocks) == len(fewest)), fewest)


def _width(header: str, cells: Sequence[str]) -> float:
    """A header is in smaller, bold type, and wraps between its words."""

    def letter_width(letter: str) -> float:
        is_wide = letter in "MWm" or unicodedata.east_asian_width(letter) == "W"
        return 1.5 if is_wide else 1.05 if letter.isupper() or letter.isdigit() else 0.85

    words = (sum(map(letter_width, word)) for word in header.split(" "))
    return max(*words, *map(len, cells)) + _PADDING


def _unchanging(day: DayFigures, title: str, opening: str = "") -> Iterator[Block]:
    """The plants that keep one figure all day. Many of them are folded away."""
    groups: dict[str, list[str]] = {"Constant": [], "Off": [], "At zero": []}
    for row in (rows := np.flatnonzero(~day.moves).tolist()):
        if day.rounded[row, 0]:
            groups["Constant"].append(
                f"{day.names[row]} at {day.texts(day.rounded[row, :1])[0]} MW"
            )
        else:
            groups["Off" if day.off[row, 0] else "At zero"].append(day.names[row])
    lists = {state: listing(plants, _MOST_LISTED) for state, plants in groups.items() if plants}
    is_long = len(rows) > _MOST_IN_A_SENTENCE
    told = [f"{state} throughout: {plants}." for state, plants in lists.items() if not is_long]
    if text := " ".join([opening, *told]).strip():
        yield text
    if is_long:
        columns = {"Throughout": list(lists), "Plants": list(lists.values())}
        heading = f"{title}: {count(len(rows), 'plant')} with one figure all day"
        yield Grid.of(heading, columns, text_columns=(0, 1), folded=True)
