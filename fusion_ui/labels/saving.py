"""The files that labels are saved as."""

import io
import shlex
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any

from fusion_core import Annotation, Settings, options, save_annotations
from fusion_core.annotations.document import Format
from fusion_core.annotations.files import FORMATS
from fusion_core.annotations.losses import left_out
from fusion_core.text import number_text
from fusion_core.tracks.options import TrackOptions
from fusion_ui.labels.measuring import Measurer
from fusion_ui.labels.mirror import Mirror
from fusion_ui.state.sound import Sound

_LOSSLESS_FIRST: tuple[Format, ...] = ("csv", "textgrid")


def omission(sound: Sound, format: Format) -> dict[str, Any] | None:
    """What a format leaves out of a sound's labels, and one that does not. None if it holds all."""
    mirror = sound.attached(Mirror)
    if not (losses := left_out(mirror.document(format), format)):
        return None
    whole = (other for other in _LOSSLESS_FIRST if not left_out(mirror.document(other), other))
    return {"sound": sound.recording.id, "leftOut": losses, "instead": next(whole, None)}


def label_file(sound: Sound, format: Format) -> tuple[str, bytes]:
    """The name and the content of a file with a sound's labels."""
    document, audio = sound.attached(Mirror).document(format), sound.recording.audio
    duration, file = None if document.extent else audio.duration, io.BytesIO()
    save_annotations(document, file, format, duration=duration, max_freq=audio.sample_rate / 2)
    return file_name(sound, FORMATS[format].ending), file.getvalue()


def archive(formats: Mapping[Sound, Format]) -> bytes:
    """A ZIP archive with a label file for each sound, named so that it can stand beside it."""
    file, taken = io.BytesIO(), set[str]()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as zipped:
        for sound, format in formats.items():
            name, content = label_file(sound, format)
            # Recordings of one name came from different folders, and so do their labels.
            path = f"{sound.number}/{name}" if name.casefold() in taken else name
            taken.add(name.casefold())
            zipped.writestr(path, content)
    return file.getvalue()


def file_name(sound: Sound, ending: str) -> str:
    """After the recording. The browser itself replaces what its file system would refuse."""
    name = sound.recording.name.replace("/", "_").replace("\\", "_")
    return (name.rpartition(".")[0] or name)[:200] + ending


def command(sound: Sound, measurer: Measurer, marks: Sequence[Annotation]) -> str | None:
    """The command that measures alike, if one does. Its defaults are seldom the app's settings."""
    channel = None if all(mark.channel for mark in marks) else measurer.channel
    if channel and any(mark.channel not in (None, channel) for mark in marks):
        return None  # --channel would override those labels' own
    name = sound.recording.name
    words = ["specfuse", "measure", f"./{name}" if name.startswith("-") else name, "LABELS"]
    texts = options.write(measurer.settings, Settings())
    texts |= options.write(measurer.tracks.in_effect(), TrackOptions())
    for field, number in (("channel", channel), ("time_expansion", sound.time_expansion)):
        if number is not None:
            texts[field] = number_text(number)
    for field, text in texts.items():
        is_switch = field in options.OPTIONS and options.OPTIONS[field].kind == "switch"
        words += [options.flag(field), *([] if is_switch else text.split(","))]
    return shlex.join([*words, "-o", "table.csv"])
