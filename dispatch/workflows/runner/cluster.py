"""Workers behind a dask.distributed scheduler. They get all data from it, and need no files."""

from __future__ import annotations

import logging
import pickle
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from dispatch import __version__
from dispatch.errors import DispatchError, InputError, Problem
from dispatch.workflows.runner.local import Pool, Work, on_one_thread

_CONNECT_SECONDS = 10
_WITHOUT_WORKERS_SECONDS = 60
_MOST_RUNNING = 1000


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
    except (OSError, CancelledError, distributed.KilledWorker) as error:
        raise DispatchError(
            f"The cluster was lost ({type(error).__name__}). Mend it, and run the command again."
        ) from None
    finally:
        client.close()


class _Cluster:
    def __init__(self, client: Any, shared: Any) -> None:
        self._client = client
        # As a task and not scattered, so that the scheduler can rebuild it when a worker dies.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            self._shared = client.submit(_unpack, pickle.dumps(shared), __version__, pure=False)
        self.running: dict[Any, Any] = {}
        try:
            self._wait([self._shared]).result()
        except (ImportError, AttributeError, RuntimeError) as error:
            remedy = f"Install dispatch {__version__} on the scheduler and on every worker."
            message = f"The cluster cannot run this job: {error}."
            raise InputError(Problem(message, remedy, key="--scheduler")) from None

    def has_room(self) -> bool:
        return len(self.running) < _MOST_RUNNING

    def submit(self, function: Work, task: Any) -> None:
        packed = pickle.dumps((function, task))  # Dask would look into a task's tuples
        self.running[self._client.submit(_run, self._shared, packed, pure=False)] = task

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


def _unpack(packed: bytes, version: str) -> Any:
    if version != __version__:
        raise ImportError(f"a worker has dispatch {__version__}")
    return pickle.loads(packed)


def _run(shared: Any, packed: bytes) -> Any:
    function, task = pickle.loads(packed)
    return on_one_thread(function, shared, task)
