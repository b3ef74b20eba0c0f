"""Workers behind a dask.distributed scheduler. They get all data from it, and need no files."""

import logging
import pickle
import sysconfig
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from dispatch.errors import DispatchError, InputError, Problem
from dispatch.runner.local import Pool, Work, on_one_thread
from dispatch.versions import versions

_CONNECT_SECONDS = 10
_WITHOUT_WORKERS_SECONDS = 60
_MOST_RUNNING = 1000
_PYTHON = sysconfig.get_python_version()


@contextmanager
def dask_cluster(address: str, shared: Any) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        remedy = 'Install it: pip install "dask[distributed]", or the extra "cluster".'
        raise InputError(Problem("Dask is not installed.", remedy, key="--scheduler")) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs tracebacks
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        remedy = "Start one with `dask scheduler`, and give the address that it prints."
        message = f"No Dask scheduler answers at '{address}'."
        raise InputError(Problem(message, remedy, key="--scheduler")) from None
    try:
        yield _Cluster(client, shared)
    except ImportError as error:
        remedy = "Install the same versions on every worker as here, and start the workers again."
        raise InputError(Problem(str(error), remedy, key="--scheduler")) from None
    except (OSError, CancelledError, distributed.KilledWorker) as error:
        raise DispatchError(
            f"The cluster was lost ({type(error).__name__}). Mend it, and run the command again."
        ) from None
    finally:
        client.close()


class _Cluster:
    def __init__(self, client: Any, shared: Any) -> None:
        self._client = client
        check, self._run = _worker_functions(versions())
        _check_connected_workers(client, check)
        # Submitted as a task, not scattered, so that the scheduler rebuilds it if a worker dies.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            self._shared = client.submit(bytes, pickle.dumps(shared), pure=False)
        self.running: dict[Any, Any] = {}

    def has_room(self) -> bool:
        return len(self.running) < _MOST_RUNNING

    def submit(self, function: Work, task: Any) -> None:
        packed = pickle.dumps((function, task))  # Dask would look into a task's tuples
        self.running[self._client.submit(self._run, self._shared, packed, pure=False)] = task

    def next_done(self) -> tuple[Any, Any]:
        done = self._wait(list(self.running))
        return self.running.pop(done), done.result()

    def _wait(self, futures: list[Any]) -> Any:
        import distributed

        last_seen = time.monotonic()
        while time.monotonic() - last_seen < _WITHOUT_WORKERS_SECONDS:
            try:
                with self._client.as_current():
                    return distributed.wait(futures, 2, "FIRST_COMPLETED").done.pop()
            except TimeoutError:
                if self._client.nthreads():
                    last_seen = time.monotonic()
        message = f"The scheduler has had no worker for {_WITHOUT_WORKERS_SECONDS} seconds."
        remedy = "Start some with `dask worker ADDRESS`, and run the command again."
        raise InputError(Problem(message, remedy, key="--scheduler"))


def _check_connected_workers(client: Any, check: Callable[[], None]) -> None:
    """Check the connected workers' versions. Other errors only mean that a worker is leaving."""
    for python in client.run(sysconfig.get_python_version, on_error="return").values():
        if isinstance(python, str) and python != _PYTHON:  # it could not even run the check
            raise ImportError(f"A worker has Python {python}, while this computer has {_PYTHON}.")
    for outcome in client.run(check, on_error="return").values():
        if isinstance(outcome, ImportError):
            raise outcome


def _worker_functions(
    wanted: dict[str, str],
) -> tuple[Callable[[], None], Callable[[bytes, bytes], Any]]:
    """Return a version check, and a task runner that repeats it, since workers may join late.

    Dask pickles inner functions by value, so they run on a worker with any dispatch, or none.
    Everything else travels as bytes, which only a worker that has passed the check unpacks.
    """

    def check() -> None:
        try:
            from dispatch.versions import versions

            found = versions()
        except ImportError:
            found = {}
        for name, version in wanted.items():
            if found.get(name) != version:
                has = f"{name} {found[name]}" if name in found else f"an older {name}, or none"
                raise ImportError(f"A worker has {has}, while this computer has {version}.")

    def run(shared: bytes, packed: bytes) -> Any:
        check()
        from dispatch.runner.cluster import run_packed

        return run_packed(shared, packed)

    return check, run


def run_packed(shared: bytes, packed: bytes) -> Any:
    function, task = pickle.loads(packed)
    return on_one_thread(function, _unpacked(shared), task)


@lru_cache(maxsize=2)
def _unpacked(shared: bytes) -> Any:
    return pickle.loads(shared)
