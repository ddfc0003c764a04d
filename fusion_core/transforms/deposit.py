"""The kernel of `fitted_reassignment`: from the fitted lines to where the energy lands."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion_core.runtime.compiling import compiled, inlined, subroutine
from fusion_core.runtime.simd import (
    FLUSH_DENORMALS,
    aligned,
    item,
    load4,
    load8,
    store,
    swap_float_mode,
)
from fusion_core.runtime.vector_math import absolute, clip, floor
from fusion_core.transforms import line_fit
from fusion_core.transforms.lane_fft import FRAMES, Floats
from fusion_core.transforms.line_fit import BIN, FIT, MOMENTS, Regression
from fusion_core.transforms.reassignment import MAIN_LOBE

LONGEST_PULL = 3.0  # in 1 / window; a peak farther away than this is not believed
GLIDE_LIMIT = 2.0  # the most points that a copy is shifted across, for each that it lies along

# A bin's move, as vectors: where its energy goes, in the picture's points, and how that changes for
# a copy one frame or one bin on. Its line's purity goes with it.
_UP, _LATER, _UP_BY_FRAME, _LATER_BY_FRAME, _UP_BY_BIN, _LATER_BY_BIN, _PURITY, _MOVE = range(
    0, 8 * FRAMES, FRAMES
)
_CHUNK = 96  # the bins that are moved at a time, to stay in the nearest cache
# The rows of `landings`, where the copies of a chunk come down: the earlier frame and the nearest
# bin, the offset from that bin, offset² + |offset|, and the power for each of the two frames.
_FRAME, _BIN, _OFFSET, _BEND, _EARLIER_POWER, _LATER_POWER, _LANDINGS = range(
    0, 7 * (_CHUNK + 2) * FRAMES, (_CHUNK + 2) * FRAMES
)
# The shares of the bins below, at and above, as factors of 1, the offset and its bend. They lie
# halfway from a quadratic B-spline to linear shares, with which a tone's peak would vary by 3 dB.
_SHARES = np.array([[1, 14, 1, 0], [-8, 0, 8, 0], [4, -8, 4, 0]], np.float32) / 16
_SHUFFLE = 307  # a prime above _CHUNK; see `_scatter`


class Placement(NamedTuple):
    """How the transform's points lie on the canvas."""

    frame_copies: int  # how many of the picture's frames each of its own stands for
    bin_copies: int
    first_frame: int
    first_bin: int
    skipped: int  # the bins that its lowest group lacks


