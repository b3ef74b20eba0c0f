"""Run tasks, and chains of tasks in which each result leads to the next, on any workers."""

import os
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from dispatch.errors import InputError, Problem
from dispatch.runner.local import InProcess, Pool, Work, local_processes

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[int, int], None]
"""Called with the number of tasks done and their total."""

_MIN_SOLVES_PER_PROCESS = 60


@dataclass(frozen=True)
class Workers:
    jobs: int | None = 1
    """The number of local processes. None chooses it from the cores and the amount of work."""
    scheduler: str | None = None
    """The address of a Dask scheduler to use instead of local processes."""

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(Problem(f"{self.jobs} is too few.", "Use 1 or more.", key="--jobs"))

    def open(self, shared: Any, chains: int, solves: int) -> AbstractContextManager[Pool]:
        if self.scheduler is not None:
            from dispatch.runner.cluster import dask_cluster

            return dask_cluster(self.scheduler, shared)
        jobs = min(self.jobs or min(_cores(), solves // _MIN_SOLVES_PER_PROCESS), chains)
        return local_processes(jobs, shared) if jobs > 1 else nullcontext(InProcess(shared))


def run_chains(
    function: Callable[[Shared, Task], Result],
    shared: Shared,
    first_tasks: Sequence[Task],
    next_task: Callable[[Task, Result], Task | None],
    workers: Workers,
    solves: int,
) -> Generator[tuple[Task, Result], None, None]:
    """Yield each task with its result as it finishes, and queue its `next_task`, if any.

    `shared` is sent to each worker once. `solves` estimates the work, to size the pool.
    """
    if not first_tasks:
        return
    waiting = deque(first_tasks)
    with workers.open(shared, len(first_tasks), solves) as pool:
        while waiting or pool.running:
            while waiting and pool.has_room():
                pool.submit(function, waiting.popleft())
            task, result = pool.next_done()
            yield task, result
            if (following := next_task(task, result)) is not None:
                waiting.append(following)


def run_all(
    function: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Sequence[Task],
    workers: Workers,
    progress: Progress | None,
    solves_each: int = 1,
) -> list[Result]:
    """Run independent tasks, and return their results in the order of the tasks."""
    results: dict[int, Result] = {}
    run, numbered = partial(_run_numbered, function), list(enumerate(tasks))
    solves = solves_each * len(tasks)
    for (number, _), result in run_chains(run, shared, numbered, lambda *_: None, workers, solves):
        results[number] = result
        if progress:
            progress(len(results), len(tasks))
    return [results[number] for number in range(len(tasks))]


def _run_numbered(function: Work, shared: Any, numbered_task: tuple[int, Any]) -> Any:
    return function(shared, numbered_task[1])


def _cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1
