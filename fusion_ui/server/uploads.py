"""Uploads that wait on disk until a page has read them.

Streamlit would hold each in memory twice. `intake` leaves it an empty `Receipt` instead, so a page
reads an uploader's file through `claim`, never directly.
"""

import io
import threading
import weakref
from collections.abc import Callable
from typing import IO, Any

from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from fusion_core import FileError, LimitError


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


class Receipt(bytes):
    """What Streamlit keeps in an upload's place. When it drops this, the upload goes too.

    Attributes:
        upload: The file, unless it was turned away.
        refusal: Why it was turned away.
    """

    upload: Upload | None = None
    refusal = ""


def claim(file: UploadedFile) -> Upload:
    """The content of what an uploader returned. Call it before Streamlit's uploads are dropped.

    Raises:
        LimitError: The server had no room for the file.
        FileError: The file is no longer there.
    """
    if file.size:  # it did not come through the intake, as under Streamlit's AppTest
        return Upload(file.name, io.BytesIO(file.getvalue()))
    context = get_script_run_ctx()
    assert context, "only a page's script has uploads"
    records = context.uploaded_file_mgr.get_files(context.session_id, [file.file_id])
    if not records:
        raise FileError("The server no longer has this file. Upload it again.")
    receipt = records[0].data
    if not isinstance(receipt, Receipt):
        return Upload(file.name, io.BytesIO())
    if not receipt.upload:
        raise LimitError(receipt.refusal)
    return receipt.upload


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
