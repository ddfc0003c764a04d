"""Measurements and contours as CSV."""

import math
from collections.abc import Iterable, Iterator

from fusion_core.annotations import csv_file
from fusion_core.annotations.cells import csv_bytes, extra_cells, extra_headings, guarded
from fusion_core.annotations.measurements import Measurement
from fusion_core.runtime.files import Destination, writing

# The headings, with the attributes of a `Measurement` that stand under them.
_COLUMNS = {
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
_HEADINGS = (*csv_file.HEADINGS, "duration_s", "bandwidth_hz", *_COLUMNS, "note")
_DECIMALS = {"s": 9, "hz": 6, "db": 2}


def save_measurements(measurements: Iterable[Measurement], destination: Destination) -> None:
    """Write CSV with a row for each label. `load_annotations` reads the labels back from it.

    Args:
        measurements: From `measure_annotations` or `measure_selection`.
        destination: A path, or a file open for writing bytes.
    """
    rows = list(measurements)
    extras = extra_headings((row.annotation for row in rows), _HEADINGS)
    lines = ([*_cells(row), *extra_cells(row.annotation, extras)] for row in rows)
    with writing(destination) as file:
        file.write(csv_bytes([[*_HEADINGS, *map(guarded, extras)], *lines]))


def save_contours(measurements: Iterable[Measurement], destination: Destination) -> None:
    """Write CSV with a row for each frame of each label: its time, peak frequency and level.

    Args:
        measurements: From `measure_annotations` or `measure_selection`. The column ``number``
            counts them from 1.
        destination: A path, or a file open for writing bytes.
    """
    with writing(destination) as file:
        file.write(csv_bytes(_contour_rows(measurements)))


def _cells(row: Measurement) -> list[str]:
    mark = row.annotation
    numbers = [_number(getattr(row, name), key.split("_")[-1]) for key, name in _COLUMNS.items()]
    extent = [_number(mark.duration, "s"), _number(mark.bandwidth, "hz")]
    return [*csv_file.own_cells(mark), *extent, *numbers, row.note]


def _contour_rows(measurements: Iterable[Measurement]) -> Iterator[list[str]]:
    yield ["number", "label", "time_s", "peak_freq_hz", "peak_level_db"]
    for number, row in enumerate(measurements, 1):
        name, contour = [str(number), guarded(row.annotation.label)], row.contour
        for time, freq, level in zip(contour.times, contour.freqs, contour.levels, strict=True):
            yield [*name, _number(time, "s"), _number(freq, "hz"), _number(level, "db")]


def _number(value: float | None, unit: str) -> str:
    if value is None or math.isnan(value):
        return ""
    return f"{value:.{_DECIMALS[unit]}f}".rstrip("0").removesuffix(".")
