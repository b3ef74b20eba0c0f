"""What ends a search early, which is its time limit or its user, and what it shows meanwhile."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class SearchStatus:
    limit: TimeLimit
    cost: float | None = None
    """Of the best solution so far."""
    bound: float | None = None
    gap: float | None = None


@dataclass
class Watch:
    """A view of the searches that some work makes, which another thread may read and write."""

    status: SearchStatus | None = None
    """Of the search that is under way, if there is one."""
    is_stopped: bool = False
    """Once this is set, every search ends as soon as it has a solution."""

    @contextmanager
    def watching(self) -> Iterator[Watch]:
        token = _WATCH.set(self)
        try:
            yield self
        finally:
            _WATCH.reset(token)


_WATCH: ContextVar[Watch | None] = ContextVar("watch", default=None)


@dataclass(frozen=True)
class TimeLimit:
    """A time limit that runs from its creation, so that several searches can share it."""

    seconds: float
    began: float = field(default_factory=time.monotonic)
    watch: Watch = field(default_factory=lambda: _WATCH.get() or Watch())

    @property
    def used(self) -> float:
        return time.monotonic() - self.began

    @property
    def left(self) -> float:
        return 0.0 if self.watch.is_stopped else max(self.seconds - self.used, 0.0)

    def share(self, part: float) -> TimeLimit:
        """A limit that ends after this part of the time that is left."""
        return replace(self, seconds=min(self.used, self.seconds) + part * self.left)
