"""Writing a file so that it appears whole or not at all."""

import errno
import hashlib
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, BinaryIO

from fusion_core.errors import FileError

Destination = str | os.PathLike[str] | BinaryIO


def path_of(place: Destination) -> Path | None:
    """The path, or None for an open file."""
    return Path(place) if isinstance(place, str | os.PathLike) else None


def is_pipe(file: IO[bytes]) -> bool:
    """Whether an open file is a pipe. Trying to seek does not tell, since Windows lets it succeed.

    See github.com/python/cpython/issues/86768.
    """
    try:
        return stat.S_ISFIFO(os.fstat(file.fileno()).st_mode)
    except (AttributeError, OSError, ValueError):  # the system knows no such file
        return False


def check_writable(path: Path) -> None:
    """Refuse a path that cannot be written, before any long work is done for it."""
    with _as_file_error(path):
        if path.is_dir():
            raise FileError(f"{path} is a folder. Give a file's name.")
        if not path.parent.is_dir():
            raise FileError(f"The folder {path.parent} does not exist. Create it first.")
        if not os.access(path.parent, os.W_OK):
            raise FileError(f"The folder {path.parent} is not writable. Choose another.")


@contextmanager
def writing(destination: Destination) -> Iterator[BinaryIO]:
    """A file to write to. A path keeps its old content until the block has succeeded."""
    if not isinstance(destination, str | os.PathLike):
        yield destination
        return
    path = Path(os.path.realpath(destination))
    check_writable(path)
    partial = path.with_name(f"{hidden_name(path)}.{secrets.token_hex(4)}.part")
    try:
        with _as_file_error(path):
            with partial.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def remove_partials(path: Path) -> None:
    """Remove what a killed writer of ``path`` left behind."""
    for partial in path.parent.glob(f"{hidden_name(path)}.*.part"):
        partial.unlink(missing_ok=True)


def hidden_name(path: Path) -> str:
    """A short name for a hidden file that belongs to ``path``, however long its own name is."""
    return "." + hashlib.sha256(os.fsencode(path.name)).hexdigest()[:20]


@contextmanager
def _as_file_error(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_full = error.errno == errno.ENOSPC
        remedy = "Free some space." if is_full else "Choose another name or place."
        raise FileError(f"{path} cannot be written: {error.strerror or error}. {remedy}") from error
