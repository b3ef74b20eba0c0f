"""A folder of downloads that overlap and revise each other, read as if it were one file.

The newer download is told from the content and the name alone. A file's date changes when its
folder is copied or checked out, and a study must give the same numbers afterwards.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dispatch.inputs.folders import name_order
from dispatch.inputs.timeseries.columns import SIDES, Side
from dispatch.inputs.timeseries.joining import differ, join, ranked, step_of
from dispatch.inputs.timeseries.load_file import LoadFile
from dispatch.system.horizon import describe_instant
from dispatch.system.profiles import Profile, joint_sheet
from dispatch.tables.words import counted
from dispatch.wording import amount, listing

_MOST_DESCRIBED = 4
"""Of a folder with more files, the notes say only how the newest were read."""
_LARGEST_REVISION = 0.2
"""Files that typically differ by more than this share are unlikely to hold the same load."""
_FEWEST_COMPARED = 6


def newest_last(profiles: Sequence[Profile]) -> list[Profile]:
    """Sort downloads of one column by how far their values reach, and then by name."""
    return sorted(profiles, key=lambda profile: (_reach(profile), name_order(profile.source)))


def as_one_file(folder: str, parts: Sequence[LoadFile]) -> LoadFile:
    """Join a folder's downloads of load. The notes and warnings do not grow with their number."""
    pieces = {side: found for side in SIDES if (found := _newest_last(parts, side))}
    sides = {side: replace(join(found, folder), sheet=None) for side, found in pieces.items()}
    newest = {found[-1].source for found in pieces.values()}
    described = [p for p in parts if len(parts) <= _MOST_DESCRIBED or p.file.label in newest]
    summary = [f"{counted(len(parts), 'file')} read."]
    if len(described) < len(parts):
        summary.append("Only the newest are described.")
    for side, found in pieces.items():
        summary += revisions(found, sides[side], side)
    used = {label for found in pieces.values() for label in _contributors(found)}
    if len(idle := [p.file.label for p in parts if p.file.label not in used]) > _MOST_DESCRIBED:
        summary.append(f"{listing(idle, 3)} add nothing to the others, and only take time to read.")
    doubts = (doubt for side in pieces for doubt in _mismatches(pieces[side], sides[side], side))
    return replace(
        parts[0],
        sheet=joint_sheet(part.sheet for part in parts),
        sides=sides,
        timezone=next((part.timezone for part in parts if part.timezone), None),
        notes=(f"{folder}: {' '.join(summary)}", *(n for part in described for n in part.notes)),
        warnings=(*_shared_warnings(parts), *doubts),
        hint=next((part.hint for part in parts if part.hint), None),
    )


def revisions(profiles: Sequence[Profile], joined: Profile, what: str) -> Iterator[str]:
    """One sentence on all the values that gave way to another download's."""
    revised, largest = set[int](), 0.0
    for profile in profiles:
        final = joined.average(profile.starts, profile.ends)
        changed = differ(final, profile.values)
        revised.update(profile.starts[changed].tolist())
        largest = np.abs(final[changed] - profile.values[changed]).max(initial=largest)
    if revised:
        rule = "the newer download wins"
        if len(set(map(step_of, ranked(profiles)))) > 1:
            rule = "the finer step wins, and then the newer download"
        yield (
            f"They differ on the {what} in {counted(len(revised), 'interval')}, by up to "
            f"{amount(largest)}: {rule}, and the newest is {profiles[-1].source}."
        )


def _newest_last(parts: Sequence[LoadFile], side: Side) -> list[Profile]:
    """If one side reaches equally far in two files, their other sides tell which is newer."""

    def newness(part: LoadFile) -> tuple[object, ...]:
        reaches = (_reach(part.sides[s]) if s in part.sides else -np.inf for s in (side, *SIDES))
        return *reaches, name_order(part.file.label)

    return [part.sides[side] for part in sorted(parts, key=newness) if side in part.sides]


def _contributors(profiles: Sequence[Profile]) -> set[str]:
    """The files that win somewhere, found by joining their positions in place of their values."""
    marked = [replace(p, values=np.full(len(p.values), float(at))) for at, p in enumerate(profiles)]
    return {profiles[int(at)].source for at in np.unique(join(marked, "").values)}


def _reach(profile: Profile) -> float:
    """When the last value ends. Zeros do not count, since some sources fill the future with 0."""
    ends = profile.ends[profile.values != 0]
    return float(ends[-1]) if len(ends) else -np.inf


def _mismatches(profiles: Sequence[Profile], joined: Profile, what: str) -> Iterator[str]:
    """Warn, once, of differences that no revision explains."""
    for profile in reversed(profiles):
        final = joined.average(profile.starts, profile.ends)
        changed = differ(final, profile.values) & (profile.values != 0)
        if changed.sum() < _FEWEST_COMPARED:
            continue
        own, final = profile.values[changed], final[changed]
        if np.median(np.abs(final - own)) > _LARGEST_REVISION * np.abs(profile.values).mean():
            start, end = profile.starts[changed][0], profile.ends[changed][-1]
            rivals = (p for p in ranked(profiles) if p.starts[0] < end and p.ends[-1] > start)
            winner = [rival for rival in rivals if rival is not profile][-1]
            yield (
                f"{winner.place}: Its {what} averages {amount(final.mean())} MW where it replaces "
                f"{amount(own.mean())} MW in {profile.place}, from "
                f"{describe_instant(int(start), 'UTC')}. If one of the two is for another area or "
                "in another unit, move it out of the folder."
            )
            return


def _shared_warnings(parts: Sequence[LoadFile]) -> Iterator[str]:
    """Each warning once, with the files that it is about."""
    places: dict[str, list[str]] = {}
    for part in parts:
        for warning in part.warnings:
            text = warning.removeprefix(f"{part.file.place}: ")
            places.setdefault(text, []).append(part.file.place)
    return (f"{listing(files, 1)}: {text}" for text, files in places.items())
