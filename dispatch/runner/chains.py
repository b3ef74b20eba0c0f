"""Tasks that may each lead to a next one, handed to whichever workers there are."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any, TypeVar

from dispatch.errors import InputError, Problem
from dispatch.runner.local import InProcess, Pool, local_processes

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[int, int], None]
"""Called with the work done and the whole."""

_SOLVES_WORTH_A_PROCESS = 60


@dataclass(frozen=True)
class Workers:
    jobs: int | None = 1
    """Local processes; None for as many as the cores and the work warrant."""
    scheduler: str | None = None
    """The address of a Dask scheduler, to use in their place."""

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(Problem(f"{self.jobs} is too few.", "Use 1 or more.", key="--jobs"))

    def open(self, shared: Any, side_by_side: int, solves: int) -> AbstractContextManager[Pool]:
        if self.scheduler is not None:
            from dispatch.runner.cluster import dask_cluster

            return dask_cluster(self.scheduler, shared)
        jobs = min(self.jobs or min(_cores(), solves // _SOLVES_WORTH_A_PROCESS), side_by_side)
        return local_processes(jobs, shared) if jobs > 1 else nullcontext(InProcess(shared))


def run_chains(
    function: Callable[[Shared, Task], Result],
    shared: Shared,
    firsts: Sequence[Task],
    follow: Callable[[Task, Result], Task | None],
    workers: Workers,
    solves: int,
) -> Generator[tuple[Task, Result], None, None]:
    """Yield each task and its result as it finishes. `follow` gives the task that it leads to.

    `shared` travels to each worker once. `solves` roughly sizes the work.
    """
    if not firsts:
        return
    waiting = deque(firsts)
    with workers.open(shared, len(firsts), solves) as pool:
        while waiting or pool.running:
            while waiting and pool.has_room():
                pool.submit(function, waiting.popleft())
            task, result = pool.next_done()
            yield task, result
            if (following := follow(task, result)) is not None:
                waiting.append(following)


def run_all(
    function: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Sequence[Task],
    workers: Workers,
    progress: Progress | None,
    solves_each: int = 1,
) -> list[Result]:
    """The results of independent tasks, in their order."""
    numbered = [(number, function, task) for number, task in enumerate(tasks)]
    results: dict[int, Result] = {}
    solves = solves_each * len(tasks)
    for (number, *_), result in run_chains(_call, shared, numbered, _stop, workers, solves):
        results[number] = result
        if progress:
            progress(len(results), len(tasks))
    return [results[number] for number in range(len(tasks))]


def _call(shared: Any, numbered: tuple[int, Callable[[Any, Any], Any], Any]) -> Any:
    _, function, task = numbered
    return function(shared, task)


def _stop(task: object, result: object) -> None:
    return None


def _cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1
