"""The values in Praat's files, which are the same sequence in the text and the binary forms.

The long text form only adds words between them, such as ``xmin =``, which Praat itself skips.
"""

import re
import struct
from typing import Protocol

from fusion_core.annotations.decoding import line_error, on_line, quoted
from fusion_core.annotations.numerals import plain_number
from fusion_core.errors import FileError

BINARY_SIGN = b"ooBinaryFile"
_TOKEN = re.compile(
    r'"(?P<text>(?:[^"]++|"")*+)"'
    r"|(?P<flag><\w+>)"
    r'|(?P<number>[-+.,\d][^\s"!]*)'
    r'|![^\n]*|\[[^\]\n]{0,20}\]|[^\s"=\[!]+'  # a comment, an index or a word
    r'|(?P<unclosed>")'
)


class Values(Protocol):
    """A file's values, one at a time."""

    def word(self) -> str:
        """The name of one of Praat's classes."""

    def text(self) -> str:
        """A tier's name or a label."""

    def number(self) -> float:
        """A time."""

    def count(self) -> int:
        """How many tiers, intervals or points follow."""

    def exists(self) -> bool:
        """Whether an optional part follows."""

    def check_end(self) -> None:
        """Refuse a file that goes on."""

    def error(self, problem: str) -> FileError:
        """The error for a problem at the last value."""


class TextValues:
    """The numbers, texts and flags of a text file, one at a time."""

    def __init__(self, text: str) -> None:
        self._text, self._position = text, 0
        self._tokens = (token for token in _TOKEN.finditer(text) if token.lastgroup)
        self._ahead = next(self._tokens, None)
        self._line = 1

    def _take(self, kind: str) -> str:
        token = self._next()
        if token is None:
            raise self.error("The TextGrid ends too early. Save it again from Praat.")
        if token.lastgroup != kind:
            raise self.error(
                f"A {kind} should stand where {quoted(token[0])} does. "
                "Check the quotation marks and the sizes above it."
            )
        return token[kind]

    def text(self) -> str:
        return self._take("text").replace('""', '"')

    def number(self) -> float:
        digits = self._take("number")
        with on_line(self._line):
            return plain_number(digits)

    def count(self) -> int:
        digits = self._take("number")
        if not digits.isdecimal() or len(digits) > 9:
            raise self.error(f"{quoted(digits)} is no size. Give a whole number.")
        return int(digits)

    def word(self) -> str:
        return self.text()

    def exists(self) -> bool:
        return self._take("flag") == "<exists>"

    def has_more(self) -> bool:
        return self._ahead is not None

    def error(self, problem: str) -> FileError:
        return line_error(self._line, problem)

    def check_end(self) -> None:
        if self._next():
            raise self.error("There is more than the sizes above say. Correct them.")

    def _next(self) -> re.Match[str] | None:
        token, self._ahead = self._ahead, next(self._tokens, None)
        if token:
            self._line += self._text.count("\n", self._position, token.start())
            self._position = token.start()
        return token


class BinaryValues:
    """The values of a binary file, which is big-endian."""

    def __init__(self, content: bytes) -> None:
        self._content, self._position = content, len(BINARY_SIGN)

    def word(self) -> str:
        return self._take(self._whole(1)).decode("latin-1")

    def text(self) -> str:
        length = self._whole(2)
        if length < 0xFFFF:
            return self._take(length).decode("latin-1")
        # UTF-16 follows. Its length counts characters, of which some take two units.
        units = bytearray()
        for _ in range(self._whole(2)):
            units += self._take(2)
            if 0xD8 <= units[-2] <= 0xDB:
                units += self._take(2)
        return units.decode("utf-16-be", "replace")

    def number(self) -> float:
        (value,) = struct.unpack(">d", self._take(8))
        return float(value)

    def count(self) -> int:
        return self._whole(4)

    def exists(self) -> bool:
        return bool(self._whole(1))

    def check_end(self) -> None:
        if self._position < len(self._content):
            raise self.error("There is more than the TextGrid holds. Save it again from Praat.")

    def error(self, problem: str) -> FileError:
        return FileError(f"Byte {self._position:,}: {problem}")

    def _whole(self, width: int) -> int:
        return int.from_bytes(self._take(width), "big")

    def _take(self, count: int) -> bytes:
        if self._position + count > len(self._content):
            raise self.error("The TextGrid ends too early. Save it again from Praat.")
        self._position += count
        return self._content[self._position - count : self._position]
