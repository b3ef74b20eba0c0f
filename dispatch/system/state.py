"""What one plan hands to the next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

FORMAT_VERSION = 1
"""Of result folders. A change that older readers would misread raises it."""


@dataclass(frozen=True)
class Guess:
    """A commitment for a search to start from. It begins at its state's instant, and repeats."""

    step_minutes: int
    online: Mapping[str, str]
    """By name: a 0 or a 1 for each interval."""


@dataclass(frozen=True)
class State:
    instant: int
    carried: Mapping[str, Mapping[str, Any]]
    """By the key under which a kind stores it, and then by name, in the plain values of JSON."""
    source: str = "the earlier plan"
    kept: Mapping[str, Mapping[str, Sequence[float]]] = field(default_factory=dict)
    """What a re-plan may not change, by table and name: an amount for each coming interval."""
    is_partial: bool = False
    """Whether the plants that it does not name are meant to start as their tables say."""
    guess: Guess | None = None
