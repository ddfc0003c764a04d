"""How long the long window should be, from the window that draws a sound in the least area."""

import math

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from fusion_core.fusion.suggest import spectra
from fusion_core.fusion.suggest.spectra import Floats, share_reached

_LONG_TO_BEST = 3.3
_SHORTEST = 12  # samples; it and its doubles divide into three hops
_TILT = 0.1  # bits an octave, so that of two windows that do equally well the shorter wins
_FLAT = 0.15  # bits
_CLEAR_GAIN = 0.12  # bits; for less, a little noise would change the windows
_FEWEST_PERIODS = 14
_LEVELLED = 10 ** (-25 / 10)  # octaves down to this share of the loudest are raised to its level


def long_window(excerpts: Floats) -> float:
    """The long window for these excerpts, in samples."""
    if not excerpts.any():
        return plain_window(excerpts.shape[1])
    period, quick_period = _periods(excerpts)
    longest = _longest_useful(excerpts, period, quick_period)
    lengths = _SHORTEST * 2 ** np.arange(max(math.ceil(math.log2(longest / _SHORTEST)), 2) + 1)
    joined = np.pad(excerpts.ravel(), lengths[-1])
    areas = np.array([_area(joined, length) for length in lengths.tolist()])
    if areas[-6:-1].max() - areas.min() < _FLAT:  # noise looks alike in every window
        return plain_window(excerpts.shape[1])
    octaves = _best_octave(areas, math.log2(longest / _SHORTEST), lengths >= 12 * period)
    return float(min(_LONG_TO_BEST * _SHORTEST * 2**octaves, longest))


def shortened(long: float, excerpts: Floats) -> float:
    """The `long_window`, or a shorter one if the weaker parts of the sound ask for that.

    A voice's loud lowest harmonics hardly move, and would take a window that smears its syllables.
    The weaker ones above are as plain to see, so it shortens until the levelled sound's area stops
    falling. If it never does, that is the doing of clicks or pulses, and they have no say.
    """
    octaves = np.arange(-2.5, 0.1, 0.5)
    lengths = np.maximum(3 * np.round(long / _LONG_TO_BEST / 3 * 2**octaves), _SHORTEST)
    fast = [3 * scipy.fft.next_fast_len(int(length) // 3, real=True) for length in lengths]
    joined = np.pad(_levelled(excerpts).ravel(), fast[-1])

    def area(index: int) -> float:
        return _area(joined, fast[index]) + 2 * _TILT * float(octaves[index])

    index = len(octaves) - 1
    least = first = area(index)
    while index > 0 and (shorter := area(index - 1)) < least - _CLEAR_GAIN / 2:
        index, least = index - 1, shorter
    is_valley = index > 0 and first - least > _CLEAR_GAIN
    if not is_valley:
        return long
    resolving = _FEWEST_PERIODS * _periods(excerpts)[0]  # or close low tones would merge
    return min(max(long * 2 ** float(octaves[index]), resolving), long)


def plain_window(n_samples: int) -> float:
    """The long window, in samples, for a clip that has nothing to judge by."""
    return min(n_samples / 8, 1024)


def _levelled(excerpts: Floats) -> Floats:
    """The excerpts with their stronger octaves equally loud."""
    n_fft = scipy.fft.next_fast_len(excerpts.shape[1], real=True)
    spectrum = scipy.fft.rfft(excerpts / abs(excerpts).max(), n_fft)
    total = np.r_[0, np.cumsum(np.square(abs(spectrum)).sum(axis=0), dtype=float)]
    bins = np.arange(spectrum.shape[1])
    first, stop = (bins / math.sqrt(2)).astype(int), (bins * math.sqrt(2)).astype(int) + 8
    stop = np.minimum(stop, len(bins))
    level = (total[stop] - total[first]) / (stop - first)
    gain = np.maximum(level / level.max(), _LEVELLED) ** -0.5
    return scipy.fft.irfft(spectrum * gain.astype(np.float32), n_fft)[:, : excerpts.shape[1]]


def _area(samples: Floats, length: int) -> float:
    """The logarithm of the area that the sound covers in a spectrogram: its Rényi entropy, in bits.

    At order 1.5 the loud cells decide it, so hiss and silence have next to no say.
    """
    power = spectra.density(spectra.frames_of(samples, length, length // 3))
    power /= power.max()
    by_bin = power.sum(axis=0), np.einsum("fb,fb->b", power, np.sqrt(power))
    # The first and the last bin are half as wide as the others.
    total, raised = (float(each.sum() - (each[0] + each[-1]) / 2) for each in by_bin)
    return math.log2(total**3 / raised**2)


def _best_octave(areas: Floats, last: float, shows_pitch: NDArray[np.bool_]) -> float:
    """Where the area is least, in octaves from the first of ``areas`` and at most ``last``.

    A sound that repeats has a second valley, where the repetition becomes a comb of lines. That
    is the better picture of a voice's pulses, but not of a vibrato, which has a pitch already.
    """
    octaves = np.arange(len(areas), dtype=float)
    octaves[-1] = max(last, octaves[-2])
    tilted = np.interp(octaves, np.arange(len(areas)), areas) + _TILT * octaves
    rises = np.diff(tilted) > 0
    valleys = 1 + np.flatnonzero(~rises[:-1] & rises[1:] & shows_pitch[1:-1])
    best = int(min([tilted.argmin(), *valleys]))
    if best == 0:
        # Clicks always want a shorter window, so they cannot set the scale. What is between them
        # can: tones, which make the area fall again, or else the clicks' own spacing.
        slopes = np.diff(areas)
        peak = int(areas.argmax())
        if areas[peak] - areas[peak:].min() < 2 * _FLAT:
            merging = (slopes < slopes.max() / 2) & (np.arange(len(slopes)) > slopes.argmax())
            return float(merging.argmax() if merging.any() else last)
        best = peak + int(areas[peak:].argmin())
    if best == len(areas) - 1:
        return last
    # The floor of a broad valley is flat, and its short end shows more detail in time.
    before, at, after = areas[best - 1 : best + 2] + 2 * _TILT * np.arange(3)
    bend = max(before - 2 * at + after, _FLAT)
    return best + float(np.clip((before - after) / (2 * bend), -1, 1))


def _periods(excerpts: Floats) -> tuple[float, float]:
    """In samples: the strongest frequency's, and that of the one with 80% of the energy below."""
    length = min(2048, excerpts.shape[1] // 8 * 2)
    spectrum = spectra.density(spectra.frames_of(excerpts, length, length // 2)).sum(axis=(0, 1))
    strongest, upper = (
        share_reached((spectrum / spectrum.max()) ** 2, 0.5),
        share_reached(spectrum, 0.8),
    )
    return length / max(strongest, 1), length / max(upper, 1)


def _longest_useful(excerpts: Floats, period: float, quick_period: float) -> float:
    """The longest window worth trying, in samples. A steady tone would take any."""
    loudness = np.square(np.square(excerpts / abs(excerpts).max()))
    duration = max(share_reached(row, 0.999) - share_reached(row, 0.001) for row in loudness)
    # Eight fit into the sound, unless it is so brief that its pitch would then be lost.
    fitting = max(duration / 8, min(25 * period, duration / 2), 16 * period)
    # A longer one would part more frequencies than a picture of the sound has rows.
    showable = max(700 * quick_period, 100 * period)
    return max(min(fitting, showable, excerpts.shape[1] / 2.5), 2 * _SHORTEST)
