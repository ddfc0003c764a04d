"""What a decoder raises, as errors that a user can act on."""

import errno
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager

from fusion_core.errors import AudioError, FusionError, LimitError, SettingsError
from fusion_core.text import printable

_NO_ROOM_FOR_A_LIBRARY = "failed to map segment"  # in glibc's words


class NoTrackError(AudioError):
    """The decoder finds nothing to decode."""


class SeekError(AudioError):
    """A seek did not land where it should, so the file must be decoded from its start."""


class PastEndError(SettingsError):
    """A span starts after the recording has ended."""


@contextmanager
def as_audio_error() -> Iterator[None]:
    """Whatever a decoder raises in this block becomes an `AudioError`."""
    try:
        yield
    except (FusionError, MemoryError, CancelledError):
        raise
    except Exception as error:
        cause = printable(f"{type(error).__name__}: {error}"[:200])
        if isinstance(error, ImportError):  # a decoder is loaded when a file first needs it
            if _NO_ROOM_FOR_A_LIBRARY in str(error):
                raise MemoryError from error
            raise AudioError(
                f"The decoder could not be loaded ({cause}). Install the requirements again."
            ) from error
        raise AudioError(
            f"The decoder failed on this file ({cause}). Export the recording as WAV or FLAC."
        ) from error


@contextmanager
def within_memory() -> Iterator[None]:
    """Running out of memory in this block becomes a `LimitError`."""
    try:
        yield
    except MemoryError as error:
        raise LimitError(
            "There is not enough memory for this recording. Use a shorter excerpt."
        ) from error


@contextmanager
def within_disk() -> Iterator[None]:
    """A failure of a temporary file in this block becomes a `LimitError`."""
    try:
        yield
    except OSError as error:
        if error.errno == errno.ENOMEM:
            raise MemoryError from error
        raise LimitError(
            f"The audio cannot be kept in the temporary folder: {error.strerror or error}. "
            "Use a shorter excerpt, free some space, or point TMPDIR at another folder."
        ) from error
