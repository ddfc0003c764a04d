"""The route that takes an upload to the disk, within a bound on all that are in flight."""

from collections.abc import AsyncIterator, Callable
from contextlib import ExitStack, suppress
from functools import partial
from tempfile import SpooledTemporaryFile

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from fusion_core import LimitError, current_limits
from fusion_core.runtime.limits import variable_name
from fusion_ui.server.access import visitor_of
from fusion_ui.server.routes import async_route, body_chunks
from fusion_ui.state.uploads import Upload
from fusion_ui.state.visitor import Visitor

_MB = 2**20
# A tiny file still takes an open file or a megabyte of memory, so their number is bounded too.
_LEAST_CHARGE = 10 * _MB
_LONGEST_NAME = 255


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


_quota = UploadQuota()


def size_limit() -> tuple[int, str]:
    """The most bytes of one upload, and what to say of a larger one. The page checks it too."""
    megabytes = current_limits().max_upload_mb
    return megabytes * _MB, (
        f"The file is larger than the limit of {megabytes:,} MB. Compress or cut it. "
        f"(The host can raise {variable_name('max_upload_mb')}.)"
    )


async def _receive(visitor: Visitor, request: Request) -> Response:
    """The body is the file. It waits in the visitor's queue until the page reports its batch."""
    most_bytes, too_large = size_limit()
    length = int(request.headers.get("content-length", most_bytes))
    if length > most_bytes:
        raise HTTPException(413, too_large)
    name, chunks = request.query_params.get("name", ""), body_chunks(request, length)
    try:
        upload = await _store(name[-_LONGEST_NAME:], length, chunks)
    except LimitError:
        async for _ in chunks:  # a browser does not listen until it has sent everything
            pass
        raise
    visitor.upload_queue.receive(request.path_params["batch"], upload)
    try:
        visitor_of(request)
    except HTTPException:  # they were erased while the file was on its way
        visitor.upload_queue.erase()
        raise
    return Response(status_code=204)


async def _store(name: str, length: int, chunks: AsyncIterator[bytes]) -> Upload:
    with ExitStack() as on_failure:
        give_back = on_failure.callback(_quota.reserve(length))
        try:
            # Past a megabyte, this becomes a nameless file in the temporary folder.
            file = on_failure.enter_context(SpooledTemporaryFile(_MB))
            async for chunk in chunks:
                await run_in_threadpool(file.write, chunk)
            file.flush()
        except OSError as error:
            with suppress(OSError):  # closing tries the failed write once more
                on_failure.close()
            raise LimitError(
                f"The server could not store the file: {error.strerror}. Try a smaller one, or "
                "ask the host to make room in the temporary folder."
            ) from error
        on_failure.pop_all()
    return Upload(name, file, give_back)


ROUTES = [async_route("/uploads/{batch:int}", _receive)]
