"""Branches and links as a study's lines, though their limits may force a flow."""

from dataclasses import dataclass, replace

import numpy as np

from dispatch.fleet.grid.table import BASE_MVA
from dispatch.inputs.importers.draft import Draft, Profile


@dataclass(frozen=True)
class Branch:
    name: str
    start: str
    end: str
    min_mw: Profile
    """The limits of the flow from `start` to `end`."""
    max_mw: Profile
    reactance: float | None = None
    """Per unit on `BASE_MVA`, or None if the plan chooses the flow."""
    shift_deg: Profile = 0.0

    def within_angles(self, least_deg: float, most_deg: float) -> "Branch":
        """In a DC load flow, limits on the angle across a branch are limits on its flow."""
        assert self.reactance
        one, other = (
            BASE_MVA * np.radians(angle - self.shift_deg) / self.reactance
            for angle in (least_deg, most_deg)
        )
        low, high = (one, other) if self.reactance > 0 else (other, one)
        return replace(
            self, min_mw=np.maximum(self.min_mw, low), max_mw=np.minimum(self.max_mw, high)
        )

    def turned(self) -> "Branch":
        limits = -self.max_mw, -self.min_mw
        return Branch(self.name, self.end, self.start, *limits, self.reactance, -self.shift_deg)


def add_branch(draft: Draft, branch: Branch) -> None:
    if branch.start == branch.end:
        draft.remark("These lines join a bus to itself, and were left out", branch.name)
        return
    if np.all(branch.max_mw <= 0) and np.any(branch.min_mw < branch.max_mw):
        draft.remark("These lines carry power only backwards, and were turned round", branch.name)
        branch = branch.turned()
    forced_mw = np.clip(0.0, branch.min_mw, branch.max_mw)
    if forced_mw.any():
        draft.remark(
            "The limits of these lines force a flow. That much became a load at one end and a "
            "negative load at the other, and the line carries the rest",
            branch.name,
        )
        draft.add_load(branch.start, forced_mw)
        draft.add_load(branch.end, -forced_mw)
    max_mw, reverse_mw = branch.max_mw - forced_mw, forced_mw - branch.min_mw
    cells: dict[str, str | Profile] = {
        "name": branch.name,
        "from": branch.start,
        "to": branch.end,
        "max_mw": max_mw,
        "reverse_mw": reverse_mw if np.any(reverse_mw != max_mw) else "",
    }
    if branch.reactance:
        cells["reactance"] = branch.reactance
        cells["shift_deg"] = branch.shift_deg + np.degrees(forced_mw * branch.reactance / BASE_MVA)
    draft.add("lines", cells)
