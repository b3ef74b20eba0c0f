"""One series from several files that may overlap, with words on which of them wins."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import combinations

import numpy as np

from dispatch.inputs.timeseries.joining import differ, edges_of, join, ranked, step_of
from dispatch.system.horizon import HOUR, describe_instant
from dispatch.system.profiles import DailyProfile, LayeredProfile, Profile, joint_sheet
from dispatch.tables.words import counted
from dispatch.wording import listing

OVERLAP_OPENING = "Overlap in"
"""What comes before the series' name in each note and warning."""
_MOST_TOLD = 3
"""More overlaps than these are summed up in one sentence."""


@dataclass(frozen=True)
class _Overlap:
    loser: Profile
    winner: Profile
    start: int
    end: int
    differs: bool

    def span(self, timezone: str) -> str:
        start, end = (describe_instant(at, timezone) for at in (self.start, self.end))
        return f"from {start} to {end}"


def join_series(profiles: Sequence[Profile | DailyProfile]) -> Profile | DailyProfile:
    """Dated values win over daily ones, then the finer step, then the later file. No gap wins."""
    if len(profiles) == 1:
        return profiles[0]
    dated, daily = _split(profiles)
    source = ", ".join(dict.fromkeys(profile.source for profile in profiles))
    column, sheet = profiles[0].column, joint_sheet(profile.sheet for profile in profiles)
    joined = replace(join(dated, source), column=column, sheet=sheet)
    if not daily:
        return joined
    hours = reduce(lambda old, new: np.where(np.isnan(new), old, new), (d.values for d in daily))
    day = DailyProfile(hours, source, column, sheet)
    return LayeredProfile(**vars(joined), daily=day) if dated else day


def share_times(first: Profile | DailyProfile, second: Profile | DailyProfile) -> bool:
    """Whether two columns of one table have a value for the same time."""
    if isinstance(first, Profile) and isinstance(second, Profile):
        return _overlap(first, second) is not None
    return bool((~np.isnan(first.values) & ~np.isnan(second.values)).any())


def overlap_notes(profiles: Sequence[Profile | DailyProfile], timezone: str) -> Iterator[str]:
    """Which file wins where."""
    dated, daily = _split(profiles)
    overlaps = _overlaps(dated)
    if len(overlaps) > _MOST_TOLD:
        places = {one.place for each in overlaps for one in (each.loser, each.winner)}
        yield (
            f"{len(places)} files overlap. The finer step wins, and then the later file, so "
            f"{overlaps[-1].winner.place} wins {overlaps[-1].span(timezone)}."
        )
    else:
        for each in overlaps:
            is_finer = step_of(each.winner) < step_of(each.loser)
            yield (
                f"{each.winner.place} wins over {each.loser.place} {each.span(timezone)}, as "
                f"{'it has the finer step' if is_finer else 'the later file'}."
            )
    for earlier, later in combinations(daily, 2):
        if share_times(earlier, later):
            yield f"{later.place} wins over {earlier.place} in the hours it has, as the later file."
    if dated and daily:
        yield (
            f"The dated values in {_places(dated)} win over the hours in "
            f"{_places(daily)}, which serve at all other times."
        )


def overlap_warnings(profiles: Sequence[Profile | DailyProfile], timezone: str) -> Iterator[str]:
    """Warn if a later file, which was likely meant as an update, loses by its coarser step."""
    dated, _ = _split(profiles)
    position = {id(profile): at for at, profile in enumerate(dated)}
    lost = [
        each
        for each in _overlaps(dated)
        if each.differs and position[id(each.loser)] > position[id(each.winner)]
    ]
    if lost:
        last = max(lost, key=lambda each: position[id(each.loser)])
        others = {each.loser.place for each in lost} - {last.loser.place}
        yield (
            f"{last.loser.place} is the later file, but is not used {last.span(timezone)}: its "
            f"step of {_step(last.loser)} is coarser than that of {last.winner.place}, and the "
            f"finer step wins. To use its values, give it a row every {_step(last.winner)}."
            + (f" The same goes for {counted(len(others), 'other file')}." if others else "")
        )


def _split(
    profiles: Sequence[Profile | DailyProfile],
) -> tuple[list[Profile], list[DailyProfile]]:
    dated = [one for one in profiles if isinstance(one, Profile) and len(one.values)]
    return dated, [one for one in profiles if isinstance(one, DailyProfile)]


def _overlaps(profiles: Sequence[Profile]) -> list[_Overlap]:
    """Of every pair, sorted so that the last has the best-ranked winner."""
    order = ranked(profiles)
    pairs = ((loser, winner) for at, winner in enumerate(order) for loser in order[:at])
    return [overlap for pair in pairs if (overlap := _overlap(*pair))]


def _overlap(loser: Profile, winner: Profile) -> _Overlap | None:
    if not (len(loser.values) and len(winner.values)):
        return None
    if loser.starts[0] >= winner.ends[-1] or winner.starts[0] >= loser.ends[-1]:
        return None
    edges = edges_of([loser, winner])
    lost, won = (one.average(edges[:-1], edges[1:]) for one in (loser, winner))
    shared = np.flatnonzero(~np.isnan(lost) & ~np.isnan(won))
    if not len(shared):
        return None
    start, end = int(edges[shared[0]]), int(edges[shared[-1] + 1])
    return _Overlap(loser, winner, start, end, bool(differ(won, lost).any()))


def _places(profiles: Sequence[Profile | DailyProfile]) -> str:
    return listing([profile.place for profile in profiles], 2)


def _step(profile: Profile) -> str:
    step = step_of(profile)
    return counted(step // HOUR, "hour") if step % HOUR == 0 else counted(step // 60, "minute")
