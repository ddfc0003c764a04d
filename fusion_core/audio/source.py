"""Paths, bytes and file objects, all presented as one seekable range of bytes."""

import io
import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, TypeAlias

from fusion_core.errors import AudioError
from fusion_core.runtime.files import is_pipe
from fusion_core.runtime.pool import stop_if_abandoned

Source: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes]

CHUNK_BYTES = 1 << 20
_SPOOL_BYTES = 8 << 20


class Span:
    """``size`` bytes of a seekable file, from ``start``. ``patches`` overlay header fields."""

    def __init__(
        self, file: IO[bytes], start: int, size: int, patches: tuple[tuple[int, bytes], ...] = ()
    ) -> None:
        self._file = file
        self._patches = patches
        self.start = start
        self.size = size

    def at(self, offset: int, count: int) -> bytes:
        """Up to ``count`` bytes from ``offset``; none from outside the span."""
        count = min(count, self.size - offset)
        if offset < 0 or count <= 0:
            return b""
        data = b""
        try:
            self._file.seek(self.start + offset)
            while len(data) < count and (more := self._file.read(count - len(data))):
                data += more
        except (OSError, ValueError) as error:
            raise _unreadable(error) from error
        for where, field in self._patches:
            low, high = max(where, offset), min(where + len(field), offset + len(data))
            if low < high:
                overlay = field[low - where : high - where]
                data = data[: low - offset] + overlay + data[high - offset :]
        return data

    def between(self, start: int, end: int | None = None) -> "Span":
        """A narrower span, without the patches."""
        end = self.size if end is None else min(end, self.size)
        return Span(self._file, self.start + start, max(end - start, 0))

    def patched(self, offset: int, field: bytes) -> "Span":
        """The same span, reading as if ``field`` stood at ``offset``."""
        return Span(self._file, self.start, self.size, (*self._patches, (offset, field)))

    def find(self, marker: bytes, start: int) -> int:
        """The offset of the next ``marker``, or the size of the span if there is none."""
        step = 4096
        while start < self.size:
            stop_if_abandoned()
            found = self.at(start, step + len(marker) - 1).find(marker)
            if found >= 0:
                return start + found
            start += step
            step = min(4 * step, CHUNK_BYTES)
        return self.size


@contextmanager
def open_source(source: Source) -> Iterator[Span]:
    """All of ``source``. A caller's file stays open, and at its position if it can seek."""
    with ExitStack() as stack:
        file: IO[bytes]
        if isinstance(source, str | os.PathLike):
            file = stack.enter_context(_open_path(Path(os.fsdecode(source))))
        elif isinstance(source, bytes | bytearray | memoryview):
            file = io.BytesIO(source)
        else:
            _check_binary(source)
            file = source
        size = 0
        if not is_pipe(file):
            with suppress(AttributeError, OSError):
                position = file.tell()
                file.seek(0, os.SEEK_END)
                size = file.tell()
                stack.callback(file.seek, position)
        if not size:  # only reading tells whether there is anything
            spool = stack.enter_context(tempfile.SpooledTemporaryFile(_SPOOL_BYTES))
            file, size = spool, _copy(file, spool)
        yield Span(file, 0, size)


def _open_path(path: Path) -> IO[bytes]:
    name = repr(str(path))
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise AudioError(f"{name} is a folder. Choose an audio file inside it.")
        if stat.S_ISCHR(mode) or stat.S_ISBLK(mode):
            raise AudioError(f"{name} is a device. Choose an audio file.")
        return path.open("rb")
    except (FileNotFoundError, NotADirectoryError) as error:
        raise AudioError(f"There is no file {name}. Check the name and the folder.") from error
    except PermissionError as error:
        raise AudioError(
            f"You have no permission to read {name}. Change its permissions, or use a copy."
        ) from error
    except (OSError, ValueError) as error:
        raise AudioError(f"{name} cannot be opened: {_reason(error)}. Check the name.") from error


def _check_binary(file: IO[bytes]) -> None:
    try:
        is_binary = hasattr(file, "read") and not isinstance(file.read(0), str)
    except (OSError, ValueError) as error:
        raise _unreadable(error) from error
    if not is_binary:
        raise AudioError(
            f"Audio cannot be read from a {type(file).__name__}. "
            "Pass a path, bytes, or a file opened with 'rb'."
        )


def _copy(stream: IO[bytes], spool: IO[bytes]) -> int:
    while True:
        stop_if_abandoned()
        try:
            chunk = stream.read(CHUNK_BYTES)
        except (OSError, ValueError) as error:
            raise _unreadable(error) from error
        if not chunk:
            spool.flush()
            return spool.tell()
        spool.write(chunk)


def _unreadable(error: Exception) -> AudioError:
    return AudioError(f"The file cannot be read: {_reason(error)}. Open it afresh and try again.")


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).rstrip(".")
