"""Turning a visitor's uploads into sounds."""

import logging

from fusion_core import FusionError, load_audio
from fusion_core.runtime import pool
from fusion_core.runtime.limits import check_limit
from fusion_core.text import printable
from fusion_ui.computing.suiting import suited_sound
from fusion_ui.holdings import links
from fusion_ui.holdings.recording import Recording
from fusion_ui.holdings.sound import Sound
from fusion_ui.holdings.visitor import Arrivals, Remark, Visitor
from fusion_ui.parts.messages import Waiting
from fusion_ui.server.uploads import Upload

_UNEXPECTED = "Something unexpected went wrong in reading this file. Export it again, as WAV."

_log = logging.getLogger(__name__)


def read_arrivals(visitor: Visitor, arrivals: Arrivals, waiting: Waiting) -> None:
    """Read each file that waits, and show the first. A bad one costs only a remark."""
    while arrivals.unread:
        upload, left = arrivals.unread[0], len(arrivals.unread)
        try:
            with waiting.during("Reading the file" if left == 1 else f"Reading, {left} files left"):
                sound, remarks = _read(visitor, upload, waiting)
            arrivals.opened.append(visitor.add(sound))
        except FusionError as error:
            remarks = [Remark(str(error), printable(upload.name))]
        except Exception:  # or it would be read again, and fail again, at every run
            _log.exception("An upload could not be read.")
            remarks = [Remark(_UNEXPECTED, printable(upload.name))]
        arrivals.remarks += remarks
        arrivals.unread.pop(0).close()
    if opened := [sound for sound in arrivals.opened if sound in visitor.own_sounds]:
        visitor.show(opened[0])
        if visitor.linked_zoom and links.take_zoom(visitor, visitor.linked_zoom):
            arrivals.remarks.append(Remark("The link's zoom does not fit this recording."))
    visitor.arrivals = None
    visitor.remark(*arrivals.remarks)


def _read(visitor: Visitor, upload: Upload, waiting: Waiting) -> tuple[Sound, list[Remark]]:
    own = visitor.own_choices()

    def decode() -> tuple[Sound, list[Remark]]:
        audio = load_audio(upload.open(), on_disk=True, progress=waiting.record)
        return suited_sound(Recording.of(upload.name, audio), own)

    size = upload.size / 2**20
    check_limit("max_upload_mb", size, "The file's size in MB", "Compress or cut it.")
    return pool.run(decode, on_wait=waiting.on_wait)
