"""Pitch and formants as CSV, and the pitch as Praat's PitchTier."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fusion_core import checks
from fusion_core.errors import SettingsError
from fusion_core.results import Axis
from fusion_core.runtime.files import Destination, path_of, writing
from fusion_core.tracks.results import FormantTrack, PitchTrack, one_of_each

FORMATS = ("csv", "pitchtier")

_ROWS_AT_ONCE = 10_000
_TIME, _HERTZ, _SHARE = ".12g", ".6g", ".3f"


def save_tracks(
    tracks: PitchTrack | FormantTrack | Sequence[PitchTrack | FormantTrack],
    destination: Destination,
    *,
    format: str | None = None,
) -> None:
    """Save a pitch, formants or both as CSV, or a pitch as a PitchTier for Praat.

    The table has a row for each frame, and an empty cell where there is no value. With both tracks
    it has the pitch's frames, and the formants are interpolated.

    Args:
        tracks: From `track_pitch` or `track_formants`, or a list with one of each.
        destination: A path or a binary file. A path keeps its old content if saving fails.
        format: "csv" or "pitchtier". None follows a path's ending, and is CSV for a file.

    Raises:
        FusionError: For an unknown format, or a file that cannot be written.

    Examples:
        >>> import io, numpy as np, fusion_core as fc
        >>> file = io.BytesIO()
        >>> fc.save_tracks(fc.track_pitch(np.zeros(800), 8000), file)
        >>> file.getvalue().decode().splitlines()[:3]
        ['time_s,pitch_hz,confidence', '0,,0.000', '0.005,,0.000']
    """
    pitch, formants = one_of_each(tracks)
    if format_of(destination, format) == "csv":
        lines = _table(pitch, formants)
    elif pitch and not formants:
        lines = _pitch_tier(pitch)
    else:
        raise SettingsError("A PitchTier holds only the pitch. Save the formants as CSV.")
    with writing(destination) as file:
        file.writelines(f"{line}\n".encode() for line in lines)


def format_of(destination: Destination, format: str | None = None) -> str:
    """The one of `FORMATS` that is given, or that a path's ending names."""
    path = path_of(destination)
    if format is not None:
        format = format.lower() if isinstance(format, str) else format
        checks.choice("format", format, FORMATS)
        return format
    if path and path.suffix[1:].lower() not in FORMATS:
        raise SettingsError(
            f"The output {path.name} has an unknown ending. Use .csv or .PitchTier."
        )
    return path.suffix[1:].lower() if path else "csv"


def _table(pitch: PitchTrack | None, formants: FormantTrack | None) -> Iterator[str]:
    times = next(each.times for each in (pitch, formants) if each)
    columns: dict[str, tuple[Axis, str]] = {"time_s": (times, _TIME)}
    if pitch:
        columns |= {"pitch_hz": (pitch.freqs, _HERTZ), "confidence": (pitch.confidence, _SHARE)}
    if formants:
        freqs = formants.freqs
        if pitch:
            freqs = np.where(np.isnan(pitch.freqs), np.nan, formants.at(times))
        columns |= {f"f{number}_hz": (row, _HERTZ) for number, row in enumerate(freqs, 1)}
    yield ",".join(columns)
    for first in range(0, len(times), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        cells = (_cells(values[rows], style) for values, style in columns.values())
        yield from map(",".join, zip(*cells, strict=True))


def _cells(values: Axis, style: str) -> list[str]:
    return ["" if math.isnan(value) else f"{value:{style}}" for value in values.tolist()]


def _pitch_tier(pitch: PitchTrack) -> Iterator[str]:
    voiced, step = ~np.isnan(pitch.freqs), pitch.pitch_range.time_step
    yield 'File type = "ooTextFile"\nObject class = "PitchTier"\n'
    yield f"xmin = {pitch.times[0]:{_TIME}}"
    yield f"xmax = {max(pitch.times[-1], pitch.times[0] + step):{_TIME}}"
    yield f"points: size = {voiced.sum()}"
    points = zip(pitch.times[voiced], pitch.freqs[voiced], strict=True)
    for number, (time, freq) in enumerate(points, 1):
        yield f"points [{number}]:\n    number = {time:{_TIME}}\n    value = {freq:{_HERTZ}}"
