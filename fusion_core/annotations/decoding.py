"""From a label file's bytes to its text, and the errors that name a line of it."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager

from fusion_core.errors import FileError, SettingsError
from fusion_core.text import printable

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LINE_END = re.compile(r"\r{0,2}\n|\r")


class UnknownEncodingError(FileError):
    """A file is not Unicode, and does not say which code page it is in."""


def decoded(content: bytes, encoding: str | None = None) -> str:
    """The text, with plain line feeds. What the file says of itself overrides ``encoding``."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise FileError("This is a workbook or an archive. Save the labels as CSV.")
    if b"\0\0\0\0\0\0\0" in content[:4096] or content.startswith((b"RIFF", b"fLaC", b"OggS")):
        raise FileError("This is not a text file. Give a file of labels.")
    declared = _declared_encoding(content)
    name = declared or encoding or "utf-8"
    try:
        text = content.decode(name)
    except UnicodeDecodeError as error:
        line = len(_LINE_END.findall(content[: error.start].decode(name, "replace"))) + 1
        cause = (
            f"Line {line} is not {name.upper()} text: it has the byte 0x{content[error.start]:X}."
        )
        if declared:
            raise FileError(f"{cause} The file is damaged or cut short. Save it again.") from None
        raise UnknownEncodingError(
            f"{cause} Save the file as UTF-8, or give its encoding, such as cp1252."
        ) from None
    except (LookupError, ValueError, TypeError):
        raise SettingsError(
            f"encoding is {name!r:.60}. Give a text encoding, such as cp1252 or mac-roman."
        ) from None
    # Old Windows programs end a file with Ctrl-Z.
    return _LINE_END.sub("\n", text.lstrip("\ufeff").rstrip("\x1a\0"))


def line_error(line: int, problem: str) -> FileError:
    """The error for a ``problem`` on this line, counted from 1."""
    return FileError(f"Line {line}: {problem}")


@contextmanager
def on_line(line: int) -> Iterator[None]:
    """Blame this line for an impossible value."""
    try:
        yield
    except SettingsError as error:
        raise line_error(line, str(error)) from None


def quoted(text: str) -> str:
    """The beginning of some of a file's text, for a message."""
    return f"“{printable(text[:40])}”"


def _declared_encoding(content: bytes) -> str | None:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    # Every format opens in ASCII, where each second byte of UTF-16 is 0.
    even, odd = content[0:64:2].count(0), content[1:64:2].count(0)
    if max(even, odd) > len(content[:64]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