def workspace(n_bins: int, skipped: int, regression: Regression) -> tuple[Floats, ...]:
    """The arrays that `deposit` works in: its bins, moments, fits, moves and landings."""
    n_groups = -(-(skipped + n_bins) // regression.group)
    sizes = n_bins * BIN, n_groups * MOMENTS, n_groups * FIT, _CHUNK * _MOVE, _LANDINGS
    return tuple(map(aligned, sizes))


@compiled
def deposit(
    spectra: Floats,
    regression: Regression,
    placement: Placement,
    work: tuple[Floats, ...],
    energy: Floats,
    plain: Floats,
    clean: Floats,
) -> None:
    """Add a batch of `lane_stft.spectra` to the canvas, and to the unmoved ``[frame, bin]``."""
    bins, moments, fits, moves, landings = work
    frame_copies, bin_copies, first_frame, first_bin, skipped = placement
    places, frames = np.empty(_CHUNK * FRAMES, np.uint32), np.empty(FRAMES, np.float32)
    float_mode = swap_float_mode(-1, FLUSH_DENORMALS)
    for eight in range(len(spectra)):
        own = slice(eight * FRAMES, min((eight + 1) * FRAMES, len(plain)))
        for lane in range(FRAMES):  # one beyond the last frame is silent, and stays on the canvas
            frames[lane] = first_frame + min(own.start + lane, own.stop - 1) * frame_copies
        line_fit.read(spectra[eight], regression, skipped, bins, moments)
        line_fit.fit(moments, regression, fits)
        for first in range(0, spectra.shape[2], _CHUNK):
            chunk = bins[first * BIN : (first + _CHUNK) * BIN]
            _find_moves(chunk, fits, skipped + first, regression, placement, moves)
            _add_unmoved(chunk, moves, first, plain[own], clean[own])
            for row in range(frame_copies):
                for column in range(bin_copies):
                    copy = row - (frame_copies - 1) / 2, column - (bin_copies - 1) / 2
                    _aim(chunk, moves, copy, frames, bin_copies, landings)
                    lowest = first_bin + first * bin_copies
                    _scatter(landings, places[: len(chunk) // BIN * FRAMES], lowest, energy)
    swap_float_mode(0, float_mode)


@subroutine
def _find_moves(
    bins: Floats,
    fits: Floats,
    first: int,
    regression: Regression,
    placement: Placement,
    moves: Floats,
) -> None:
    """The move of each bin. The ``first`` is counted from the start of the lowest group."""
    size, last = regression.group, len(fits) // FIT - 1
    to_bins = regression.bins_per_unit * placement.bin_copies
    to_frames = regression.frames_per_window * placement.frame_copies
    aspect, per_member, most = to_bins / to_frames, np.float32(1 / size), MAIN_LOBE**2
    group, member = divmod(first, size)
    for k in range(len(bins) // BIN):
        # The fit is interpolated between the centres of the two nearest groups.
        offset = np.float32(2 * member + 1 - size) * (np.float32(0.5) * per_member)
        other = min(group + 1, last) if 2 * member + 1 > size else max(group - 1, 0)
        between = group * FIT, other * FIT, abs(offset)
        hold, level = (
            _fitted(fits, between, line_fit.HOLD),
            _fitted(fits, between, line_fit.LEVELNESS),
        )
        pull, glide = _fitted(fits, between, line_fit.PULL), _fitted(fits, between, line_fit.GLIDE)
        group, member = (group, member + 1) if member + 1 < size else (group + 1, 0)

        pulled = clip(
            pull * load8(bins, k * BIN + line_fit.X_IMAG) * (1 / LONGEST_PULL), -most, most
        )
        pulled *= LONGEST_PULL / (1 + (pulled * pulled) * (pulled * pulled))
        rise = clip(load8(bins, k * BIN + line_fit.RISE), -MAIN_LOBE, MAIN_LOBE)
        delay = clip(load8(bins, k * BIN + line_fit.X_REAL), -0.5, 0.5)
        at, limit = k * _MOVE, GLIDE_LIMIT
        store(moves, at + _UP, (rise + pulled) * to_bins)
        store(moves, at + _LATER, delay * (1 - hold) * to_frames)
        store(moves, at + _UP_BY_FRAME, clip(glide * aspect, -limit, limit))
        store(moves, at + _LATER_BY_FRAME, hold + (1 - hold) * level)
        store(moves, at + _UP_BY_BIN, 1 - level)
        store(moves, at + _LATER_BY_BIN, clip(glide * (line_fit.STEEPNESS / aspect), -limit, limit))
        store(moves, at + _PURITY, _fitted(fits, between, line_fit.PURITY))


@inlined
def _fitted(fits: Floats, between: tuple[int, int, float], field: int) -> Any:
    own, other = load8(fits, between[0] + field), load8(fits, between[1] + field)
    return own + between[2] * (other - own)


@subroutine
def _add_unmoved(bins: Floats, moves: Floats, first: int, plain: Floats, clean: Floats) -> None:
    for lane in range(len(plain)):
        plain_row, clean_row = plain[lane, first:], clean[lane, first:]
        for k in range(len(bins) // BIN):
            power = item(bins, k * BIN + line_fit.POWER + lane)
            plain_row[k] += power
            clean_row[k] += power * item(moves, k * _MOVE + _PURITY + lane)


@subroutine
def _aim(
    bins: Floats,
    moves: Floats,
    copy: tuple[float, float],
    frames: Floats,
    bin_step: int,
    landings: Floats,
) -> None:
    """Where each bin's ``copy``, so much later and higher, comes down."""
    later, higher = copy
    for k in range(len(bins) // BIN):
        move, at = k * _MOVE, k * FRAMES
        up = load8(moves, move + _UP) + later * load8(moves, move + _UP_BY_FRAME)
        up += higher * load8(moves, move + _UP_BY_BIN)
        onward = load8(moves, move + _LATER) + later * load8(moves, move + _LATER_BY_FRAME)
        onward += higher * load8(moves, move + _LATER_BY_BIN)
        whole_bins, whole_frames = floor(up + 0.5), floor(onward)
        offset, power = up - whole_bins, load8(bins, k * BIN + line_fit.POWER)
        store(landings, at + _FRAME, whole_frames + load8(frames, 0))
        store(landings, at + _BIN, whole_bins + k * bin_step)
        store(landings, at + _OFFSET, offset)
        store(landings, at + _BEND, offset * offset + absolute(offset))
        store(landings, at + _EARLIER_POWER, power * (1 - (onward - whole_frames)))
        store(landings, at + _LATER_POWER, power * (onward - whole_frames))


@subroutine
def _scatter(landings: Floats, places: NDArray[np.uint32], lowest: int, energy: Floats) -> None:
    """Add each landing to three bins of two frames."""
    count, width = len(places), energy.shape[1]
    for k in range(count):
        frame, row = np.int32(item(landings, _FRAME + k)), np.int32(item(landings, _BIN + k))
        places[k] = frame * width + row + lowest - 1
    constant, by_offset, by_bend = load4(_SHARES, 0), load4(_SHARES, 4), load4(_SHARES, 8)
    # Neighbours land on top of each other, and each sum would wait for the one before. So the
    # landings are taken in steps of a prime, which still reach them all.
    k, step = 0, _SHUFFLE % count
    for _ in range(count):
        shares = constant + by_offset * item(landings, _OFFSET + k)
        shares += by_bend * item(landings, _BEND + k)
        earlier, later = item(landings, _EARLIER_POWER + k), item(landings, _LATER_POWER + k)
        at = np.intp(item(places, k))
        store(energy, at, load4(energy, at) + shares * earlier)
        store(energy, at + width, load4(energy, at + width) + shares * later)
        k = k + step if k + step < count else k + step - count
