"""The summary of an earlier run's folder, and the states that it holds."""

import json
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from types import GenericAlias
from typing import Annotated, Any, TypeVar

from pydantic import AwareDatetime, BaseModel, Field, FiniteFloat, ValidationError, create_model

from dispatch.errors import InputError, Problem
from dispatch.fleet.kinds import KINDS
from dispatch.inputs.locate import is_file
from dispatch.system.state import FORMAT_VERSION, Guess, State

_ALWAYS_STORED = ("units", "levels_mwh")
"""At a plan's end. Any other entry may be absent, as it is from releases before its kind."""
_Model = TypeVar("_Model", bound=BaseModel)


@dataclass(frozen=True)
class Summary:
    folder: Path
    content: dict[str, Any]
    label: Path
    """How messages and reports name the folder."""

    def fault(self, message: str, remedy: str = "Schedule that day again.") -> InputError:
        return InputError(Problem(message, remedy, str(self.label / "summary.json")))

    def validated(self, model: type[_Model], entry: Any, *place: object) -> _Model:
        try:
            return model.model_validate(entry)
        except ValidationError as error:
            path = ".".join(map(str, (*place, *error.errors()[0]["loc"])))
            raise self.fault(f"The entry {path} is damaged.") from None

    def state(self, entry: Any, *place: object) -> State:
        """That at the plan's end names every plant. Any other may leave some to their tables."""
        is_partial = place != ("end_state",)
        stored = self.validated(_state_model(is_partial), entry, *place)
        carried = stored.model_dump(exclude_defaults=True)
        instant, kept = int(carried.pop("time").timestamp()), carried.pop("kept", {})
        return State(instant, carried, str(self.label), kept, is_partial)

    @property
    def end_state(self) -> State:
        state = self.state(self.content["end_state"], "end_state")
        if "next_guess" not in self.content:
            return state
        stored = self.validated(_StoredGuess, self.content["next_guess"], "next_guess")
        return replace(state, guess=Guess(stored.step_minutes, stored.online))


class _StoredGuess(BaseModel):
    step_minutes: Annotated[int, Field(gt=0, le=1440)]
    online: dict[str, Annotated[str, Field(pattern="^[01]+$")]]


@cache
def _state_model(is_partial: bool) -> type[BaseModel]:
    fields: dict[str, Any] = {
        "time": (AwareDatetime, ...),
        "kept": (dict[str, dict[str, list[FiniteFloat]]], {}),
    }
    for carried in filter(None, (kind.carried for kind in KINDS)):
        by_name = GenericAlias(dict, (str, carried.stored_as))
        is_required = carried.key in _ALWAYS_STORED and not is_partial
        fields[carried.key] = by_name, ... if is_required else {}
    return create_model("StoredState", **fields)


def read_summary(folder: Path, label: Path | None = None) -> Summary:
    """Of a schedule or a re-plan."""
    label = label or folder
    unread, remedy = Summary(folder, {}, label), "Give a folder that `dispatch schedule` wrote."
    if is_file(folder):
        raise InputError(Problem("This is a file, not a folder.", remedy, str(label)))
    try:
        content = json.loads((folder / "summary.json").read_bytes())
    except OSError as error:
        raise unread.fault(f"The file cannot be read: {error.strerror}.", remedy) from None
    except (ValueError, RecursionError):
        raise unread.fault("The file is damaged.") from None
    if not isinstance(content, dict) or "end_state" not in content:
        raise unread.fault("This is not the summary of a schedule.", remedy)
    if content.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise unread.fault("A later version of dispatch wrote this folder.", "Upgrade dispatch.")
    return Summary(folder, content, label)


def read_state(folder: Path) -> State:
    return read_summary(folder).end_state
