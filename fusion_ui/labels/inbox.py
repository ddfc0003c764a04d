"""Label files that come through Upload: whose they are, and where they wait for the browser."""

import io
import secrets
from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePosixPath
from typing import IO

from fusion_core import FileError, FusionError, LimitError, load_annotations, save_annotations
from fusion_core.annotations.cues import read_cues
from fusion_core.annotations.document import LabelDocument
from fusion_core.annotations.size import MOST_MEGABYTES
from fusion_core.annotations.sources import by_recording
from fusion_core.text import printable
from fusion_ui.state.notice import Notice
from fusion_ui.state.sound import Sound
from fusion_ui.state.uploads import UploadQueue
from fusion_ui.state.visitor import Visitor

_MOST_WAITING_BYTES = 3 * MOST_MEGABYTES * 10**6
_MOST_WAITING_FILES = 500
_UNCLEAR = (
    "It is not clear which recording these labels belong to. "
    "Show that recording, and then upload them alone."
)


class Inbox:
    """One sound's files, each with its name and content, by id. The browser empties it."""

    def __init__(self) -> None:
        self.files: dict[str, tuple[str, bytes]] = {}

    def add(self, name: str, content: bytes) -> None:
        """Let a file wait, or raise a `LimitError`."""
        sizes = [len(content), *(len(each) for _, each in self.files.copy().values())]
        if sum(sizes) > _MOST_WAITING_BYTES or len(sizes) > _MOST_WAITING_FILES:
            raise LimitError("Too many label files wait for one recording. Upload it again.")
        self.files[secrets.token_hex(4)] = printable(name), content


def deliver(visitor: Visitor, queue: UploadQueue, name: str, file: IO[bytes]) -> None:
    """Give an uploaded label file to its recording, or a table of several to each of them."""
    # One byte past the limit is enough for the file to be refused for its size.
    content = file.read(MOST_MEGABYTES * 10**6 + 1)
    # Of two with one name, the one that came with the file wins, and then the one on show.
    likely = [*queue.opened, visitor.sound]
    sounds = sorted(visitor.own_sounds, key=lambda s: (*likely, s).index(s))
    if not _share_out(sounds, queue, name, content):
        sound = _named_sound(sounds, likely, name) or _only_sound(visitor, queue)
        sound.attached(Inbox).add(name, content)
        queue.opened.append(sound)


def deliver_markers(queue: UploadQueue, sound: Sound, file: IO[bytes]) -> None:
    """Give a sound the cue markers of its own file, if that is a WAV with any."""
    name = sound.recording.name
    try:
        if markers := read_cues(file, sound.recording.audio.sample_rate):
            sound.attached(Inbox).add(name, _written(markers))
    except FusionError as error:
        queue.notices.append(Notice(f"The markers in {name} were not opened. {error}"))


def _share_out(sounds: Sequence[Sound], queue: UploadQueue, name: str, content: bytes) -> bool:
    """If this is a table that names some of the sounds, give each its rows."""
    if len(sounds) < 2:
        return False
    by_name = {sound.recording.name: sound for sound in reversed(sounds)}
    table = LabelDocument()
    with suppress(FusionError):  # the browser will say why, and offer the choices
        table = load_annotations(
            io.BytesIO(content), sample_rate=sounds[0].recording.audio.sample_rate
        )
    shares = by_recording(table, by_name)
    homeless = shares.pop(None, [])
    for recording, marks in shares.items():
        sound = by_name[str(recording)]
        # With one recording among them the table stays whole, and can be saved as it was.
        rows = content if len(shares) == 1 else _written(LabelDocument(marks, table.layout))
        sound.attached(Inbox).add(name, rows)
        queue.opened.append(sound)
    if homeless and len(shares) > 1:
        missing = printable(homeless[0].file) or "none"
        queue.notices.append(
            Notice(
                f"{len(homeless):,} of the {len(table):,} rows of {printable(name)} were not "
                f"opened, since they name no recording that is here. The first names {missing}."
            )
        )
    return bool(shares)


def _named_sound(sounds: Sequence[Sound], likely: Sequence[Sound], name: str) -> Sound | None:
    """The sound whose name, or else whose stem, is the longest start of a label file's name."""

    def length(sound: Sound) -> int:
        # "call1_words.TextGrid" is not named after "call.wav", nor "call10.txt" after "call1.wav".
        whole, text = sound.recording.name.casefold(), name.casefold()
        starts = (start for start in (whole, PurePosixPath(whole).stem) if text.startswith(start))
        return max((len(s) for s in starts if not text[len(s) :][:1].isalnum()), default=0)

    longest = max(map(length, sounds), default=0)
    named = [sound for sound in sounds if longest and length(sound) == longest]
    if len(named) > 1 and named[0] not in likely:
        raise FileError(_UNCLEAR)
    return named[0] if named else None


def _only_sound(visitor: Visitor, queue: UploadQueue) -> Sound:
    candidates = set(queue.opened) or {visitor.sound}
    has_refusal = any(notice.file_name for notice in queue.notices)
    if len(candidates) > 1 or has_refusal or (visitor.missing_sound_notice and not queue.opened):
        raise FileError(_UNCLEAR)
    return candidates.pop()


def _written(document: LabelDocument) -> bytes:
    file = io.BytesIO()
    save_annotations(document, file, document.format or "audacity")
    return file.getvalue()
