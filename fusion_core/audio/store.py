"""Where decoded samples accumulate, without ever being held twice."""

import mmap
import tempfile
from contextlib import suppress
from typing import IO

import numpy as np

from fusion_core.audio.blocks import BLOCK_SAMPLES
from fusion_core.audio.clip import Samples
from fusion_core.audio.failures import within_disk
from fusion_core.runtime.pool import stop_if_abandoned

_SMALL_BYTES = 8_000_000


class SampleStore:
    """Interleaved float32 frames, in memory or in a temporary file that has no name."""

    def __init__(self, on_disk: bool) -> None:
        self._on_disk = on_disk
        # A large bytearray grows by remapping its pages, not by copying them.
        self._memory = bytearray()
        self._file: IO[bytes] | None = None
        self.count = 0

    def append(self, frames: Samples) -> None:
        """Add ``frames[sample, channel]``."""
        step = BLOCK_SAMPLES // frames.shape[1] * 2  # silence comes in blocks of any length
        for start in range(0, len(frames), step):
            stop_if_abandoned()
            piece = np.ascontiguousarray(frames[start : start + step])
            self._memory += piece.data
            self.count += piece.size
            if self._on_disk and self.count * piece.itemsize > _SMALL_BYTES:
                with within_disk():
                    self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
                    self._file.write(self._memory)
                self._memory.clear()

    def samples(self, channels: int) -> Samples:
        """Everything so far as ``[channel, sample]``. It stays valid after `close`."""
        buffer: bytearray | mmap.mmap = self._memory
        if self._file:
            with within_disk():
                self._file.flush()
                buffer = mmap.mmap(self._file.fileno(), 0)
        return np.frombuffer(buffer, np.float32).reshape(-1, channels).T

    def close(self) -> None:
        """Let go of the samples, so that a traceback does not keep gigabytes alive."""
        self._memory = bytearray()
        if self._file:
            with suppress(OSError):  # on a full disk, closing retries the write that failed
                self._file.close()
