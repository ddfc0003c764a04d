"""Measurements and contours as CSV."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from functools import lru_cache

from fusion_core.annotations import csv_file
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.cells import csv_bytes, guarded, kept_cell
from fusion_core.annotations.columns import unused_name
from fusion_core.annotations.document import Layout
from fusion_core.annotations.measured import is_measurement_table
from fusion_core.annotations.measurements import Measurement, Voice
from fusion_core.annotations.table_writing import row_of
from fusion_core.runtime.files import Destination, writing
from fusion_core.settings import Settings
from fusion_core.text import number_text

Cells = dict[str, str]  # by heading

# The headings, with the attributes of a `Measurement` that stand under them.
_ON_THE_GRID = {
    "peak_freq_hz": "peak_freq",
    "peak_time_s": "peak_time",
    "peak_level_db": "peak_level",
    "centre_freq_hz": "centre_freq",
    "freq_5_hz": "freq_5",
    "freq_95_hz": "freq_95",
    "bandwidth_90_hz": "bandwidth_90",
    "time_5_s": "time_5",
    "time_95_s": "time_95",
    "duration_90_s": "duration_90",
}
_FINE = {"fine_peak_freq_hz": "fine_peak_freq", "fine_level_db": "fine_level"}
_VOICE = {
    "pitch_median_hz": "pitch_median",
    "pitch_min_hz": "pitch_min",
    "pitch_max_hz": "pitch_max",
    "voiced_share": "voiced_share",
    "intensity_db": "intensity",
}
_DECIMALS = {"s": 9, "hz": 6, "db": 2, "share": 3}
_LABEL_COLUMNS = Layout(columns=csv_file.COLUMNS)


@dataclass(frozen=True)
class Failure:
    """A recording that could not be measured, and why. It gets a row without a label."""

    file: str
    note: str


def save_measurements(
    measurements: Iterable[Measurement | Failure], destination: Destination
) -> None:
    """Write CSV with a row for each label. `load_annotations` reads the labels back from it.

    Args:
        measurements: From `measure_annotations` or `measure_selection`. For a table of several
            recordings, give each its ``file`` with `dataclasses.replace`.
        destination: A path, or a file open for writing bytes.
    """
    given = list(measurements)
    voices = (row.voice for row in given if isinstance(row, Measurement))
    no_voice = {heading: "" for voice in voices for heading in _voice_cells(voice)}
    parts = [_parts(row, no_voice) for row in given]
    blank = _parts(Measurement(Annotation(0, 0)), no_voice)
    # Scripts count on the places of the first columns, and of the labels' own after them.
    headings = dict.fromkeys(name for at in range(3) for row in (blank, *parts) for name in row[at])
    rows = (first | extra | later for first, extra, later in parts)
    lines = ([row.get(heading, "") for heading in headings] for row in rows)
    with writing(destination) as file:
        file.write(csv_bytes([list(map(guarded, headings)), *lines]))


def save_contours(measurements: Iterable[Measurement | Failure], destination: Destination) -> None:
    """Write CSV with a row for each frame of each label: its time, peak frequency and level.

    The pitch follows in a last column, if it was measured.

    Args:
        measurements: From `measure_annotations` or `measure_selection`. The column ``number``
            counts them from 1.
        destination: A path, or a file open for writing bytes.
    """
    with writing(destination) as file:
        file.write(csv_bytes(_contour_rows(list(measurements))))


def _parts(row: Measurement | Failure, no_voice: Cells) -> tuple[Cells, Cells, Cells]:
    """A row's cells: those before the label's extra columns, those, and the ones after them."""
    if isinstance(row, Failure):
        return {"note": guarded(row.note)}, {}, {"file": guarded(row.file)}
    mark = row.annotation
    own = zip(csv_file.COLUMNS, row_of(mark, _LABEL_COLUMNS), strict=True)
    first = {column.name: cell for column, cell in own}
    first |= {
        "duration_s": _number(mark.duration, "s"),
        "bandwidth_hz": _number(mark.bandwidth, "hz"),
    }
    first |= _numbers(row, _ON_THE_GRID) | {"note": guarded(row.note)}
    later = _numbers(row, _FINE) | _provenance(row)
    later |= no_voice | _voice_cells(row.voice)  # a new group of columns goes at this end
    return first, _extras(mark, first | later), later


def _numbers(row: Measurement | Voice, columns: dict[str, str]) -> Cells:
    return {key: _number(getattr(row, name), key.split("_")[-1]) for key, name in columns.items()}


def _voice_cells(voice: Voice | None) -> Cells:
    if voice is None:
        return {}
    formants = {f"f{at}_hz": _number(freq, "hz") for at, freq in enumerate(voice.formants, 1)}
    return _numbers(voice, _VOICE) | formants


def _provenance(row: Measurement) -> Cells:
    mark = row.annotation
    channel = row.channel or ("mean" if row.settings else mark.channel or "")
    return {
        # A column of this name that came with the label keeps its own spelling of the file.
        "file": guarded((mark.file and mark.extra.get("file")) or row.file or mark.file),
        "channel": str(channel),
        "settings": _settings_text(row.settings) if row.settings else "",
    }


def _extras(mark: Annotation, ours: Cells) -> Cells:
    """The label's extra columns. One with a heading of ours is renamed, unless it was ours."""
    is_outdated, cells = is_measurement_table(mark.extra), {}
    for name, text in mark.extra.items():
        cell = kept_cell(text)
        if name not in ours or cell == ours[name]:
            cells[name] = cell
        elif cell and not is_outdated:
            cells[unused_name(name, ours.keys() | mark.extra.keys())] = cell
    return cells


@lru_cache(maxsize=64)
def _settings_text(settings: Settings) -> str:
    """The method, the windows and whatever else is not the default, in seconds and hertz."""
    changed = (
        each.name for each in fields(settings) if getattr(settings, each.name) != each.default
    )
    names = dict.fromkeys(["method", "windows", *changed])
    return " ".join(f"{name}={_value_text(getattr(settings, name))}" for name in names)


def _value_text(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_value_text, value))
    return number_text(value) if isinstance(value, float) else str(value)


def _contour_rows(measurements: list[Measurement | Failure]) -> Iterator[list[str]]:
    has_pitch = any(isinstance(row, Measurement) and row.voice for row in measurements)
    headings = ["number", "label", "time_s", "peak_freq_hz", "peak_level_db", "file"]
    yield [*headings, "pitch_hz"] if has_pitch else headings
    for number, row in enumerate(measurements, 1):
        if isinstance(row, Failure):
            continue
        name, contour = [str(number), guarded(row.annotation.label)], row.contour
        pitches = [None] * len(contour.times) if contour.pitches is None else contour.pitches
        frames = zip(contour.times, contour.freqs, contour.levels, pitches, strict=True)
        for time, freq, level, pitch in frames:
            numbers = [_number(time, "s"), _number(freq, "hz"), _number(level, "db")]
            yield [*name, *numbers, guarded(row.file), *[_number(pitch, "hz")] * has_pitch]


def _number(value: float | None, unit: str) -> str:
    if value is None or math.isnan(value):
        return ""
    return f"{value:.{_DECIMALS[unit]}f}".rstrip("0").removesuffix(".")
