"""HiGHS's branch and cut, on a thread of its own.

HiGHS may not look at its clock for many seconds, and Python hears no Ctrl-C meanwhile. So the
caller waits for it instead, and goes on without it when the time is up.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import Any

import numpy as np

from dispatch.arrays import Floats
from dispatch.recourse.limits import TimeLimit
from dispatch.recourse.linear import LinearProgram

_THREAD_NAME = "HiGHS"
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Outcome:
    values: Floats | None
    """None if no solution was found in time."""
    objective: float
    bound: float


def solve_milp(
    linear: LinearProgram, limit: TimeLimit, report: Callable[[Outcome], None]
) -> Outcome:
    """Raises as `LinearProgram.run` does. Once the time is up, `linear` must not be used again."""
    run = _Run(linear)
    linear.set_options(time_limit=limit.left)
    threading.Thread(target=run.solve, name=_THREAD_NAME).start()
    try:
        while True:
            is_last = not limit.left
            if wait([run.result], _POLL_SECONDS).done:
                return run.result.result()
            if is_last:
                return run.so_far()
            report(run.so_far())
    finally:
        run.is_wanted = False


def is_running() -> bool:
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


class _Run:
    def __init__(self, linear: LinearProgram) -> None:
        self._linear, self.is_wanted = linear, True
        self._best: tuple[Floats | None, float] = None, np.inf
        self._bound = -np.inf
        self.result: Future[Outcome] = Future()

    def so_far(self) -> Outcome:
        return Outcome(*self._best, self._bound)

    def solve(self) -> None:
        highs = self._linear.highs
        highs.cbMipImprovingSolution.subscribe(self._note_solution)
        highs.cbMipInterrupt.subscribe(self._note_bound)
        try:
            try:
                self._linear.run()
            finally:
                highs.clearCallbacks()
                highs.resetGlobalScheduler(False)  # or the thread's end can hang on Windows
            info = highs.getInfo()
            values = self._linear.values()
            self.result.set_result(
                Outcome(values, info.objective_function_value, info.mip_dual_bound)
            )
        except Exception as failure:
            self.result.set_exception(failure)

    def _note_solution(self, event: Any) -> None:
        self._best = np.array(event.data_out.mip_solution), event.data_out.objective_function_value

    def _note_bound(self, event: Any) -> None:
        self._bound = max(self._bound, event.data_out.mip_dual_bound)
        event.interrupt(not self.is_wanted)
