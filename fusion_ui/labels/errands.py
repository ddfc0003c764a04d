"""What the browser asks the server to do with files: read one, or write one.

An errand stays in the browser's requests until it has been answered.
"""

import base64
import io
import re
import secrets
import shlex
from collections import deque
from collections.abc import Callable
from typing import Any

from fusion_core import FusionError, Settings, options
from fusion_core.annotations.decoding import UnknownEncodingError
from fusion_core.annotations.files import FORMATS, left_out, load_with_format, save_annotations
from fusion_core.annotations.report import save_contours, save_measurements
from fusion_core.text import number_text, printable
from fusion_ui.computing.analysis import Analysis
from fusion_ui.labels.measuring import Measurer
from fusion_ui.labels.mirror import Mirror, record_of
from fusion_ui.parts.messages import Waiting
from fusion_ui.state.sound import Sound

Reply = dict[str, Any]

_CODE_PAGES = {
    "cp1252": "Western (Windows)",
    "mac-roman": "Western (Mac)",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp932": "Japanese",
    "gb18030": "Chinese (simplified)",
    "cp950": "Chinese (traditional)",
    "cp949": "Korean",
}
_MOST_DELIVERIES = 4


class Errands:
    """One sound's last answer, and the label files that were uploaded beside it."""

    def __init__(self) -> None:
        self._answered: Reply | None = None
        self._deliveries: deque[Reply] = deque(maxlen=_MOST_DELIVERIES)

    def reply(self, errand: Any, run: Callable[[dict[str, Any]], Reply]) -> Reply | None:
        """The answer to an errand, which is only run until it has one."""
        if not isinstance(errand, dict):
            self._answered = None
        elif not self._answered or self._answered["id"] != errand.get("id"):
            try:
                reply = run(errand)
            except FusionError as error:
                reply = {"error": str(error)}
            except (KeyError, TypeError, ValueError):
                reply = {"error": "The request did not arrive whole. Try again."}
            reply["id"] = errand.get("id")
            if "progress" in reply:
                return reply
            self._answered = reply
        return self._answered

    def deliver(self, name: str, content: bytes) -> None:
        """Hand a file to the browser, which opens it like one that was chosen there."""
        self._deliveries.append({"id": secrets.token_hex(4), "name": name, "content": content})

    def next_delivery(self, received: Any) -> Reply | None:
        """The first file after the one with the id ``received``."""
        if self._deliveries and self._deliveries[0]["id"] == received:
            self._deliveries.popleft()
        return next(iter(self._deliveries), None)


def run_errand(sound: Sound, analysis: Analysis, waiting: Waiting, errand: dict[str, Any]) -> Reply:
    """A file's labels, a file to download, or the ``progress`` towards one."""
    mirror, measurer = sound.attached(Mirror), sound.attached(Measurer)
    file, kind = io.BytesIO(), errand["kind"]
    if kind == "open":
        return _opened(base64.b64decode(errand["content"]), errand.get("encoding"))
    if kind == "contour":
        if measurer.selected is None or measurer.selected.is_empty:
            raise FusionError("There is no contour. Select some sound first.")
        save_contours([measurer.selected], file)
        return _download(file, analysis, "-contour.csv")
    if mirror.problem:
        raise FusionError(mirror.problem)
    labels = mirror.annotations()
    if kind == "measurements":
        if (done := measurer.advance(labels, analysis, waiting)) < 1:
            return {"progress": done}
        save_measurements(filter(None, map(measurer.known, labels)), file)
        return _download(file, analysis, "-measurements.csv") | {
            "command": _command(analysis, sound)
        }
    audio, ending = analysis.recording.audio, FORMATS[kind].ending
    save_annotations(labels, file, kind, duration=audio.duration, max_freq=audio.sample_rate / 2)
    return _download(file, analysis, ending) | {"leftOut": left_out(labels, kind)}


def _opened(content: bytes, encoding: str | None) -> Reply:
    try:
        known = encoding if encoding in _CODE_PAGES else None
        marks, format = load_with_format(io.BytesIO(content), encoding=known)
    except UnknownEncodingError as error:
        return {"error": str(error), "codePages": _readings(content)}
    return {"labels": [record_of(mark) for mark in marks], "format": format}


def _readings(content: bytes) -> list[dict[str, str]]:
    """How the first word beyond ASCII reads in each code page that fits the whole file."""
    beyond = re.search(rb"[\x80-\xff]", content)
    first = beyond.start() if beyond else 0
    readings = []
    for name, title in _CODE_PAGES.items():
        try:
            near = content.decode(name)[max(first - 12, 0) : first + 20]
        except UnicodeDecodeError:
            continue
        if word := re.search(r"[A-Za-z]*[^\x00-\x7f][^\t\r\n\",;]*", near):
            readings.append({"name": name, "title": f"{printable(word[0])} – {title}"})
    return readings


def _command(analysis: Analysis, sound: Sound) -> str:
    """The command that measures alike. The app's settings are seldom the command's defaults."""
    name = analysis.recording.name
    words = ["specfuse", "measure", f"./{name}" if name.startswith("-") else name, "LABELS"]
    texts = options.write(analysis.fuser.settings, Settings())
    for field, number in (("channel", analysis.channel), ("time_expansion", sound.time_expansion)):
        if number is not None:
            texts[field] = number_text(number)
    for field, text in texts.items():
        is_switch = field in options.OPTIONS and options.OPTIONS[field].kind == "switch"
        words += [options.flag(field), *([] if is_switch else text.split(","))]
    return shlex.join([*words, "-o", "table.csv"])


def _download(file: io.BytesIO, analysis: Analysis, ending: str) -> Reply:
    # The browser itself replaces what its file system would refuse.
    name = analysis.recording.name
    return {"name": (name.rpartition(".")[0] or name)[:80] + ending, "content": file.getvalue()}
