"""Several files' values of one thing as a single profile."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from dispatch.arrays import Bools, Floats, Ints
from dispatch.inputs.timeseries.steps import coarsest_step
from dispatch.system.horizon import describe_instant
from dispatch.system.profiles import Profile, joint_sheet
from dispatch.tables.words import counted

_ROUNDING = 1e-4
"""Values that differ by less than this share agree: exports round differently."""


def join(profiles: Sequence[Profile], source: str) -> Profile:
    """Join profiles. Where several have a value, the finer step wins, and then the later file."""
    order, sheet = ranked(profiles), joint_sheet(profile.sheet for profile in profiles)
    if not order:
        nothing = np.empty(0, dtype=np.int64)
        return Profile(nothing, nothing, np.empty(0), source, sheet=sheet)
    if len(order) == 1:
        return replace(order[0], source=source, sheet=sheet)
    edges = edges_of(order)
    values = np.full(len(edges) - 1, np.nan)
    for profile in order:
        first, last = edges.searchsorted([profile.starts[0], profile.ends[-1]])
        own = profile.average(edges[first:last], edges[first + 1 : last + 1])
        values[first:last] = np.where(np.isnan(own), values[first:last], own)
    return without_gaps(Profile(edges[:-1], edges[1:], values, source, order[-1].column, sheet))


def edges_of(profiles: Sequence[Profile]) -> Ints:
    """Every instant at which a period starts or ends, in order."""
    edges = np.sort(np.concatenate([part for one in profiles for part in (one.starts, one.ends)]))
    return np.asarray(edges[np.diff(edges, prepend=edges[0] - 1) > 0])


def differ(new: Floats, old: Floats) -> Bools:
    """Where both have a value, and those are further apart than rounding explains."""
    return np.asarray(~(np.isnan(new) | np.isnan(old) | np.isclose(new, old, _ROUNDING, 0)))


def without_gaps(profile: Profile) -> Profile:
    known = ~np.isnan(profile.values)
    starts, ends, values = profile.starts[known], profile.ends[known], profile.values[known]
    return replace(profile, starts=starts, ends=ends, values=values)


def disagreements(profiles: Sequence[Profile], what: str) -> Iterator[str]:
    """A warning for each pair of files that give different values for the same time."""
    for loser, winner in combinations(ranked(profiles), 2):
        if loser.starts[0] >= winner.ends[-1] or winner.starts[0] >= loser.ends[-1]:
            continue
        differences = np.abs(winner.average(loser.starts, loser.ends) - loser.values)
        differing = np.flatnonzero(differences > _ROUNDING * np.abs(loser.values))
        if len(differing):
            first = describe_instant(int(loser.starts[differing[0]]), "UTC")
            yield (
                f"{loser.place} and {winner.place} disagree on the {what} in "
                f"{counted(len(differing), 'interval')}, from {first} and by up to "
                f"{differences[differing].max():,.6g}. {winner.place} wins."
            )


def ranked(profiles: Sequence[Profile]) -> list[Profile]:
    """The profiles that hold values, sorted so that a later one wins where they overlap."""
    filled = [profile for profile in profiles if len(profile.values)]
    if len(filled) < 2:
        return filled
    return sorted(filled, key=lambda profile: -step_of(profile))


def step_of(profile: Profile) -> int:
    return coarsest_step(profile.starts, profile.ends)
