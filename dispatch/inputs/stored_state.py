"""The state in which an earlier run's folder ended."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from pydantic import AwareDatetime, ValidationError, create_model

from dispatch.errors import InputError, Problem
from dispatch.fleet.kinds import KINDS
from dispatch.system.state import FORMAT_VERSION, State

_ALWAYS_STORED = ("units", "levels_mwh")
"""A folder from before a later kind was added has no entry for it."""
_ENTRIES: dict[str, Any] = {
    carried.key: (dict[str, carried.stored_as], ... if carried.key in _ALWAYS_STORED else {})  # type: ignore[name-defined]
    for kind in KINDS
    if (carried := kind.carried)
}


def read_state(folder: Path) -> State:
    path = folder / "summary.json"

    def fault(
        message: str, remedy: str = "Give a folder that `dispatch schedule` wrote."
    ) -> InputError:
        return InputError(Problem(message, remedy, str(path)))

    try:
        summary = json.loads(path.read_bytes())
    except OSError as error:
        raise fault(f"The file cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError):
        raise fault("The file is damaged.", "Schedule that day again.") from None
    if not isinstance(summary, dict) or "end_state" not in summary:
        raise fault("This is not the summary of a schedule.")
    if summary.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise fault("A later version of dispatch wrote this folder.", "Upgrade dispatch.")
    try:
        model = create_model("EndState", time=(AwareDatetime, ...), **_ENTRIES)
        stored = model.model_validate(summary["end_state"]).model_dump(exclude_unset=True)
    except ValidationError as error:
        place = ".".join(map(str, ("end_state", *error.errors()[0]["loc"])))
        raise fault(f"The entry {place} is damaged.", "Schedule that day again.") from None
    return State(int(stored.pop("time").timestamp()), stored, str(folder))
