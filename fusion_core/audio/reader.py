"""A span as the file object that a decoder written in C reads from.

An exception cannot pass through C: it is printed, and then lost or taken for damage. So it is
held back, the file seems to end, and the exception is raised once the decoder has returned.
"""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from traceback import walk_stack
from types import FrameType

from fusion_core.audio.source import Span


class _Held(threading.local):
    failure: BaseException | None = None


_held = _Held()


class _Reader:
    """It has no name, so no extension can sway the format probe."""

    def __init__(self, span: Span) -> None:
        self._span = span
        self._position = 0

    def read(self, count: int) -> bytes:
        try:
            data = b"" if _held.failure else self._span.at(self._position, count)
        except BaseException as error:
            _held.failure, data = error, b""
        self._position += len(data)
        return data

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        target = offset + {os.SEEK_CUR: self._position, os.SEEK_END: self._span.size}.get(whence, 0)
        if not 0 <= target < 1 << 62:
            return -1
        self._position = target
        return target

    def tell(self) -> int:
        return self._position


@contextmanager
def reading(span: Span) -> Iterator[_Reader]:
    """``span`` as a file. A failure to read it, or an interrupt, is raised when the block ends."""
    try:
        yield _Reader(span)
    finally:
        failure, _held.failure = _held.failure, None
        if failure:
            raise failure


@contextmanager
def keeping_interrupts() -> Iterator[None]:
    """In this block, Ctrl-C and other signals are not lost if they arrive in a callback.

    A ``try`` in the callback is not enough: Python runs a handler as the callback is entered.
    """
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():  # no other runs handlers
            for number in signal.valid_signals():
                if callable(handler := signal.getsignal(number)):
                    stack.callback(signal.signal, number, handler)
                    signal.signal(number, partial(_handle, handler))
        yield


def _handle(
    handler: Callable[[int, FrameType | None], object], number: int, frame: FrameType | None
) -> None:
    try:
        handler(number, frame)
    except BaseException as error:
        if not frame or not any(_is_callback(each) for each, _ in walk_stack(frame)):
            raise
        _held.failure = error


def _is_callback(frame: FrameType) -> bool:
    name = frame.f_code.co_qualname
    is_ours = frame.f_globals is globals() and name in (
        "_Reader.read",
        "_Reader.seek",
        "_Reader.tell",
    )
    return is_ours or (frame.f_globals.get("__name__") == "soundfile" and ".vio_" in name)
