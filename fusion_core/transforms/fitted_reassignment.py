"""Reassignment that knows how the sound swells and glides, from the same three transforms.

Let X, X_slope and X_ramp be the transforms with the window, its slope, and time × window. Classic
reassignment moves the energy of a point

    later by Re(X_ramp / X), and higher by −Im(X_slope / X).                                  (1)

These are equations 5.20 and 5.23 of Flandrin, Auger and Chassande-Mottin (2002), as librosa's
`reassigned_spectrogram` gives them. Near a point, let the sound's log-derivative be α + β·u, with
u the time in windows. Integrating X by parts shows that every bin then obeys

    iω − X_slope / X = α + β · X_ramp / X,                                                    (2)

so a regression over neighbouring bins gives β. This is the distribution derivative method; see
Hamilton and Depalle, ICASSP 2012, doi:10.1109/ICASSP.2012.6287893. What is done with β is our
own, and mends two faults of (1):

- Where a note starts or ends (Re β < 0), its energy splashes into whiskers. The fit says how far
  away the note's own frequency is, and the energy goes there.
- Along a steady line (small |β|), moving energy in time gains nothing. It only shortens the line
  and deepens the ripple between neighbours, so most of that move is left out.

`line_fit` does the regression, and `deposit` moves the energy.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fusion_core.audio.arrays import Signal
from fusion_core.transforms import lane_stft, line_fit
from fusion_core.transforms.deposit import GLIDE_LIMIT, LONGEST_PULL, Placement, deposit, workspace
from fusion_core.transforms.reassignment import GUARD, MAIN_LOBE, Canvas, tapers
from fusion_core.transforms.repeated import Repeated
from fusion_core.transforms.stft import Framing

# The transform is as coarse as these allow. Each of its points is copied along the fitted line, to
# stand for the points of the picture's grid around it.
_LEAST_OVERLAP = 4.4
_LEAST_PADDING = 3.0
_MOST_COPIES = 3


class Fitted(NamedTuple):
    """One window's pictures.

    Attributes:
        moved: The reassigned power.
        plain: The power where the transform has it.
        clean: The part of ``plain`` that one swelling or gliding line explains.
    """

    moved: Repeated
    plain: Repeated
    clean: Repeated


def reassign_fitted(
    framing: Framing, signal: Signal, frames: range, rows: slice, gain: float
) -> Fitted:
    """These frames and rows on the grid of ``framing``, with the power times ``gain``."""
    frame_copies, bin_copies = _copies(framing)
    coarse = replace(framing, hop=framing.hop * frame_copies, n_fft=framing.n_fft // bin_copies)
    regression = line_fit.regression_for(coarse.n_fft / coarse.length, coarse.length / coarse.hop)
    canvas = Canvas(
        framing,
        signal,
        frames,
        rows,
        width=MAIN_LOBE + LONGEST_PULL,
        context=(len(regression.weights) // 2 + 2) * regression.group * bin_copies,
        spare=math.ceil(GLIDE_LIMIT * (frame_copies + bin_copies)),
    )
    sources = range(
        *(-(-end // frame_copies) for end in (canvas.sources.start, canvas.sources.stop))
    )
    low, high = (-(-end // bin_copies) for end in (canvas.low, canvas.high))
    # Groups are counted from 0 Hz, so that a band is fitted as it is in the whole.
    skipped = low % regression.group
    work = workspace(high - low, skipped, regression)
    first_row, stop_row, _ = rows.indices(len(framing.freqs))
    size = len(frames), stop_row - first_row
    # A point's copies lie around it. The picture may end beyond the last point's, and is 0 there.
    corner = (
        frames.start - sources.start * frame_copies + frame_copies // 2,
        first_row - low * bin_copies + bin_copies // 2,
    )
    n_frames = max(len(sources), (corner[0] + size[0]) // frame_copies + 1)
    unmoved = np.zeros((2, n_frames, high - low + 1), np.float32)
    first_bin = low * bin_copies - canvas.low + canvas.first_bin
    scaled = tapers(coarse, signal) * math.sqrt(gain)
    for place, spectra in lane_stft.spectra(
        coarse, signal, sources, scaled, slice(low, high), GUARD
    ):
        first = sources[place.start] * frame_copies - canvas.sources.start + canvas.first_frame
        placement = Placement(frame_copies, bin_copies, first, first_bin, skipped)
        own = unmoved[0, place], unmoved[1, place]
        deposit(spectra, regression, placement, work, canvas.energy, *own)
    plain, clean = (Repeated(each, (frame_copies, bin_copies), corner, size) for each in unmoved)
    return Fitted(Repeated(canvas.energy, (1, 1), canvas.corner, size), plain, clean)


def _copies(framing: Framing) -> tuple[int, int]:
    """How much coarser than ``framing`` a window's transform can be, in time and in frequency."""
    frames = min(max(int(framing.length / framing.hop / _LEAST_OVERLAP), 1), _MOST_COPIES)
    finest = min(max(int(framing.n_fft / framing.length / _LEAST_PADDING), 1), _MOST_COPIES)
    return frames, next(each for each in range(finest, 0, -1) if framing.n_fft % each == 0)
