"""Middleware that refuses requests from other sites, and gives each browser a cookie.

Listening on loopback keeps other machines out, but not other sites that are open in the planner's
browser. Those are refused here, before Streamlit would look up this machine's public address to
judge them.
"""

import secrets
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

_LOCAL_HOSTS = ("127.0.0.1", "localhost")
# Vega compiles its expressions, and Streamlit writes its styles inline.
_CONTENT_SECURITY_POLICY = (
    "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'none'"
)


@dataclass(frozen=True)
class Guard:
    app: ASGIApp
    cookie: str
    """The name of the cookie by which a browser's `PageState` is found again."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
            return
        connection = HTTPConnection(scope)
        if not _is_local_and_same_origin(connection):
            refusal = PlainTextResponse("This page is for this computer only.", 403)
            await (refusal if scope["type"] == "http" else WebSocketClose())(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["Content-Security-Policy"] = _CONTENT_SECURITY_POLICY
                if self.cookie not in connection.cookies:
                    value = f"{self.cookie}={secrets.token_urlsafe()}"
                    headers.append("Set-Cookie", f"{value}; Path=/; HttpOnly; SameSite=Lax")
            await send(message)

        await self.app(scope, receive, send_with_headers)


def _is_local_and_same_origin(connection: HTTPConnection) -> bool:
    host = connection.headers.get("host", "")
    origin = connection.headers.get("origin", f"http://{host}")
    return host.partition(":")[0] in _LOCAL_HOSTS and origin == f"http://{host}"
