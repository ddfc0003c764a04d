"""Turning a visitor's uploads into sounds, and their labels."""

import logging
from pathlib import PurePosixPath

from fusion_core import FileError, FusionError, load_audio
from fusion_core.annotations.size import MOST_MEGABYTES
from fusion_core.runtime import pool
from fusion_core.text import printable
from fusion_ui import labels
from fusion_ui.computing.auto_settings import sound_with_auto_settings
from fusion_ui.parts.messages import Waiting
from fusion_ui.state import links
from fusion_ui.state.notice import Notice
from fusion_ui.state.recording import Recording
from fusion_ui.state.sound import Sound
from fusion_ui.state.uploads import Upload, UploadQueue
from fusion_ui.state.visitor import Visitor
from fusion_ui.streamlit_internals.session import end_run_if_stale

_LABEL_SUFFIXES = (".textgrid", ".txt", ".csv", ".tsv")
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
            _read_labels(visitor, queue, upload)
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


def _is_labels(upload: Upload) -> bool:
    return upload.name.lower().endswith(_LABEL_SUFFIXES)


def _read_labels(visitor: Visitor, queue: UploadQueue, upload: Upload) -> None:
    sound = _labelled_sound(visitor, queue, upload.name)
    # One byte past the limit is enough for the file to be refused for its size.
    labels.open_label_file(sound, upload.name, upload.open().read(MOST_MEGABYTES * 10**6 + 1))
    queue.opened.append(sound)


def _labelled_sound(visitor: Visitor, queue: UploadQueue, name: str) -> Sound:
    """The sound that a label file is named after, or else the only one that it can be meant for."""
    stems = {
        PurePosixPath(sound.recording.name).stem.casefold(): sound for sound in visitor.own_sounds
    }
    # "call1_words.TextGrid" is not named after "call.wav", nor "call10.txt" after "call1.wav".
    name = name.casefold()
    named = [s for s in stems if name.startswith(s) and not name[len(s) :][:1].isalnum()]
    if named:
        return stems[max(named, key=len)]
    candidates = set(queue.opened) or {visitor.sound}
    has_refusal = any(notice.file_name for notice in queue.notices)
    if len(candidates) > 1 or has_refusal or (visitor.missing_sound_notice and not queue.opened):
        raise FileError(
            "It is not clear which recording these labels belong to. "
            "Show that recording, and then upload them alone."
        )
    return candidates.pop()
