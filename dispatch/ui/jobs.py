"""Work that goes on in the background, so that a click elsewhere on the page does not end it."""

import threading
from collections.abc import Callable

from dispatch.recourse.limits import Watch
from dispatch.reporting.page import Report
from dispatch.runner import Progress
from dispatch.ui.plans import PlanFolder

Work = Callable[[Progress], Report]


class _Stopped(Exception):
    """Raised through a workflow at its next report of progress."""


class Job:
    def __init__(self, fingerprint: object, options: object, work: Work) -> None:
        self.fingerprint, self.options = fingerprint, options
        """The study's, and all else that the result depends on. If either changes, it is stale."""
        self.done, self.total = 0, 0
        self.report: Report | None = None
        self.issued: PlanFolder | None = None
        """Where the report went, if it is a plan that has been issued."""
        self.error: Exception | None = None
        self.stopped = False
        self.watch = Watch()
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive() and not self.stopped

    def wait(self) -> None:
        self._thread.join()

    def stop(self) -> None:
        """Stop at the next report of progress, with no result."""
        self.stopped = self.watch.is_stopped = True

    def end_search(self) -> None:
        """Go on to the result, with the best schedule so far."""
        self.watch.is_stopped = True

    def _run(self, work: Work) -> None:
        try:
            with self.watch.watching():
                self.report = work(self._advance)
        except _Stopped:
            pass
        except Exception as error:
            self.error = error

    def _advance(self, done: int, total: int) -> None:
        if self.stopped:
            raise _Stopped
        self.done, self.total = done, total
