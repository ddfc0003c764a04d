"""A folder of speech with reference pitch: NAME.flac or NAME.wav, each with NAME.f0.csv."""

import codecs
import csv
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr

import fusion_core as fc
from fusion_core.results import Axis

_COLUMNS = ("time_s", "f0_hz")


@dataclass(frozen=True, eq=False)
class Sentence:
    """Speech, with its pitch as ``[second or hertz, point]``."""

    samples: np.ndarray
    pitch: Axis


def read_sentences(folder: Path, sample_rate: int) -> list[Sentence]:
    """Every recording in the folder that has a pitch track, at this rate."""
    sentences = []
    for track in sorted(folder.glob("*.f0.csv")):
        sound = track.with_name(track.name.removesuffix(".f0.csv") + ".flac")
        audio = fc.load_audio(sound if sound.exists() else sound.with_suffix(".wav"))
        samples = soxr.resample(audio.samples.T, audio.sample_rate, sample_rate).T
        sentences.append(Sentence(samples, read_pitch(track)))
    if not sentences:
        raise fc.FileError(f"{folder} holds no NAME.f0.csv. Give a folder of speech with pitch.")
    return sentences


def read_pitch(path: Path) -> Axis:
    """The columns time_s and f0_hz of a table. A pitch of 0 means unvoiced."""
    content = path.read_bytes()
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    lines = content.decode("utf-16" if is_wide else "utf-8-sig", "replace").splitlines()
    rows = csv.reader(lines, delimiter=max(",;\t", key=next(filter(None, lines), "").count))
    filled = (row for row in rows if "".join(row).strip())
    header = [name.strip().lower() for name in next(filled, [])]
    if not set(_COLUMNS) <= set(header):
        raise fc.FileError(f"{path} does not start with the header time_s,f0_hz. Add it.")
    points = [(-math.inf, 0.0)]
    for row in filled:
        try:
            time, pitch = (float(row[header.index(name)]) for name in _COLUMNS)
        except (ValueError, IndexError):
            time = pitch = math.nan
        is_ragged = "".join(row[len(header) :]).strip()
        if is_ragged or not (points[-1][0] < time < math.inf and 0 <= pitch < math.inf):
            raise fc.FileError(
                f"{path}, line {rows.line_num}, is {lines[rows.line_num - 1][:40]!r}. "
                "Give rising seconds and hertz with decimal points, and 0 for unvoiced."
            )
        points.append((time, pitch))
    if len(points) == 1:
        raise fc.FileError(f"{path} has no rows. Give seconds and hertz under the header.")
    return np.array(points[1:]).T
