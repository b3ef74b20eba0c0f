"""Workers on this machine."""

import ctypes
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, Protocol

from threadpoolctl import ThreadpoolController

from dispatch.errors import DispatchError
from dispatch.gc_tuning import collect_garbage_rarely

Work = Callable[[Any, Any], Any]

_MAX_JOBS_ON_WINDOWS = 61
"""Windows can wait on 63 handles at once, and the pool needs two of them for itself."""
_thread_pools = cache(ThreadpoolController)


class Pool(Protocol):
    running: dict[Any, Any]

    def has_room(self) -> bool: ...

    def submit(self, function: Work, task: Any) -> None: ...

    def next_done(self) -> tuple[Any, Any]:
        """Wait for any task to finish, and return it with its result."""


def on_one_thread(function: Work, shared: Any, task: Any) -> Any:
    """Run a task on one BLAS thread. More would slow other workers, and could reorder sums."""
    with _thread_pools().limit(limits=1):
        return function(shared, task)


class InProcess:
    def __init__(self, shared: Any) -> None:
        self._shared = shared
        self.running: dict[Work, Any] = {}

    def has_room(self) -> bool:
        return not self.running

    def submit(self, function: Work, task: Any) -> None:
        self.running[function] = task

    def next_done(self) -> tuple[Any, Any]:
        function, task = self.running.popitem()
        return task, on_one_thread(function, self._shared, task)


class _Processes:
    def __init__(self, executor: ProcessPoolExecutor, jobs: int) -> None:
        self._executor, self._jobs = executor, jobs
        self.running: dict[Future[Any], Any] = {}

    def has_room(self) -> bool:
        return len(self.running) <= self._jobs

    def submit(self, function: Work, task: Any) -> None:
        with _ctrl_c_blocked():  # this may start a worker
            self.running[self._executor.submit(_run_in_worker, function, task)] = task

    def next_done(self) -> tuple[Any, Any]:
        done = wait(self.running, return_when=FIRST_COMPLETED).done.pop()
        return self.running.pop(done), done.result()


@contextmanager
def local_processes(jobs: int, shared: Any) -> Iterator[Pool]:
    if sys.platform == "win32":
        jobs = min(jobs, _MAX_JOBS_ON_WINDOWS)
    context = multiprocessing.get_context("spawn")  # a fork would copy the solvers' locks
    # In shared memory, since a large argument would block for ever if a worker died on starting.
    packed = pickle.dumps(shared)
    memory = context.RawArray("c", len(packed))
    memory.raw = packed
    executor = ProcessPoolExecutor(jobs, context, _start_worker, (memory,))
    try:
        yield _Processes(executor, jobs)
    except BrokenExecutor:
        raise DispatchError(
            "A worker process ended unexpectedly, perhaps for lack of memory. "
            "Run the command again, with fewer --jobs if it recurs."
        ) from None
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def _ctrl_c_blocked() -> Iterator[None]:
    """Block Ctrl-C, so that a process started meanwhile ignores it even during its imports.

    The parent alone decides what Ctrl-C means.
    """
    if sys.platform == "win32":
        ignore_ctrl_c = partial(ctypes.windll.kernel32.SetConsoleCtrlHandler, None)
        ignore_ctrl_c(True)
        restore = partial(ignore_ctrl_c, False)
    else:
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        restore = partial(signal.pthread_sigmask, signal.SIG_SETMASK, blocked)
    try:
        yield
    finally:
        restore()


_worker_shared: list[Any] = []


def _start_worker(memory: Any) -> None:
    _worker_shared.append(pickle.loads(memory.raw))
    collect_garbage_rarely()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run_in_worker(function: Work, task: Any) -> Any:
    return on_one_thread(function, _worker_shared[0], task)
