"""Single-precision short-time transforms, in the layout of `lane_fft`: eight frames to a vector."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fusion_core.audio.arrays import Signal
from fusion_core.results import Power
from fusion_core.runtime.compiling import compiled, subroutine
from fusion_core.runtime.pool import stop_if_abandoned
from fusion_core.runtime.simd import aligned, item, load8, splat8, store, transpose8
from fusion_core.transforms import lane_fft
from fusion_core.transforms.lane_fft import FRAMES, POINT, Floats, Plan
from fusion_core.transforms.narrow_band import narrow_band

if TYPE_CHECKING:
    from fusion_core.transforms.stft import Framing

Indices = NDArray[np.int64]

_BATCH_FLOATS = 1 << 17  # small enough for the cache, large enough to seldom need the GIL
_STRETCH_SAMPLES = 1 << 18  # read and filtered at a time
_LEAST_FACTOR = 3  # a narrow band takes a transform for each taper, and a wide one for every two
_SQUARE = 8 * FRAMES


def spectra(
    framing: "Framing",
    signal: Signal,
    frames: range,
    tapers: Floats,
    rows: slice,
    guard: float = 12,
) -> Iterator[tuple[slice, Floats]]:
    """Like `Framing.transform`, but as ``[eight frames, taper, bin, POINT]``.

    Lanes beyond the last frame are 0. Each batch is overwritten by the next.
    """
    low, high, _ = rows.indices(framing.n_fft // 2 + 1)
    shape = len(tapers), high - low, POINT
    if lane_fft.plan_for(framing.n_fft) is None:
        for place, found in framing.transform(signal, frames, tapers, rows, guard):
            yield place, _in_lanes(found[..., : high - low])
        return
    narrow = narrow_band(framing.n_fft, framing.length, low, high, guard, _LEAST_FACTOR)
    factor = narrow.factor if narrow else 1
    plan, phases = lane_fft.plan_for(framing.n_fft // factor), _by_phase(tapers, factor)
    work = aligned(_padded(framing.n_fft // factor) * POINT + _SQUARE)
    floats = math.prod(shape)
    fitting = min(_BATCH_FLOATS // max(floats, 1), _STRETCH_SAMPLES // (FRAMES * framing.hop))
    eights = max(min(fitting, _padded(len(frames)) // FRAMES), 1)
    batch, out = eights * FRAMES, aligned(eights * floats).reshape(eights, *shape)
    stretch = max(_STRETCH_SAMPLES // (batch * framing.hop), 1) * batch
    for channel in range(len(signal.channels)):
        for done in range(0, len(frames), stretch):
            firsts = np.array(frames[done : done + stretch]) * framing.hop - framing.length // 2
            # A frame starts at its first kept sample, and takes its taper from that phase on.
            starts, skipped = -(-firsts // factor), -firsts % factor
            origin, count = int(starts[0]), int(starts[-1] - starts[0]) + phases.shape[2]
            if narrow:
                samples = narrow.kept(signal, channel, origin, count)
            else:
                samples = signal.excerpt(channel, origin, count, np.float32)[None]
            starts -= origin
            for first in range(0, len(firsts), batch):
                stop_if_abandoned()
                own = slice(first, min(first + batch, len(firsts)))
                _transform(samples, starts[own], phases, skipped[own], plan, low, work, out)
                filled = _padded(own.stop - own.start) // FRAMES
                yield slice(done + own.start, done + own.stop), out[:filled]


def power(framing: "Framing", signal: Signal, frames: range, taper: Floats, rows: slice) -> Power:
    """``[frame, bin]`` of the power with this taper, summed over the channels."""
    total = np.zeros((_padded(len(frames)), _padded(len(framing.freqs[rows]))), np.float32)
    for place, found in spectra(framing, signal, frames, taper[None], rows):
        _add_power(found, total[place.start :])
    return total[: len(frames), : len(framing.freqs[rows])]


def _padded(count: int) -> int:
    return -(-count // 8) * 8


def _by_phase(tapers: Floats, factor: int) -> Floats:
    """``[taper, phase, k]`` holds sample ``phase + k * factor`` of each taper, and then zeros."""
    size = _padded(-(-tapers.shape[1] // factor))
    padded = np.zeros((len(tapers), size * factor), np.float32)
    padded[:, : tapers.shape[1]] = tapers
    return padded.reshape(len(tapers), size, factor).transpose(0, 2, 1).copy()


def _in_lanes(found: NDArray[Any]) -> Floats:
    """Complex ``[taper, frame, bin]`` in the layout of `spectra`."""
    n_tapers, n_frames, n_bins = found.shape
    parts = np.zeros((n_tapers, _padded(n_frames), n_bins, 2), np.float32)
    parts[:, :n_frames, :, 0], parts[:, :n_frames, :, 1] = found.real, found.imag
    in_eights = parts.reshape(n_tapers, -1, FRAMES, n_bins, 2).transpose(1, 0, 3, 4, 2)
    return in_eights.copy().reshape(-1, n_tapers, n_bins, POINT)


@compiled
def _transform(
    samples: Floats,
    starts: Indices,
    tapers: Floats,
    phases: Indices,
    plan: Plan,
    low: int,
    work: Floats,
    out: Floats,
) -> None:
    """``samples`` has one row if they are real. Two tapers then share each transform."""
    n_tapers, is_real = len(tapers), len(samples) == 1
    for eight in range(-(-len(starts) // FRAMES)):
        own = slice(eight * FRAMES, (eight + 1) * FRAMES)
        for taper in range(0, n_tapers, 2 if is_real else 1):
            other = taper + 1 if is_real else taper
            filled = tapers.shape[2] * POINT
            work[filled:] = 0
            _fill(work, 0, samples[0], starts[own], tapers[taper], phases[own])
            if other < n_tapers:
                _fill(work, FRAMES, samples[-1], starts[own], tapers[other], phases[own])
            else:
                for at in range(FRAMES, filled, POINT):
                    store(work, at, splat8(0))
            lane_fft.transform(work, plan)
            if is_real and other < n_tapers:
                _untangle(work, plan.places, low, out[eight, taper], out[eight, other])
            else:
                _pick(work, plan.places, low, out[eight, taper])


@subroutine
def _fill(
    work: Floats, part: int, samples: Floats, starts: Indices, taper: Floats, phases: Indices
) -> None:
    """Write tapered frames into the lanes of the real or the imaginary ``part``."""
    square, size = len(work) - _SQUARE, taper.shape[1]
    work[square:] = 0
    for k in range(0, size, 8):
        for lane in range(len(starts)):
            tapered = load8(samples, item(starts, lane) + k)
            store(work, square + 8 * lane, tapered * load8(taper, item(phases, lane) * size + k))
        transpose8(work, square, 8, k * POINT + part, POINT)


@subroutine
def _pick(work: Floats, places: Indices, low: int, out: Floats) -> None:
    """Copy the bins from ``low`` on. Those of a narrow band have folded into the transform."""
    folded = low % len(places)
    for at in range(0, out.size, POINT):
        store(out, at, load8(work, item(places, folded)))
        store(out, at + FRAMES, load8(work, item(places, folded) + FRAMES))
        folded = folded + 1 if folded + 1 < len(places) else 0


@subroutine
def _untangle(work: Floats, places: Indices, low: int, of_real: Floats, of_imag: Floats) -> None:
    """The spectra of the two real signals that were transformed as one, from their symmetry."""
    for index in range(len(of_real)):
        k, at = low + index, index * POINT
        own, mirror = item(places, k), item(places, len(places) - k if k else 0)
        a, b = load8(work, own) * 0.5, load8(work, own + FRAMES) * 0.5
        c, d = load8(work, mirror) * 0.5, load8(work, mirror + FRAMES) * 0.5
        store(of_real, at, a + c)
        store(of_real, at + FRAMES, b - d)
        store(of_imag, at, b + d)
        store(of_imag, at + FRAMES, c - a)


@compiled
def _add_power(found: Floats, total: Floats) -> None:
    """Add one taper's power to ``total[frame, bin]``, whose sides are multiples of 8."""
    n_bins, width, square = found.shape[2], total.shape[1], np.empty(_SQUARE, np.float32)
    for eight in range(len(found)):
        for first in range(0, n_bins, 8):
            for k in range(min(8, n_bins - first)):
                at = (eight * n_bins + first + k) * POINT
                real, imag = load8(found, at), load8(found, at + FRAMES)
                store(square, k * FRAMES, real * real + imag * imag)
            transpose8(square, 0, FRAMES, 0, 8)
            for lane in range(FRAMES):
                at = (eight * FRAMES + lane) * width + first
                store(total, at, load8(total, at) + load8(square, 8 * lane))
