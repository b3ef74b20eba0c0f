"""Download buttons whose addresses last as long as the browser's tab.

Streamlit's own button makes its file on a click and keeps it for two runs of the script, and the
button itself for one. Any run that falls between the click and the browser's request then loses
the download. These buttons are links to a route of the server's, which no run affects.
"""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from urllib.parse import quote
from weakref import WeakValueDictionary

import streamlit as st
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from dispatch.errors import DispatchError


@dataclass
class _Download:
    name: str
    make: Callable[[], bytes]
    token: str = field(default_factory=secrets.token_urlsafe)


_BY_TOKEN: WeakValueDictionary[str, _Download] = WeakValueDictionary()
"""Each belongs to a tab's session, and goes when that ends."""


def download_button(
    label: str,
    name: str,
    make: Callable[[], bytes],
    meaning: str | None = None,
    on_click: Callable[[], None] | None = None,
) -> None:
    """`make` is called only when the browser asks for the file."""
    download = st.session_state.setdefault(f"download-{name}", _Download(name, make))
    download.make = make
    _BY_TOKEN[download.token] = download
    st.link_button(
        label,
        ROUTE.path.format(token=download.token),
        help=meaning,
        on_click=on_click or "ignore",
        icon=":material/download:",
    )


def _send(request: Request) -> Response:
    if (download := _BY_TOKEN.get(request.path_params["token"])) is None:
        return PlainTextResponse("This link has expired. Reload the page, and try again.", 404)
    try:
        content = download.make()
    except DispatchError as error:
        return PlainTextResponse(f"{download.name} cannot be made. {error}", 422)
    headers = {
        "Content-Disposition": f'attachment; filename="{quote(download.name)}"',
        "Cache-Control": "no-store",
    }
    return Response(content, headers=headers, media_type="application/octet-stream")


ROUTE = Route("/download/{token}", _send)
