"""Opening and saving labels, in any of the formats."""

import io
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, Any

from fusion_core import checks
from fusion_core.annotations import audacity, csv_file, raven, size, textgrid
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.cells import one_line
from fusion_core.annotations.decoding import decoded, line_error, quoted
from fusion_core.annotations.document import Format, LabelDocument, Layout
from fusion_core.annotations.table import Table
from fusion_core.errors import FileError, SettingsError
from fusion_core.runtime.files import Destination, path_of, writing

Source = str | os.PathLike[str] | IO[Any]


@dataclass(frozen=True)
class FileType:
    """What people call a format, and how its files' names usually end."""

    title: str
    ending: str


FORMATS: dict[Format, FileType] = {
    "raven": FileType("Raven table", ".selections.txt"),
    "textgrid": FileType("Praat TextGrid", ".TextGrid"),
    "audacity": FileType("Audacity labels", ".txt"),
    "csv": FileType("CSV", ".csv"),
}


def load_annotations(source: Source, *, encoding: str | None = None) -> LabelDocument:
    """Read a Praat TextGrid, a Raven selection table, Audacity labels or CSV.

    The content decides the format, not the name. A file may have 20 MB and 50,000 labels.

    Args:
        source: A path, or an open file.
        encoding: The code page of a file that is not UTF-8 or UTF-16, such as "cp1252".

    Returns:
        The labels, in the file's order.

    Raises:
        FusionError: For a file that cannot be read. The message names the cause and the line.

    Examples:
        >>> import io
        >>> load_annotations(io.BytesIO(b"0,5\\t1,25\\tcall\\r\\n"))
        [Annotation(start=0.5, end=1.25, low=None, high=None, label='call', tier='')]
    """
    return load_with_format(source, encoding=encoding)[0]


def load_with_format(
    source: Source, *, encoding: str | None = None
) -> tuple[LabelDocument, Format]:
    """`load_annotations`, and the format that the file was in."""
    found, format = _parsed(_text_of(source, encoding))
    marks = list(islice(found, size.MOST_LABELS + 1))
    size.check_size(len(marks), size.MOST_LABELS, "labels")
    return LabelDocument(marks, getattr(found, "layout", Layout(format))), format


def save_annotations(
    annotations: Iterable[Annotation],
    destination: Destination,
    format: Format | None = None,
    *,
    duration: float | None = None,
    max_freq: float | None = None,
) -> None:
    """Write labels in UTF-8. CSV holds everything; docs/labels.md says what the others leave out.

    Args:
        annotations: The labels.
        destination: A path, or a file open for writing bytes.
        format: "raven", "textgrid", "audacity" or "csv". None goes by a name that ends in
            ``.selections.txt``, ``.TextGrid``, ``.txt`` or ``.csv``.
        duration: The recording's length in seconds, where a TextGrid ends. None is the end of
            the last label.
        max_freq: Half the sample rate in hertz: the top, in a Raven table, of a label that has
            no band. None is 22,050, or the highest top of the others.

    Examples:
        >>> import io
        >>> file = io.BytesIO()
        >>> save_annotations([Annotation(0.5, 1.25, label="call")], file, format="audacity")
        >>> file.getvalue()
        b'0.5\\t1.25\\tcall\\n'
    """
    marks = LabelDocument(annotations)
    format = _format_by_name(destination) if format is None else format
    checks.choice("format", format, FORMATS)
    if format == "raven":
        content = raven.write(marks, max_freq and checks.number("max_freq", max_freq))
    elif format == "textgrid":
        content = textgrid.write(marks, duration and checks.number("duration", duration))
    else:
        content = (audacity if format == "audacity" else csv_file).write(marks)
    if isinstance(destination, io.TextIOBase):
        raise SettingsError('The file is open for text. Open it with "wb", or give its path.')
    with writing(destination) as file:
        file.write(content)


def left_out(marks: Sequence[Annotation], format: Format) -> list[str]:
    """What these labels have that a file in this format cannot hold."""
    lost = []
    if format == "textgrid" and any(mark.low is not None for mark in marks):
        lost.append("frequencies")
    if format == "audacity" and any(mark.tier for mark in marks):
        lost.append("tiers")
    if format in ("textgrid", "audacity") and any(any(mark.extra.values()) for mark in marks):
        lost.append("extra columns")
    if format in ("raven", "audacity") and any(one_line(m.label) != m.label for m in marks):
        lost.append("line breaks")
    return lost


def _text_of(source: Source, encoding: str | None) -> str:
    most = size.MOST_MEGABYTES * 10**6
    try:
        if isinstance(source, str | os.PathLike):
            with Path(source).open("rb") as file:
                content = file.read(most + 1)
        elif hasattr(source, "read"):
            content = source.read(most + 1)
        else:
            raise SettingsError(
                f"source is a {type(source).__name__}. Give a path or an open file."
            )
    except UnicodeError as error:
        raise FileError('The file is open in the wrong encoding. Open it with "rb".') from error
    except OSError as error:
        name = error.filename or "The file"
        raise FileError(f"{name} cannot be read: {error.strerror or error}. Check it.") from error
    size.check_size(len(content), most, "bytes")
    if isinstance(content, str):
        return decoded(content.encode(errors="replace"))
    return decoded(content, encoding)


def _parsed(text: str) -> tuple[Iterable[Annotation], Format]:
    size.check_size(text.count("\n"), size.MOST_LINES, "lines")
    if textgrid.recognises(text):
        return textgrid.read(text), "textgrid"
    if not text.strip() or audacity.recognises(text):
        return audacity.read(text), "audacity"
    if table := Table.find(text):
        return (
            (raven.read(table), "raven")
            if raven.recognises(table)
            else (table.annotations(), "csv")
        )
    blank, first = text[: -len(text.lstrip())], text.lstrip().partition("\n")[0]
    raise line_error(
        blank.count("\n") + 1,
        f"{quoted(first.expandtabs(1))} does not open a TextGrid, a Raven table or Audacity "
        "labels. A CSV file needs a row of headings, such as start, end, label.",
    )


def _format_by_name(destination: Destination) -> Format:
    name = str(path_of(destination) or "").lower()
    for format, file_type in FORMATS.items():
        if name.endswith(file_type.ending.lower()):
            return format
    raise SettingsError(f"The name does not tell the format. Give one of: {', '.join(FORMATS)}.")
