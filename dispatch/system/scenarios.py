"""Variants of a study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dispatch.system.study import Study

BASE = "base"


@dataclass(frozen=True)
class Scenario:
    name: str
    changes: Mapping[str, Any]
    study: Study
    swept: bool = False


@dataclass(frozen=True)
class Scenarios:
    all: Sequence[Scenario]
    """The base, the named ones, and then the sweep's, with its last key varying fastest."""
    sweep: Mapping[str, Sequence[Any]]
    checksums: Mapping[str, str]
    """Of the scenario file, and of the files that only scenarios read."""
