"""Tune the garbage collector. This loads before Ctrl-C is handled, so it imports only `gc`."""

import gc


def collect_garbage_rarely() -> None:
    """Raise the thresholds: the libraries hold a million lasting objects, not worth scanning."""
    gc.set_threshold(200_000, 20, 100)
