"""A long search in the terminal: its progress, and Ctrl-C to keep the best schedule so far."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from rich.console import Console
from rich.live import Live
from rich.text import Text

from dispatch.cli.terminal import say
from dispatch.recourse.limits import Watch, one_time_limit
from dispatch.reporting.search_status import describe_search

_REFRESH_SECONDS, _QUIET_SECONDS = 0.25, 2.0
_LOG_SECONDS = 10.0
"""Where the output is no terminal, a line is added so often."""
_HINTS = {
    False: "Ctrl-C keeps the best schedule so far.",
    True: "Stopping as soon as there is a schedule. Ctrl-C again ends with nothing written.",
}


@contextmanager
def shown_search(currency: str) -> Iterator[Watch]:
    """All searches within share one time limit. Afterwards, the watch tells of any Ctrl-C."""
    watch, done = Watch(), threading.Event()
    is_terminal = Console(stderr=True).is_terminal

    def line() -> str:
        status = watch.status
        if status is None or status.limit.used < _QUIET_SECONDS:
            return ""
        hint = f"\n{_HINTS[watch.is_stopped]}" if is_terminal else ""
        return describe_search(status, currency) + hint

    display = threading.Thread(target=_show_live if is_terminal else _log, args=(line, done))
    with watch.watching(), one_time_limit(), _ctrl_c_stops(watch):
        display.start()
        try:
            yield watch
        finally:
            done.set()
            display.join()


def _show_live(line: Callable[[], str], done: threading.Event) -> None:
    live = Live(console=Console(stderr=True), auto_refresh=False, transient=True)
    try:
        while not done.wait(_REFRESH_SECONDS):
            if text := line():
                live.start()
                live.update(Text(text, "dim"), refresh=True)
    finally:
        live.stop()


def _log(line: Callable[[], str], done: threading.Event) -> None:
    while not done.wait(_LOG_SECONDS):
        if text := line():
            say(text, stderr=True)


@contextmanager
def _ctrl_c_stops(watch: Watch) -> Iterator[None]:
    """Before any search has begun, and the second time, Ctrl-C does what it always does."""
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(number: int, frame: FrameType | None) -> None:
        if watch.is_stopped or not watch.has_searched:
            usual(number, frame)
        watch.is_stopped = True

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        if signal.getsignal(signal.SIGINT) is stop:
            signal.signal(signal.SIGINT, usual)
