"""Making routes that serve one visitor. assets/routes.js calls them, and start.py lists them."""

import asyncio
import logging
import secrets
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect

from fusion_core import FusionError
from fusion_ui.server.access import SUBPROTOCOL, visitor_of
from fusion_ui.state.visitor import Visitor

_STALL_SECONDS = 120
_ANSWER_SECONDS = 20  # a proxy gives up on a silent request, nginx after a minute
_MOST_SLOW_ANSWERS = 8  # that are kept for one visitor
_UNEXPECTED = "Something unexpected went wrong on the server. Try again."

_log = logging.getLogger(__name__)
# Handlers mostly wait for the pool. They must not use up the threads that serve Streamlit's files.
_threads = ThreadPoolExecutor(64, thread_name_prefix="route")


@dataclass(frozen=True)
class Call:
    """What the page sent: the parameters in the path and the query, and the body."""

    params: Mapping[str, str]
    body: bytes


def route(path: str, handle: Callable[[Visitor, Call], Any], *, max_bytes: int = 100_000) -> Route:
    """A POST route whose handler runs on a thread, for as long as it needs.

    The handler returns a `Response`, or else a value for JSON. The page gets the message of a
    `FusionError`. Heavy work still belongs on `fusion_core.runtime.pool`.
    """

    def respond(visitor: Visitor, call: Call) -> Response:
        try:
            result = handle(visitor, call)
            return result if isinstance(result, Response) else JSONResponse(result)
        except Exception as error:  # kept in a future, its traceback would keep the audio
            return _refusal(error)

    async def start(visitor: Visitor, request: Request) -> Response:
        body = b"".join([chunk async for chunk in body_chunks(request, max_bytes)])
        call = Call({**request.query_params, **request.path_params}, body)
        return await _answer_or_defer(visitor, _threads.submit(respond, visitor, call))

    return async_route(path, start)


def async_route(path: str, handle: Callable[[Visitor, Request], Awaitable[Response]]) -> Route:
    """A POST route whose handler runs on the event loop, and reads the body itself."""

    async def endpoint(request: Request) -> Response:
        try:
            response = await handle(visitor_of(request), request)
        except Exception as error:
            response = _refusal(error)
        response.headers["cache-control"] = "no-store"
        return response

    return Route(path, endpoint, methods=["POST"])


def socket_route(
    name: str, handle: Callable[[Visitor, WebSocket], Awaitable[None]]
) -> WebSocketRoute:
    """A WebSocket at ``sockets/name``. The handler gets it open, and runs on the event loop."""

    async def endpoint(socket: WebSocket) -> None:
        try:
            visitor = visitor_of(socket)
        except HTTPException:
            await socket.close()
            return
        await socket.accept(SUBPROTOCOL)
        try:
            await handle(visitor, socket)
        except WebSocketDisconnect:
            return

    return WebSocketRoute(f"/sockets/{name}", endpoint)


def file_response(name: str, content: bytes) -> Response:
    """A file that the page is to save under this name."""
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='', errors='replace')}"
    headers = {"content-disposition": disposition}
    return Response(content, headers=headers, media_type="application/octet-stream")


async def body_chunks(request: Request, max_bytes: int) -> AsyncIterator[bytes]:
    """A request's body, which may neither stall nor outgrow ``max_bytes``."""
    chunks, n_bytes = request.stream(), 0
    while True:
        try:
            async with asyncio.timeout(_STALL_SECONDS):
                chunk = await anext(chunks, None)
        except TimeoutError:
            raise HTTPException(408, "The upload stalled. Send it again.") from None
        except ClientDisconnect:
            raise HTTPException(400, "The upload was broken off. Send it again.") from None
        if chunk is None:
            return
        n_bytes += len(chunk)
        if n_bytes > max_bytes:
            raise HTTPException(413, f"The server takes at most {max_bytes:,} bytes here.")
        yield chunk


async def _answer_or_defer(visitor: Visitor, answer: Future[Response]) -> Response:
    """The answer if it comes in time, or else the address at which to go on waiting for it."""
    key = secrets.token_hex(8)
    visitor.slow_answers[key] = answer  # now, so that erasing the visitor drops it too
    await asyncio.wait([asyncio.wrap_future(answer)], timeout=_ANSWER_SECONDS)
    if answer.done():
        visitor.slow_answers.pop(key, None)
        return answer.result()
    for old_key in list(visitor.slow_answers)[:-_MOST_SLOW_ANSWERS]:
        visitor.slow_answers.pop(old_key, None)
    return JSONResponse({"next": f"answers/{key}"}, 202)


async def _slow_answer(visitor: Visitor, request: Request) -> Response:
    answer = visitor.slow_answers.pop(request.path_params["key"], None)
    if answer is None:
        raise HTTPException(404, "The server no longer has the answer. Try again.")
    return await _answer_or_defer(visitor, answer)


def _refusal(error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code)
    if isinstance(error, FusionError):
        return JSONResponse({"error": str(error)}, 422)
    _log.error("A request failed.", exc_info=error)
    return JSONResponse({"error": _UNEXPECTED}, 500)


ROUTES = [async_route("/answers/{key}", _slow_answer)]
