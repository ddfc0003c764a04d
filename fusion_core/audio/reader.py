"""A span as the file object that a decoder written in C reads from."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from fusion_core.audio.source import Span
from fusion_core.errors import AudioError


class _Reader:
    """It has no name, so no extension can sway the format probe."""

    def __init__(self, span: Span) -> None:
        self._span = span
        self._position = 0
        self.failure: AudioError | None = None

    def read(self, count: int) -> bytes:
        try:
            data = self._span.at(self._position, count)
        except AudioError as error:
            # Raised through C, this could be printed to stderr or taken for damage.
            self.failure, data = error, b""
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
    """``span`` as a file. A failure to read it is raised when the block ends."""
    reader = _Reader(span)
    try:
        yield reader
    finally:
        if reader.failure:
            raise reader.failure
