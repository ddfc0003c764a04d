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
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion_core.audio.arrays import Signal
from fusion_core.results import Power
from fusion_core.runtime.compiling import compiled
from fusion_core.transforms.reassignment import (
    GUARD,
    MAIN_LOBE,
    Canvas,
    bin_shares,
    scatter,
    tapers,
)
from fusion_core.transforms.stft import Framing

Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]

# Frequencies are in units of 1 / window, and times in windows.
_FIT_WIDTH = 1.3  # the standard deviation of the regression's weights
_LONGEST_PULL = 3.0  # a peak farther away than this is not believed
_PULL_GAIN = 1.15  # the regression falls short, since a note's edge is no parabola
_STEADY_BETA = 100.0  # a line is half steady at this |β|
_STEADY_HOLD = 0.7  # the share of a steady line's move in time that is left out
_CLICK_VARIANCE = 1e-5  # a click has no spread in time, and so no β
_CLEAN_MISFIT = 6e-4  # the variance left by the fit at which a line is half clean
_STEEPNESS = (2 * math.pi / 30) ** 2  # a Hann window sees a line at this |β| as half level
# The transform is as coarse as these allow. Each of its points is copied along the fitted line, to
# stand for the points of the picture's grid around it.
_LEAST_OVERLAP = 4.4
_LEAST_PADDING = 3.0
_MOST_COPIES = 3
_GLIDE_LIMIT = 2.0  # the most points that a copy is shifted across, for each that it lies along
_FAST = {"contract", "arcp", "nsz"}

# The rows of `points`: each bin's power, X_ramp / X in windows, and X_slope / X in 1 / window.
_POWER, _RAMP_REAL, _RAMP_IMAG, _SLOPE_REAL, _SLOPE_IMAG = range(5)
# Of `terms` and `moments`: the power, times 1, x, y, |x|², |y|² and y·x̄, where (2) is y = α + β·x.
_MASS, _X_REAL, _X_IMAG, _Y_REAL, _Y_IMAG, _XX, _YY, _YX_REAL, _YX_IMAG = range(9)
# Of `fits`: what the regression says of the line at a place.
_PULL = 0  # how far its own frequency is, for each unit of Im x
_HOLD = 1  # the share of the move in time that is left out
_PURITY = 2  # the share of the power that it explains
_LEVELNESS = 3  # from 0 for a click to 1 for a tone
_GLIDE = 4  # its slope, which fades to 0 as it nears the vertical
# Of `moves`: where a bin's energy goes, and how that changes for a copy one frame or one bin on.
_UP, _LATER, _UP_BY_FRAME, _LATER_BY_FRAME, _UP_BY_BIN, _LATER_BY_BIN = range(6)
_N_POINTS, _N_MOMENTS, _N_FITS, _N_MOVES = 5, 9, 5, 6


class _Geometry(NamedTuple):
    """The transform that is reassigned, as the kernel needs it. Its bins are fitted in groups."""

    low: int
    high: int
    group: int
    bins_per_unit: float
    frames_per_window: float
    frame_copies: int  # how many of the picture's frames each of its own stands for
    bin_copies: int


class Fitted(NamedTuple):
    """One window's pictures.

    Attributes:
        moved: The reassigned power.
        plain: The power where the transform has it.
        clean: The part of ``plain`` that one swelling or gliding line explains.
    """

    moved: Power
    plain: Power
    clean: Power


