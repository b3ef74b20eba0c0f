"""The command line. It imports next to nothing until it is ready for Ctrl-C."""

from __future__ import annotations

import gc
import os
import signal
import sys
from importlib import import_module
from types import FrameType

from dispatch.gc_tuning import collect_garbage_rarely

TYPE_CHECKING = False  # `typing` is slow to import
if TYPE_CHECKING:
    from typing import Any

INTERRUPTED = 130


def main() -> None:
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # as it is for a background job
        signal.signal(signal.SIGINT, _interrupt)
    try:
        # The matrices are small, so more threads only get in each other's way.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        collect_garbage_rarely()
        for stream in (sys.stdout, sys.stderr):  # a legacy console cannot show every plant's name
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
        from dispatch.cli.commands import run

        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        status = INTERRUPTED
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # nothing is left to tidy up
    _leave_highs_behind(status)
    gc.freeze()  # spares the collector its last pass over the libraries' objects
    sys.exit(status)


def _leave_highs_behind(status: int) -> None:
    """Python would wait for a search that has been given up, until HiGHS notices that."""
    milp = sys.modules.get("dispatch.recourse.milp")
    if milp and milp.is_running():
        sys.stdout.flush()
        os._exit(status)


def _interrupt(number: int, frame: FrameType | None) -> None:
    """Handle Ctrl-C. Exit at once if a command is still importing, with nothing to tidy up.

    A library that is half imported may print the interrupt, swallow it, or turn it into an error.
    A second Ctrl-C always ends at once: raised while workers are being stopped, it would hang.
    """
    signal.signal(signal.SIGINT, lambda *_: os._exit(INTERRUPTED))
    callee = ""
    while frame:
        module = frame.f_globals.get("__name__", "")
        if module.startswith(__name__) and callee == "importlib._bootstrap":
            os._exit(INTERRUPTED)
        callee, frame = module, frame.f_back
    raise KeyboardInterrupt


def __getattr__(name: str) -> Any:
    if name not in ("app", "run"):
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module("dispatch.cli.commands"), name)
