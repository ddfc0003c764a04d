"""Turning a visitor's uploads into sounds, and their labels."""

import logging

from fusion_core import FusionError, load_audio
from fusion_core.annotations.files import LABEL_ENDINGS
from fusion_core.runtime import pool
from fusion_core.text import printable
from fusion_ui.computing.auto_settings import sound_with_auto_settings
from fusion_ui.labels import inbox
from fusion_ui.parts.messages import Waiting
from fusion_ui.state import links
from fusion_ui.state.notice import Notice
from fusion_ui.state.recording import Recording
from fusion_ui.state.sound import Sound
from fusion_ui.state.uploads import Upload, UploadQueue
from fusion_ui.state.visitor import Visitor
from fusion_ui.streamlit_internals.session import end_run_if_stale

_POLL_SECONDS = 0.1
_UNEXPECTED = "Something unexpected went wrong in reading this file. Export it again, as WAV."

_log = logging.getLogger(__name__)


def read_uploads(visitor: Visitor, waiting: Waiting) -> None:
    """Read each file that waits, and show the first. A bad one costs only a notice."""
    queue = visitor.upload_queue
    while not queue.reading.acquire(timeout=_POLL_SECONDS):
        end_run_if_stale()
    try:
        while unread := list(queue.unread):
            left = len(unread)
            with waiting.during("Reading the file" if left == 1 else f"Reading, {left} files left"):
                # Label files come after the recordings that they belong to.
                _read(visitor, queue, min(unread, key=_is_labels), waiting)
        if queue.has_work:  # or the run before has shown them already
            _show_results(visitor, *queue.take_results())
    finally:
        queue.reading.release()


def _read(visitor: Visitor, queue: UploadQueue, upload: Upload, waiting: Waiting) -> None:
    try:
        if _is_labels(upload):
            inbox.deliver(visitor, queue, upload.name, upload.open())
        else:
            _read_audio(visitor, queue, upload, waiting)
    except FusionError as error:
        queue.notices.append(Notice(str(error), printable(upload.name)))
    except Exception:  # or it would be read again, and fail again, at every run
        _log.exception("An upload could not be read.")
        queue.notices.append(Notice(_UNEXPECTED, printable(upload.name)))
    queue.discard(upload)


def _show_results(visitor: Visitor, opened: list[Sound], notices: list[Notice]) -> None:
    if held := [sound for sound in opened if sound in visitor.own_sounds]:
        visitor.show(held[0])
        if visitor.linked_zoom and links.take_zoom(visitor, visitor.linked_zoom):
            notices.append(Notice("The link's zoom does not fit this recording."))
    visitor.notify(*notices)


def _read_audio(visitor: Visitor, queue: UploadQueue, upload: Upload, waiting: Waiting) -> None:
    own = visitor.own_choices()

    def decode() -> tuple[Sound, list[Notice]]:
        audio = load_audio(upload.open(), on_disk=True, progress=waiting.record)
        return sound_with_auto_settings(Recording.of(upload.name, audio), own)

    sound, notices = pool.run(decode, on_wait=waiting.on_wait)
    queue.opened.append(visitor.add(sound))
    queue.notices += notices
    inbox.deliver_markers(queue, queue.opened[-1], upload.open())


def _is_labels(upload: Upload) -> bool:
    return upload.name.lower().endswith(LABEL_ENDINGS)
