"""The power of each harmonic in a picture: all that a voice shows of its vocal tract."""

from typing import NamedTuple

import numpy as np

from fusion_core.results import Axis, Power
from fusion_core.tracks.scaled import ROW_HERTZ

_CLOSEST = 70.0  # scaled hertz: harmonics that lie closer are taken in groups
_DEPTH = 1e-8  # of a frame's strongest harmonic: anything weaker counts as noise
_FAINTEST = 1e-5  # of the strongest, for a harmonic to be clear
_QUIET_SHARE = 0.1  # of the gaps between harmonics, which hold nothing but the background


class Harmonics(NamedTuple):
    """Arrays are ``[frame, harmonic]``. Powers are shares of the frame's strongest.

    Attributes:
        freqs: In scaled hertz.
        powers: With the noise.
        present: Whether it lies in the band. Frames of a high pitch have fewer that do.
        noise: ``[frame, 1]``: how much of each power is background noise.
        is_clear: Whether it stands out as a line.
    """

    freqs: Power
    powers: Power
    present: np.ndarray
    noise: Power
    is_clear: np.ndarray

    def take(self, frames: np.ndarray) -> "Harmonics":
        """Those of some frames."""
        return Harmonics(*(each[frames] for each in self))


def read_harmonics(picture: Power, pitches: Axis) -> Harmonics:
    """The harmonics of a ``[frame, row]`` picture, with each frame's pitch in scaled hertz."""
    top = (picture.shape[1] - 1) * ROW_HERTZ
    spacing = (pitches * np.ceil(_CLOSEST / pitches))[:, None]
    freqs = spacing * np.arange(1, max(top // spacing.min(), 1) + 1)
    present = freqs + spacing / 4 <= top
    lines = _power_between(picture, freqs - spacing / 4, freqs + spacing / 4)
    gaps = _power_between(picture, freqs - 3 * spacing / 4, freqs - spacing / 4)
    ranks = (_QUIET_SHARE * present.sum(axis=1, keepdims=True)).astype(int)
    noise = np.take_along_axis(np.sort(np.where(present, gaps, gaps.max())), ranks, axis=1)
    strongest = np.maximum(lines.max(axis=1, keepdims=True), 1e-300)
    is_clear = present & (lines > np.maximum(gaps, 4 * noise)) & (lines > _FAINTEST * strongest)
    powers = (lines / strongest + _DEPTH).astype(np.float32)
    noise = (np.minimum(noise, strongest) / strongest + _DEPTH).astype(np.float32)
    return Harmonics(freqs.astype(np.float32), powers, present, noise, is_clear)


def _power_between(picture: Power, lows: Axis, highs: Axis) -> Axis:
    """Each frame's power between pairs of frequencies, which may cut through rows."""
    edges = (np.arange(picture.shape[1]) + 0.5) * ROW_HERTZ
    totals = np.cumsum(picture, axis=1, dtype=np.float64)
    return np.array(
        [
            np.interp(high, edges, total) - np.interp(low, edges, total)
            for total, low, high in zip(totals, lows, highs, strict=True)
        ]
    )
