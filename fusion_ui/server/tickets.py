"""Lets a browser that has just given the proxy its password open a WebSocket without it.

Safari sends no Basic credentials with a WebSocket. But before each connection the page asks for
the server's health, which does need the password. That answer carries a ticket in a cookie, and
deploy/nginx.conf asks here whether a WebSocket's ticket is good.
"""

import secrets

from itsdangerous import TimestampSigner
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_COOKIE = "fusion_ticket"
_VALID_SECONDS = 60  # and so the longest that a withdrawn password goes on working


class Tickets:
    """Middleware that hands out tickets, and checks them."""

    def __init__(self, app: ASGIApp, base_path: str) -> None:
        self._app = app
        self._routes = f"{base_path}/_stcore"
        self._sockets = f"{base_path}/_stcore/stream", f"{base_path}/api/sockets"
        self._signer = TimestampSigner(secrets.token_bytes(32))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_ticket(message: Message) -> None:
            if message["type"] == "http.response.start":
                for socket in self._sockets:
                    MutableHeaders(scope=message).append("set-cookie", self._new_cookie(socket))
            await send(message)

        path = scope["path"] if scope["type"] == "http" else None
        if path == f"{self._routes}/ticket":
            ticket = Request(scope).cookies.get(_COOKIE, "")
            is_good = self._signer.validate(ticket, max_age=_VALID_SECONDS)
            await Response(status_code=204 if is_good else 401)(scope, receive, send)
        elif path == f"{self._routes}/health":
            await self._app(scope, receive, send_with_ticket)
        else:
            await self._app(scope, receive, send)

    def _new_cookie(self, path: str) -> str:
        return (
            f"{_COOKIE}={self._signer.sign('ticket').decode()}; Path={path}; "
            f"Max-Age={_VALID_SECONDS}; Secure; HttpOnly; SameSite=Lax"
        )
