"""Buses and islands that plain arithmetic shows to be out of balance, whatever the plan."""

from collections.abc import Iterator
from itertools import compress, islice

import numpy as np

from dispatch.arrays import Bools, Floats, rows_with, sums_by
from dispatch.fleet.common.conflicts import Capability, exceeds, literal, worst_shortage
from dispatch.fleet.grid.network import Grid
from dispatch.fleet.grid.topology import islands
from dispatch.wording import named

_MOST_CONFLICTS = 8


def conflicts(grid: Grid, fleet: Capability, exact_mw: Floats) -> Iterator[str]:
    """Where a zone's mismatch is priced, its buses can draw anything."""
    if len(grid.names) < 2:
        return
    drawn_mw = np.where(grid.shares != 0, grid.shares * exact_mw[grid.bus_zones], 0.0)
    own = np.array([grid.load_mw + drawn_mw, *(grid.at_buses(each["net_mw"]) for each in fleet)])
    found = list(islice(_of_islands(grid, own), _MOST_CONFLICTS))
    yield from found or islice(_of_buses(grid, *own), _MOST_CONFLICTS)


def _of_islands(grid: Grid, own: Floats) -> Iterator[str]:
    """`own` is each bus's load, and the least and the most of its plants."""
    lines, found = grid.lines, dict[bytes, Bools]()
    for intervals, island in islands(lines, len(grid.names)):
        hours = np.isin(np.arange(len(grid.horizon)), intervals)
        load, least, most = (sums_by(island, mw, island.max() + 1) for mw in own)
        for row in reversed(rows_with((exceeds(load, most) | exceeds(least, load)) & hours)):
            if not (inside := island == row).all():
                found[inside.tobytes()] = found.get(inside.tobytes(), hours) | hours
    for key, hours in found.items():
        inside = np.frombuffer(key, dtype=bool)
        out = named(compress(lines.names, inside[lines.start] != inside[lines.end]))
        cause = f"With {out} out" if out else "With no line to the rest"
        subject = literal(f"{cause}, {_island_of(grid, inside)}")
        yield from _told(
            grid, subject, "its plants", *np.where(hours, own[:, inside].sum(axis=1), 0)
        )


def _island_of(grid: Grid, inside: Bools) -> str:
    names = named(compress(grid.names, inside))
    return f"the bus {names}" if inside.sum() == 1 else f"the island of {names}"


def _of_buses(grid: Grid, load: Floats, least: Floats, most: Floats) -> Iterator[str]:
    lines, count = grid.lines, len(grid.names)
    most = (
        most
        + sums_by(lines.end, lines.max_mw, count)
        + sums_by(lines.start, lines.reverse_mw, count)
    )
    outward = sums_by(lines.start, lines.max_mw, count) + sums_by(
        lines.end, lines.reverse_mw, count
    )
    for bus in rows_with(exceeds(load, most) | exceeds(least - outward, load)):
        own = named(compress(lines.names, (lines.start == bus) | (lines.end == bus)))
        subject, means = f"The bus '{grid.names[bus]}'", f"its plants and lines ({own})"
        bounds = least[bus] - outward[bus], most[bus]
        yield from _told(grid, literal(subject), literal(means), load[bus], *bounds)


def _told(
    grid: Grid, subject: str, means: str, load: Floats, least: Floats, most: Floats
) -> Iterator[str]:
    text = (
        f"{subject} cannot be supplied for {{when}}: at {{at}} its load is {{needed}} MW, but "
        f"{means} can give at most {{possible}} MW. Add {{gap}} MW of supply or of lines, or lower "
        "its load."
    )
    yield from worst_shortage(grid.horizon, load, most, text)
    text = (
        f"{subject} has too much power for {{when}}: at {{at}} its load is {{possible}} MW, but "
        f"{means} leave at least {{needed}} MW. Take {{gap}} MW offline, or add as much of lines."
    )
    yield from worst_shortage(grid.horizon, least, load, text)
