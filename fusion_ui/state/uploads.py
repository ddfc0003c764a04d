"""A visitor's uploads, which wait on disk until a page has read them."""

import io
import re
import threading
import weakref
from collections.abc import Callable, Iterable
from typing import IO, Any

from fusion_ui.state.notice import Notice
from fusion_ui.state.sound import Sound


class Upload:
    """A file that a visitor has sent. It holds its room until it is closed or forgotten."""

    def __init__(
        self, name: str, file: IO[bytes], on_close: Callable[[], None] = lambda: None
    ) -> None:
        self.name = name
        self.size = file.seek(0, io.SEEK_END)
        self._file = file
        self._lock = threading.Lock()
        self._release = weakref.finalize(self, _release, file, on_close)

    def open(self) -> IO[bytes]:
        """A reader with a position of its own, since an abandoned run may still be reading."""
        return io.BufferedReader(_Reader(self))

    def close(self) -> None:
        """Erase the file, and give its room to other uploads."""
        with self._lock:
            self._release()

    def read_at(self, offset: int, count: int) -> bytes:
        """Up to ``count`` bytes from ``offset``."""
        with self._lock:
            self._file.seek(offset)
            return self._file.read(count)


class UploadQueue:
    """Files on their way from the route to the page. Reading them may take several runs.

    The browser numbers the batches of files that were chosen together. None of a batch is read
    before all of it is here, since a label file has to find its recording.

    Attributes:
        unread: The files of finished batches.
        opened: The sounds that have come of those read so far.
        notices: What there is to say about them, once all are read.
        last_batch: The last one that is finished.
        reading: Is held by the one run that reads. Two runs of a page can overlap.
    """

    def __init__(self) -> None:
        self.unread: list[Upload] = []
        self.opened: list[Sound] = []
        self.notices: list[Notice] = []
        self.last_batch = 0
        self.reading = threading.Lock()
        self._received: list[tuple[int, Upload]] = []
        self._lock = threading.Lock()

    @property
    def has_work(self) -> bool:
        """Whether there is anything to read, to show or to say."""
        return bool(self.unread or self.opened or self.notices)

    def receive(self, batch: int, upload: Upload) -> None:
        """Hold a file until its batch is finished."""
        with self._lock:
            if batch > self.last_batch:
                self._received.append((batch, upload))
            else:  # it was cancelled at the last moment
                upload.close()

    def finish_batches(self, last: int, failures: Iterable[tuple[int, Notice]] = ()) -> None:
        """Make the batches up to ``last`` ready to be read. Saying so again changes nothing."""
        with self._lock:
            ready = [upload for batch, upload in self._received if batch <= last]
            self._received = [each for each in self._received if each[0] > last]
            self.unread += sorted(ready, key=_place_in_a_folder)
            self.notices += [notice for batch, notice in failures if batch > self.last_batch]
            self.last_batch = max(last, self.last_batch)

    def discard(self, upload: Upload) -> None:
        """Erase a file that has been read."""
        with self._lock:
            self.unread = [each for each in self.unread if each is not upload]
        upload.close()

    def take_results(self) -> tuple[list[Sound], list[Notice]]:
        """The opened sounds and the notices, which the queue then forgets."""
        with self._lock:
            results = self.opened, self.notices
            self.opened, self.notices = [], []
        return results

    def erase(self) -> None:
        """Erase every file, and forget what came of them."""
        with self._lock:
            uploads = [*self.unread, *(upload for _, upload in self._received)]
            self.unread, self.opened, self.notices, self._received = [], [], [], []
        for upload in uploads:
            upload.close()


def _place_in_a_folder(upload: Upload) -> str:
    """Sorts by name, with "call 2" before "call 10"."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), upload.name.casefold())


def _release(file: IO[bytes], on_close: Callable[[], None]) -> None:
    on_close()
    file.close()


class _Reader(io.RawIOBase):
    def __init__(self, upload: Upload) -> None:
        self._upload = upload
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._upload.size}
        self._position = origins[whence] + offset
        return self._position

    def readinto(self, buffer: Any) -> int:
        content = self._upload.read_at(self._position, len(buffer))
        buffer[: len(content)] = content
        self._position += len(content)
        return len(content)
