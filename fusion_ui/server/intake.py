"""Takes uploads in to the disk, within a bound on all that are in flight.

Streamlit's own route still checks the sender. Only when it asks for the body is that read, and the
route is handed an empty file instead.
"""

import asyncio
import re
from collections.abc import Callable
from functools import partial

import streamlit as st
from starlette.datastructures import Headers, MutableHeaders, UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit import runtime
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.uploaded_file_manager import UploadedFileRec

from fusion_core import LimitError, current_limits
from fusion_core.runtime.limits import variable_name
from fusion_ui.server.uploads import Receipt, Upload

_MB = 2**20
_FRAMING_BYTES = _MB  # allowed around a file, for the form that carries it
# A tiny file still takes an open file or a megabyte of memory, so their number is bounded too.
_LEAST_CHARGE = 10 * _MB
_STALL_SECONDS = 120
_ROUTE = re.compile(r"/_stcore/upload_file/(?P<session_id>[^/]+)/(?P<file_id>[^/]+)$")
_HEAD_BYTES = 8192
_FILE_NAME = re.compile(rb'; filename="([^"]*)"')  # a browser writes a quotation mark as %22
_EMPTY_FORM_TYPE = "multipart/form-data; boundary=form"
_EMPTY_FORM = (
    b'--form\r\nContent-Disposition: form-data; name="file"; filename="file"\r\n'
    b"\r\n\r\n--form--\r\n"
)


class UploadQuota:
    """The bytes that uploads take between their first byte and their decoding."""

    def __init__(self) -> None:
        # No lock: only the event loop adds, and a garbage collection may remove at any moment.
        self._charges: dict[object, int] = {}

    def reserve(self, n_bytes: int) -> Callable[[], None]:
        """Take room for one upload, and return what gives it back.

        Raises:
            LimitError: It does not fit beside the others. Alone, it always does.
        """
        charge, taken = max(n_bytes, _LEAST_CHARGE), sum(self._charges.copy().values())
        allowed_mb = current_limits().max_pending_mb
        if taken and taken + charge > allowed_mb * _MB:
            raise LimitError(
                f"The server takes in {allowed_mb:,} MB of uploads at a time, and had no room for "
                "this one. Upload it again in a moment, or fewer files at once. "
                f"(The host can raise {variable_name('max_pending_mb')}.)"
            )
        key = object()
        self._charges[key] = charge
        return partial(self._give_back, key)

    def _give_back(self, key: object) -> None:
        self._charges.pop(key, None)


class Intake:
    """Middleware in front of Streamlit's upload route."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._quota = UploadQuota()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        route = _ROUTE.search(scope["path"]) if scope.get("method") == "PUT" else None
        if not route:
            await self._app(scope, receive, send)
            return
        body, receipt = _Body(scope, receive), Receipt()

        async def receive_empty_form() -> Message:
            try:
                receipt.upload = await self._store(body)
            except LimitError as error:
                # An HTTP error would reach the visitor as a bare number, so the page tells them.
                receipt.refusal = str(error)
                await body.discard()
            return {"type": "http.request", "body": _EMPTY_FORM}

        async def send_once_filed(message: Message) -> None:
            if message.get("status") == 204:
                _file(receipt, body.file_name, **route.groupdict())
            await send(message)

        await self._app(_for_empty_form(scope), receive_empty_form, send_once_filed)

    async def _store(self, body: "_Body") -> Upload:
        give_back = self._quota.reserve(body.most_bytes())
        try:
            file = await body.file()
        except BaseException:
            give_back()
            raise
        return Upload(body.file_name, file.file, give_back)


class _Body:
    """A request's form, which may neither stall nor outgrow the limit."""

    def __init__(self, scope: Scope, receive: Receive) -> None:
        self._scope, self._receive = scope, receive
        self._allowed = current_limits().max_upload_mb * _MB + _FRAMING_BYTES
        self._received = 0
        self._has_more = True
        self._head = b""

    @property
    def file_name(self) -> str:
        """The name in the form's first bytes, which a discarded file has too."""
        found = _FILE_NAME.search(self._head)
        return found[1].decode(errors="replace") if found else ""

    def most_bytes(self) -> int:
        """Its stated length, or else the longest that is allowed."""
        length = int(Headers(scope=self._scope).get("content-length", self._allowed))
        self._check(length)
        return length

    async def file(self) -> UploadFile:
        """Its one file. Starlette keeps one of over a megabyte in a nameless temporary file."""
        try:
            form = await Request(self._scope, self._next).form(max_files=1, max_fields=0)
        except OSError as error:
            raise LimitError(
                f"The server could not store the file: {error.strerror}. Try a smaller one, or "
                "ask the host to make room in the temporary folder."
            ) from error
        for value in form.values():
            if isinstance(value, UploadFile):
                return value
        raise HTTPException(400, "The form holds no file.")

    async def discard(self) -> None:
        """Read the rest, since a browser does not listen until it has sent everything."""
        while self._has_more:
            await self._next()

    async def _next(self) -> Message:
        try:
            async with asyncio.timeout(_STALL_SECONDS):
                message = await self._receive()
        except TimeoutError as error:
            raise HTTPException(408, "The upload stalled.") from error
        if message["type"] == "http.disconnect":
            raise HTTPException(400, "The upload was broken off.")
        self._has_more = message.get("more_body", False)
        chunk = message.get("body", b"")
        self._head += chunk[: _HEAD_BYTES - len(self._head)]
        self._received += len(chunk)
        self._check(self._received)
        return message

    def _check(self, n_bytes: int) -> None:
        if n_bytes > self._allowed:
            raise HTTPException(413, "The file is too large.")


def _for_empty_form(scope: Scope) -> Scope:
    headers = MutableHeaders(raw=list(scope["headers"]))
    headers["content-type"] = _EMPTY_FORM_TYPE
    headers["content-length"] = str(len(_EMPTY_FORM))
    return {**scope, "headers": headers.raw}


def _file(receipt: Receipt, name: str, session_id: str, file_id: str) -> None:
    """Put the receipt in the place of the empty file that Streamlit has just kept."""
    server = runtime.get_instance()
    files = server.uploaded_file_mgr
    assert isinstance(files, MemoryUploadedFileManager)
    files.add_file(session_id, UploadedFileRec(file_id, name, "application/octet-stream", receipt))

    def drop_if_deserted() -> None:
        if not server.is_active_session(session_id):
            files.remove_file(session_id, file_id)

    # Its visitor may have left, and been cleared up after, while it was still on its way.
    patience = st.get_option("server.disconnectedSessionTTL")
    asyncio.get_running_loop().call_later(patience, drop_if_deserted)
