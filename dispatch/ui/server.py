"""Serve the page from this very process, on loopback, so that it ends when the command does."""

import os
import signal
import socket
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

import streamlit as st
import uvicorn
from streamlit import config

from dispatch.errors import InputError, Problem
from dispatch.reporting import charts
from dispatch.tables.files import MAX_BYTES
from dispatch.ui import app
from dispatch.ui.draft.opening import open_draft
from dispatch.ui.guard import Guard
from dispatch.ui.parts import downloads
from dispatch.ui.state import OpenPages

HOST = "127.0.0.1"
_USUAL_PORTS = range(8501, 8521)
_OPTIONS = {
    "browser.gatherUsageStats": False,
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.toolbarMode": "minimal",
    "global.developmentMode": False,
    "logger.level": "critical",
    "runner.fastReruns": False,  # or a run could draw the page while the last still stores an edit
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,
    "server.address": HOST,
    "server.fileWatcherType": "none",
    "server.headless": True,
    "server.maxUploadSize": MAX_BYTES // 10**6,
    "theme.base": "light",
    "theme.baseFontSize": 15,
    "theme.baseRadius": "small",
    "theme.headingFontSizes": ["1.9rem", "1.4rem", "1.15rem"],
    "theme.primaryColor": charts.BLUE,
    "theme.secondaryBackgroundColor": "#f2f5f8",
    "theme.textColor": charts.INK,
}


def serve(
    study: Path | None,
    overrides: Mapping[str, str],
    port: int | None,
    announce: Callable[[str], None],
) -> None:
    """Run until interrupted. `announce` is given the page's address once it can be opened."""
    for name in ("SIGTERM", "SIGHUP"):  # end as on Ctrl-C, which removes the drafts
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    with (
        suppress(KeyboardInterrupt),
        listen(port) as listener,
        tempfile.TemporaryDirectory(prefix="dispatch-", ignore_cleanup_errors=True) as root,
    ):
        open_pages = OpenPages(Path(root), partial(open_draft, Path(root), study, overrides))
        open_pages.begin()  # a study that cannot be opened is refused in the terminal
        port = listener.getsockname()[1]
        server = _server(open_pages, port)
        announce(f"http://{HOST}:{port}")
        try:
            server.run([listener])
        finally:
            for page_state in open_pages.pages.values():
                page_state.stop_jobs()


def listen(port: int | None) -> socket.socket:
    """Open a socket on `port`, or else on the first of the usual ports that is free."""
    for candidate in _USUAL_PORTS if port is None else [port]:
        try:
            return socket.create_server((HOST, candidate))
        except OSError as error:
            reason = os.strerror(error.errno or 0)
    message = f"Port {candidate} cannot be used: {reason}."
    raise InputError(Problem(message, "Choose another, or 0 for any free one.", key="--port"))


def _server(open_pages: OpenPages, port: int) -> uvicorn.Server:
    # The user's own Streamlit settings are for other apps, and could name a theme on the web.
    config.get_config_files = lambda file_name: []
    config.get_config_options(True, {**_OPTIONS, "server.port": port})
    cookie = f"dispatch-{port}"  # cookies are shared between ports
    app.SERVING.append((open_pages, cookie))
    script = Path(__file__).with_name("script.py")
    streamlit_app = st.App(script, routes=[downloads.ROUTE], on_script_error=app.show_fault)
    options = uvicorn.Config(
        Guard(streamlit_app, cookie),
        log_level="error",
        timeout_graceful_shutdown=2,
        ws_ping_timeout=None,  # a busy solver is no lost connection
    )
    return uvicorn.Server(options)
