"""Words and numbers for people."""

import unicodedata

_INVISIBLE = {"Cc", "Cs", "Cn", "Zl", "Zp"}
_REORDERING = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str) -> str:
    """``text`` on one line, without characters that steer a terminal or cannot be encoded."""
    return "".join(
        "\ufffd" if unicodedata.category(char) in _INVISIBLE or char in _REORDERING else char
        for char in text
    )


def number_text(value: float) -> str:
    """A number without trailing zeros or rounding noise."""
    return f"{value:.12g}"


def duration_text(seconds: float) -> str:
    """A length of time, in milliseconds if it is under a second."""
    return f"{seconds:.4g} s" if seconds >= 1 else f"{seconds * 1000:.4g} ms"


def window_title(window: float | None) -> str:
    """The title of the panel of an input with this window, or of the fused one."""
    return "Fused" if window is None else f"{duration_text(window)} window"
