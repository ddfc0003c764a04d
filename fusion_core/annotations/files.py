"""Opening and saving labels, in any of the formats."""

import io
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from fusion_core import checks
from fusion_core.annotations import audacity, csv_file, raven, size, table, table_reading, textgrid
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.columns import Choice
from fusion_core.annotations.decoding import decoded, line_error, quoted
from fusion_core.annotations.document import Format, LabelDocument
from fusion_core.annotations.losses import left_out as left_out
from fusion_core.annotations.praat_values import BINARY_SIGN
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
# How the names of files that `load_annotations` reads usually end.
LABEL_ENDINGS = (".textgrid", ".txt", ".csv", ".tsv", ".lab", ".phn", ".wrd")


def load_annotations(
    source: Source,
    *,
    encoding: str | None = None,
    label_column: str | None = None,
    columns: Mapping[str, str] | None = None,
    time_unit: str | None = None,
    sample_rate: float | None = None,
) -> LabelDocument:
    """Read a Praat TextGrid, a Raven table, Audacity labels, another table or a WAV's markers.

    The content decides the format, not the name. A file may have 20 MB and 50,000 labels.

    Args:
        source: A path, or an open file.
        encoding: The code page of a file that is not UTF-8 or UTF-16, such as "cp1252".
        label_column: The heading of the column that holds the text, or "" for none.
        columns: The same for any of the roles "start", "end", "duration", "low", "high",
            "label", "tier", "file" and "channel". The others are found by their headings.
        time_unit: "s", "ms" or "samples". None goes by the headings, or else is seconds.
        sample_rate: In hertz, for times in samples.

    Returns:
        A list of the labels in the file's order, which also knows the file's tiers, columns and
        extent. Its ``layout.describe()`` says which columns were used.

    Raises:
        FusionError: For a file that cannot be read. The message names the cause and the line.

    Examples:
        >>> import io
        >>> load_annotations(io.BytesIO(b"0,5\\t1,25\\tcall\\r\\n"))
        [Annotation(start=0.5, end=1.25, low=None, high=None, label='call', tier='')]
    """
    text_column = {} if label_column is None else {"label": label_column}
    if not isinstance(columns, Mapping | None):
        raise SettingsError(f'columns is {columns!r:.60}. Give a dict, such as {{"end": "stop"}}.')
    choice = Choice({**(columns or {}), **text_column}, time_unit)
    rate = None if sample_rate is None else checks.number("sample_rate", sample_rate)
    content = _opening_of(source)
    if content.startswith((b"RIFF", b"RF64", b"BW64")) and content[8:12] == b"WAVE":
        return _markers(source, content, rate, encoding)
    size.check_size(len(content), size.MOST_MEGABYTES * 10**6, "bytes")
    if content.startswith(BINARY_SIGN):
        return textgrid.read_binary(content)
    return _parsed(decoded(content, None if _is_text(source) else encoding), choice, rate)


def save_annotations(
    annotations: Iterable[Annotation],
    destination: Destination,
    format: Format | None = None,
    *,
    duration: float | None = None,
    max_freq: float | None = None,
) -> None:
    """Write labels in UTF-8. docs/label-files.md says what each format leaves out.

    Args:
        annotations: The labels. What `load_annotations` gave is written in its own format with
            its own tiers, columns and extent; any other list gets the standard ones.
        destination: A path, or a file open for writing bytes.
        format: "raven", "textgrid", "audacity" or "csv". None goes by a name that ends in
            ``.selections.txt``, ``.TextGrid``, ``.txt`` or ``.csv``.
        duration: The recording's length in seconds, where a TextGrid ends. None is where
            it ended when it was read, or else the end of the last label.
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


def _opening_of(source: Source) -> bytes:
    """The file, or a byte more of it than a file of labels may have."""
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
    return content.encode(errors="replace") if isinstance(content, str) else bytes(content)


def _is_text(source: Source) -> bool:
    return isinstance(source, io.TextIOBase)


def _markers(
    source: Source, opening: bytes, sample_rate: float | None, encoding: str | None
) -> LabelDocument:
    from fusion_core.annotations.cues import read_cues  # brings the audio readers with it

    if not isinstance(source, str | os.PathLike):
        source = io.BytesIO(opening + source.read())
    if markers := read_cues(source, sample_rate, encoding):
        return markers
    raise FileError("This is not a text file, but a WAV without markers. Give a file of labels.")


def _parsed(text: str, choice: Choice, sample_rate: float | None) -> LabelDocument:
    size.check_size(text.count("\n"), size.MOST_LINES, "lines")
    if textgrid.recognises(text):
        return textgrid.read(text)
    is_audacitys = not text.strip() or audacity.recognises(text)
    found = None if is_audacitys else table.headed_table(text, choice)
    if found := found or table.headless_table(text, choice):
        return table_reading.read(found, sample_rate)
    if is_audacitys:
        return audacity.read(text, choice.time_unit or "", sample_rate)
    if refusal := table.refusal(text, choice):
        raise refusal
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
