"""The state in which an earlier run's folder ended."""

import json
from pathlib import Path
from types import GenericAlias
from typing import Any

from pydantic import AwareDatetime, BaseModel, ValidationError, create_model

from dispatch.errors import InputError, Problem
from dispatch.fleet.kinds import KINDS
from dispatch.system.state import FORMAT_VERSION, State

_ALWAYS_STORED = ("units", "levels_mwh")
"""Any other entry may be absent, as it is from the folders of releases before its kind."""


def _end_state_model() -> type[BaseModel]:
    fields: dict[str, Any] = {"time": (AwareDatetime, ...)}
    for carried in filter(None, (kind.carried for kind in KINDS)):
        by_name = GenericAlias(dict, (str, carried.stored_as))
        fields[carried.key] = by_name, ... if carried.key in _ALWAYS_STORED else {}
    return create_model("EndState", **fields)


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
        stored = _end_state_model().model_validate(summary["end_state"])
    except ValidationError as error:
        place = ".".join(map(str, ("end_state", *error.errors()[0]["loc"])))
        raise fault(f"The entry {place} is damaged.", "Schedule that day again.") from None
    carried = stored.model_dump(exclude_unset=True)
    return State(int(carried.pop("time").timestamp()), carried, str(folder))
