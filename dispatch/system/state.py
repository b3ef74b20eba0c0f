"""What one plan hands to the next."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

FORMAT_VERSION = 1
"""Of result folders. A change that older readers would misread raises it."""


@dataclass(frozen=True)
class State:
    instant: int
    carried: Mapping[str, Mapping[str, Any]]
    """By the key under which a kind stores it, and then by name, in the plain values of JSON."""
    source: str = "the earlier plan"
