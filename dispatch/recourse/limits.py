"""What ends a search early, which is its time limit or its user, and what it shows meanwhile."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from time import monotonic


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
    has_searched: bool = False
    side_task: str = ""
    """What all coming searches are for, if that is no longer the solution that was asked for."""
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
_BEGAN: ContextVar[float | None] = ContextVar("began", default=None)


@contextmanager
def one_time_limit() -> Iterator[None]:
    """Let every time limit that is made within run from now, or from such a block around it."""
    token = _BEGAN.set(_now_or_shared())
    try:
        yield
    finally:
        _BEGAN.reset(token)


def _now_or_shared() -> float:
    return _BEGAN.get() or monotonic()


@dataclass(frozen=True)
class TimeLimit:
    """A time limit that runs from its creation, so that several searches can share it."""

    seconds: float
    began: float = field(default_factory=_now_or_shared)
    watch: Watch = field(default_factory=lambda: _WATCH.get() or Watch())
    side_task: str = ""
    """What its searches are for, if that is not the solution that was asked for."""

    @classmethod
    def of_its_own(cls, seconds: float) -> TimeLimit:
        """For work that must not be cut short by a stop, or by what others have used."""
        return cls(seconds, monotonic(), Watch())

    @property
    def used(self) -> float:
        return monotonic() - self.began

    @property
    def left(self) -> float:
        return 0.0 if self.watch.is_stopped else max(self.seconds - self.used, 0.0)

    @property
    def why_over(self) -> str:
        """How a search stopped, once nothing is left."""
        return "on request" if self.watch.is_stopped else f"at its time limit of {self.seconds:g} s"

    def share(self, part: float) -> TimeLimit:
        """A limit that ends after this part of the time that is left."""
        return replace(self, seconds=min(self.used, self.seconds) + part * self.left)
