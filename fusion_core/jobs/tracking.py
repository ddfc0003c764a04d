"""One audio file to a file of its pitch and formants."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from fusion_core import checks
from fusion_core.audio.audio_file import open_audio_file
from fusion_core.audio.excerpt import Excerpt
from fusion_core.export.tracks import format_of, save_tracks
from fusion_core.jobs.fusing import check_output
from fusion_core.jobs.reading import Reporter, read_for_tracks
from fusion_core.tracks.formants import track_formants
from fusion_core.tracks.pitch import track_pitch
from fusion_core.tracks.range_finding import find_pitch_range

_PITCH_SHARE = 0.15  # of the work, beside the formants


@dataclass(frozen=True)
class Tracking:
    """What to track. The fields are as in `track_pitch`, `track_formants` and `Recipe`."""

    start: float | None = None
    end: float | None = None
    channel: int | None = None
    time_expansion: float | None = None
    min_freq: float | None = None
    max_freq: float | None = None
    ceiling: float | None = None
    with_formants: bool = True


def track_file(source: Path | BinaryIO, output: Path, job: Tracking, reporter: Reporter) -> None:
    """Track ``source`` and write it in the format that ``output``'s ending names."""
    with_formants = format_of(output) == "csv" and job.with_formants
    check_output(output, source, "recording")
    if job.ceiling is not None:
        checks.number("ceiling", job.ceiling)
    span = Excerpt.of(job.start, job.end)
    channel = None if job.channel is None else checks.count("channel", job.channel)
    with open_audio_file(source, job.time_expansion) as file:
        audio = read_for_tracks(file, span, channel, reporter)
    for warning in audio.warnings:
        reporter.warn(warning)
    found = find_pitch_range(audio, min_freq=job.min_freq, max_freq=job.max_freq)
    if job.min_freq is None or job.max_freq is None:
        reporter.tell(f"looking for a pitch from {found.min_freq:.0f} to {found.max_freq:.0f} Hz")

    def report(before: float, share: float, done: float) -> None:
        reporter.progress(before + share * done)

    share = _PITCH_SHARE if with_formants else 1.0
    pitch = track_pitch(
        audio, start=job.start, end=job.end, pitch_range=found, progress=partial(report, 0, share)
    )
    if with_formants:
        formants = track_formants(
            audio,
            ceiling=job.ceiling,
            start=job.start,
            end=job.end,
            pitch_range=found,
            progress=partial(report, share, 1 - share),
        )
        save_tracks([pitch, formants], output)
    else:
        save_tracks(pitch, output)
    if np.isnan(pitch.freqs).all():
        reporter.warn("No pitch was found. If the sound has one, give --min-pitch and --max-pitch.")