def reassign_fitted(
    framing: Framing, signal: Signal, frames: range, rows: slice, gain: float
) -> Fitted:
    """These frames and rows on the grid of ``framing``, with the power times ``gain``."""
    frame_copies, bin_copies = _copies(framing)
    coarse = replace(framing, hop=framing.hop * frame_copies, n_fft=framing.n_fft // bin_copies)
    bins_per_unit = coarse.n_fft / coarse.length
    group = max(1, int(_FIT_WIDTH * bins_per_unit))
    spread = _FIT_WIDTH * bins_per_unit / group
    radius = math.ceil(2.5 * spread)
    weights = np.exp(-0.5 * (np.arange(-radius, radius + 1) / spread) ** 2)
    canvas = Canvas(
        framing,
        signal,
        frames,
        rows,
        width=MAIN_LOBE + _LONGEST_PULL,
        context=(radius + 2) * group * bin_copies,
        spare=math.ceil(_GLIDE_LIMIT * (frame_copies + bin_copies)),
    )
    sources = range(
        *(-(-end // frame_copies) for end in (canvas.sources.start, canvas.sources.stop))
    )
    low, high = (-(-end // bin_copies) for end in (canvas.low, canvas.high))
    geometry = _Geometry(
        low, high, group, bins_per_unit, coarse.length / coarse.hop, frame_copies, bin_copies
    )
    unmoved = np.zeros((2, *canvas.energy.shape), np.float32)
    first_bin = low * bin_copies - canvas.low + canvas.first_bin
    scaled = tapers(coarse, signal) * math.sqrt(gain)
    for place, spectra in coarse.transform(signal, sources, scaled, slice(low, high), GUARD):
        first = sources[place.start] * frame_copies - canvas.sources.start + canvas.first_frame
        _deposit(
            spectra.view(np.float32), geometry, weights, canvas.energy, unmoved, first, first_bin
        )
    return Fitted(*(canvas.wanted(each).copy("F") for each in (canvas.energy, *unmoved)))


def _copies(framing: Framing) -> tuple[int, int]:
    """How much coarser than ``framing`` a window's transform can be, in time and in frequency."""
    frames = min(max(int(framing.length / framing.hop / _LEAST_OVERLAP), 1), _MOST_COPIES)
    finest = min(max(int(framing.n_fft / framing.length / _LEAST_PADDING), 1), _MOST_COPIES)
    return frames, next(each for each in range(finest, 0, -1) if framing.n_fft % each == 0)


@compiled(fastmath=_FAST)
def _deposit(
    spectra: NDArray[Any],
    geometry: _Geometry,
    weights: Doubles,
    energy: Floats,
    unmoved: Floats,
    first_frame: int,
    first_bin: int,
) -> None:
    """Add ``spectra[taper, frame, real and imaginary]`` to the moved and the unmoved pictures."""
    low, high, group, _, _, frame_copies, bin_copies = geometry
    count, width = high - low, energy.shape[1]
    # Groups are counted from 0 Hz, so that a band is fitted as it is in the whole.
    skipped = low % group
    n_groups = (skipped + count + group - 1) // group
    points = np.empty((_N_POINTS, count), np.float32)
    terms = np.zeros((_N_MOMENTS, n_groups * group))
    sums = np.zeros(n_groups + len(weights) - 1)
    moments, fits = np.empty((_N_MOMENTS, n_groups)), np.empty((_N_FITS, n_groups))
    by_bin = np.empty((_N_FITS, n_groups * group), np.float32)
    moves = np.empty((_N_MOVES, count), np.float32)
    places, shares = np.empty(count, np.uint32), np.empty((5, count), np.float32)
    for index in range(spectra.shape[1]):
        _read(spectra, index, geometry, points)
        _weigh(points, geometry, terms, skipped)
        for moment in range(_N_MOMENTS):
            _smooth(terms[moment], group, weights, sums, moments[moment])
        _solve(moments, fits)
        for fit in range(_N_FITS):
            _spread(fits[fit], group, by_bin[fit])
        _find_moves(points, by_bin, skipped, geometry, moves)
        frame = first_frame + index * frame_copies
        power, purity = points[_POWER], by_bin[_PURITY, skipped:]
        origin = frame * width + first_bin - 1
        for row in range(frame_copies):
            for column in range(bin_copies):
                later, higher = row - (frame_copies - 1) / 2, column - (bin_copies - 1) / 2
                _aim(power, moves, later, higher, origin, bin_copies, width, places, shares)
                scatter(energy.reshape(-1), width, places, shares)
                corner = frame + row - frame_copies // 2, first_bin + column - bin_copies // 2
                _add_unmoved(unmoved, corner, bin_copies, power, purity)


@compiled(fastmath=_FAST)
def _add_unmoved(
    unmoved: Floats, corner: tuple[int, int], step: int, power: Floats, purity: Floats
) -> None:
    plain, clean = unmoved[0, corner[0], corner[1] :], unmoved[1, corner[0], corner[1] :]
    if step == 1:  # apart, so that it is vectorised
        for k in range(len(power)):
            plain[k] += power[k]
            clean[k] += power[k] * purity[k]
        return
    for k in range(len(power)):
        plain[np.uint32(k * step)] += power[k]
        clean[np.uint32(k * step)] += power[k] * purity[k]


@compiled(fastmath=_FAST)
def _read(spectra: NDArray[Any], frame: int, geometry: _Geometry, points: Floats) -> None:
    """Each bin's power, and the real and imaginary X_ramp / X and X_slope / X."""
    plain, slope, ramp = spectra[0, frame], spectra[1, frame], spectra[2, frame]
    to_windows = np.float32(1 / geometry.frames_per_window)
    to_units = np.float32(1 / geometry.bins_per_unit)
    for k in range(points.shape[1]):
        real, imag = plain[2 * k], plain[2 * k + 1]
        power = real * real + imag * imag
        inverse = np.float32(1) / max(power, np.float32(1e-36))
        real, imag = real * inverse, imag * inverse
        points[_POWER, k] = power
        points[_RAMP_REAL, k] = (ramp[2 * k] * real + ramp[2 * k + 1] * imag) * to_windows
        points[_RAMP_IMAG, k] = (ramp[2 * k + 1] * real - ramp[2 * k] * imag) * to_windows
        points[_SLOPE_REAL, k] = (slope[2 * k] * real + slope[2 * k + 1] * imag) * to_units
        points[_SLOPE_IMAG, k] = (slope[2 * k + 1] * real - slope[2 * k] * imag) * to_units


@compiled(fastmath=_FAST)
def _weigh(points: Floats, geometry: _Geometry, terms: Doubles, skipped: int) -> None:
    """The regression's terms, for x = X_ramp / X and y = (iω − X_slope / X) / 2π."""
    power, x_real, x_imag = (
        terms[_MASS, skipped:],
        terms[_X_REAL, skipped:],
        terms[_X_IMAG, skipped:],
    )
    y_real, y_imag, xx = terms[_Y_REAL, skipped:], terms[_Y_IMAG, skipped:], terms[_XX, skipped:]
    yy, yx_real, yx_imag = (
        terms[_YY, skipped:],
        terms[_YX_REAL, skipped:],
        terms[_YX_IMAG, skipped:],
    )
    unit = 1 / geometry.bins_per_unit
    for k in range(points.shape[1]):
        p, a, b = (
            np.float64(points[_POWER, k]),
            np.float64(points[_RAMP_REAL, k]),
            np.float64(points[_RAMP_IMAG, k]),
        )
        power[k], x_real[k], x_imag[k], xx[k] = p, p * a, p * b, p * (a * a + b * b)
    for k in range(points.shape[1]):
        c, d = -np.float64(points[_SLOPE_REAL, k]), np.int32(k) * unit - points[_SLOPE_IMAG, k]
        y_real[k], y_imag[k], yy[k] = power[k] * c, power[k] * d, power[k] * (c * c + d * d)
    for k in range(points.shape[1]):
        a, b = np.float64(points[_RAMP_REAL, k]), np.float64(points[_RAMP_IMAG, k])
        yx_real[k], yx_imag[k] = y_real[k] * a + y_imag[k] * b, y_imag[k] * a - y_real[k] * b


@compiled(fastmath=_FAST)
def _smooth(terms: Doubles, group: int, weights: Doubles, sums: Doubles, result: Doubles) -> None:
    """The weighted sum of the terms around each group of bins."""
    inner = sums[len(weights) // 2 :]
    for index in range(len(result)):
        inner[index], result[index] = terms[np.uint32(index * group)], 0
    for member in range(1, group):
        for index in range(len(result)):
            inner[index] += terms[np.uint32(index * group + member)]
    for tap in range(len(weights)):
        weight, shifted = weights[tap], sums[tap:]
        for index in range(len(result)):
            result[index] += weight * shifted[index]


@compiled(fastmath=_FAST)
def _solve(moments: Doubles, fits: Doubles) -> None:
    """Solve (2) for each group, by least squares that are weighted with the power."""
    for k in range(fits.shape[1]):
        inverse = 1 / max(moments[_MASS, k], 1e-200)
        a, b = moments[_X_REAL, k] * inverse, moments[_X_IMAG, k] * inverse
        c, d = moments[_Y_REAL, k] * inverse, moments[_Y_IMAG, k] * inverse
        x_variance = max(moments[_XX, k] * inverse - a * a - b * b, 0.0)
        y_variance = max(moments[_YY, k] * inverse - c * c - d * d, 0.0)
        real = moments[_YX_REAL, k] * inverse - c * a - d * b
        imag = moments[_YX_IMAG, k] * inverse - d * a + c * b
        explained = min((real * real + imag * imag) / (x_variance + 1e-9), y_variance)
        # Noise and crossings fit badly, and so are pulled less.
        correlation = math.sqrt(explained / (y_variance + _CLICK_VARIANCE))
        fits[_PULL, k] = _PULL_GAIN * correlation * max(-real, 0.0) / (x_variance + _CLICK_VARIANCE)
        gliding = y_variance * (2 * math.pi / _STEADY_BETA) ** 2
        fits[_HOLD, k] = _STEADY_HOLD * x_variance / (x_variance + gliding + _CLICK_VARIANCE)
        fits[_PURITY, k] = _CLEAN_MISFIT / (_CLEAN_MISFIT + y_variance - explained)
        extent = x_variance + _STEEPNESS * y_variance + _CLICK_VARIANCE
        fits[_LEVELNESS, k], fits[_GLIDE, k] = x_variance / extent, imag / extent


@compiled(fastmath=_FAST)
def _spread(by_group: Doubles, group: int, by_bin: Floats) -> None:
    """Interpolate from the groups' centres to their bins."""
    last = len(by_group) - 1
    if group == 1:  # apart, so that it is vectorised
        for index in range(last + 1):
            by_bin[index] = by_group[index]
        return
    for member in range(group):
        offset = (member + 0.5) / group - 0.5
        side = 1 if offset > 0 else -1
        for index in range(last + 1):
            own, other = by_group[index], by_group[np.uint32(min(max(index + side, 0), last))]
            by_bin[np.uint32(index * group + member)] = own + abs(offset) * (other - own)


@compiled(fastmath=_FAST)
def _find_moves(
    points: Floats, by_bin: Floats, skipped: int, geometry: _Geometry, moves: Floats
) -> None:
    """Each bin's move up and later, in the picture's points, and its change by frame and bin."""
    pull, hold = by_bin[_PULL, skipped:], by_bin[_HOLD, skipped:]
    level, glide = by_bin[_LEVELNESS, skipped:], by_bin[_GLIDE, skipped:]
    half, one = np.float32(0.5), np.float32(1)
    lobe, longest = np.float32(MAIN_LOBE), np.float32(_LONGEST_PULL)
    to_bins = np.float32(geometry.bins_per_unit * geometry.bin_copies)
    to_frames = np.float32(geometry.frames_per_window * geometry.frame_copies)
    up, later, up_by_frame, later_by_frame = (
        moves[_UP],
        moves[_LATER],
        moves[_UP_BY_FRAME],
        moves[_LATER_BY_FRAME],
    )
    up_by_bin, later_by_bin = moves[_UP_BY_BIN], moves[_LATER_BY_BIN]
    for k in range(len(up)):
        pulled = min(max(pull[k] * points[_RAMP_IMAG, k] / longest, -lobe * lobe), lobe * lobe)
        pulled *= longest / (one + (pulled * pulled) * (pulled * pulled))
        up[k] = (min(max(-points[_SLOPE_IMAG, k], -lobe), lobe) + pulled) * to_bins
        later[k] = min(max(points[_RAMP_REAL, k], -half), half) * (one - hold[k]) * to_frames
    limit, aspect = np.float32(_GLIDE_LIMIT), to_bins / to_frames
    for k in range(len(up)):
        up_by_frame[k] = min(max(glide[k] * aspect, -limit), limit)
        later_by_frame[k] = hold[k] + (one - hold[k]) * level[k]
    for k in range(len(up)):
        up_by_bin[k] = one - level[k]
        later_by_bin[k] = min(max(glide[k] * np.float32(_STEEPNESS) / aspect, -limit), limit)


@compiled(fastmath=_FAST)
def _aim(
    power: Floats,
    moves: Floats,
    later: float,
    higher: float,
    origin: int,
    step: int,
    width: int,
    places: NDArray[np.uint32],
    shares: Floats,
) -> None:
    """Where each bin's copy, so much ``later`` and ``higher``, lands: for `scatter`."""
    half, one = np.float32(0.5), np.float32(1)
    by_frame, by_bin = np.float32(later), np.float32(higher)
    for k in range(len(places)):
        up = moves[_UP, k] + by_frame * moves[_UP_BY_FRAME, k] + by_bin * moves[_UP_BY_BIN, k]
        bins = np.floor(up + half)
        places[k] = np.int32(origin) + np.int32(k) * np.int32(step) + np.int32(bins)
        below, middle, above = _thin_shares(up - bins)
        shares[0, k], shares[1, k], shares[2, k] = (
            power[k] * below,
            power[k] * middle,
            power[k] * above,
        )
    for k in range(len(places)):
        onward = (
            moves[_LATER, k]
            + by_frame * moves[_LATER_BY_FRAME, k]
            + by_bin * moves[_LATER_BY_BIN, k]
        )
        frames = np.floor(onward)
        places[k] += np.uint32(np.int32(frames) * np.int32(width))
        shares[3, k], shares[4, k] = one - (onward - frames), onward - frames


@compiled(inline="always")
def _thin_shares(offset: np.float32) -> tuple[np.float32, np.float32, np.float32]:
    """Halfway from `bin_shares` to linear ones, with which a tone's peak would vary by 3 dB."""
    below, middle, above = bin_shares(offset)
    zero, half = np.float32(0), np.float32(0.5)
    return (
        half * (below + max(-offset, zero)),
        half * (middle + np.float32(1) - abs(offset)),
        half * (above + max(offset, zero)),
    )
