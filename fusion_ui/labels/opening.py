"""Reading a label file for the browser, which adds it to the labels that it holds."""

import io
import re
from typing import Any

from fusion_core import load_annotations
from fusion_core.annotations.columns import MissingColumnError
from fusion_core.annotations.decoding import UnknownEncodingError
from fusion_core.annotations.recording import own_test
from fusion_core.annotations.units import likely_unit
from fusion_core.text import printable
from fusion_ui.labels.entries import contents_of
from fusion_ui.state.recording import Recording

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


def opened(content: bytes, recording: Recording, options: dict[str, Any]) -> dict[str, Any]:
    """A file's contents, or an ``error`` with the choices that may mend it.

    Args:
        content: The file.
        recording: The sound that it is opened on.
        options: The visitor's ``encoding``, ``columns`` and ``timeUnit``, if they have chosen any.
    """
    audio, encoding = recording.audio, options.get("encoding")
    try:
        document = load_annotations(
            io.BytesIO(content),
            encoding=encoding if encoding in _CODE_PAGES else None,
            columns=options.get("columns"),
            time_unit=options.get("timeUnit") or None,
            sample_rate=audio.sample_rate,
        )
    except UnknownEncodingError as error:
        return {"error": str(error), "codePages": _readings(content)}
    except MissingColumnError as error:
        return {"error": str(error), "headings": error.headings}
    own = list(filter(own_test(document, recording.name), document))
    may_be_wrong = not options.get("timeUnit") and document.format != "textgrid"
    unit = likely_unit(own, audio.duration, audio.sample_rate) if may_be_wrong else None
    return contents_of(document, recording.name) | {"likelyUnit": unit}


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
