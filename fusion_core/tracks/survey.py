"""A quick look at which pitches a recording holds, anywhere from 10 Hz to half its sample rate.

Its loudest moments are each seen through plain windows of every length, an octave apart. A moment
has a pitch if two neighbouring windows agree on one.
"""

import math
from contextlib import closing
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy.fft

from fusion_core.audio.arrays import Signal
from fusion_core.results import Axis, Power
from fusion_core.runtime import pool
from fusion_core.tracks.comb import comb_for, match, noise_floor
from fusion_core.tracks.scaled import centred, channels_of

_STRETCHES = 64
_CELL = 128  # samples, the unit in which loudness is compared
_CELLS_AT_ONCE = 4096
_SHORTEST = 32  # samples
_LONGEST_SECONDS = 1.9
_LARGEST_TRANSFORM = 2048  # a longer window is first averaged down to this
_BINS = 256
_FEWEST_PERIODS = 4.0
_NOISE_MARGIN = 6.0  # over a floor that is about half the noise's mean
_LEAST_PURITY = 0.5
_LEAST_CLEARANCE = 4.0  # the harmonics' power over the floor's
_AGREEMENT = 0.12  # in octaves


class Sightings(NamedTuple):
    """The moments that have a pitch.

    Attributes:
        moment: The index of its sample.
        pitch: In hertz.
        power: That of its harmonics, as a mean square.
        steady: The longest window in which its strongest line keeps its height, in seconds.
    """

    moment: Axis
    pitch: Axis
    power: Axis
    steady: Axis


def survey(signal: Signal, sample_rate: float, low: float, high: float) -> Sightings:
    """The pitches from ``low`` to ``high`` hertz at the recording's loudest moments."""
    longest = min(_LONGEST_SECONDS * sample_rate, 2 * (signal.stop - signal.first))
    lengths = _SHORTEST * 2 ** np.arange(max(int(math.log2(max(longest / _SHORTEST, 1))), 1) + 1)
    cuts = np.unique(np.linspace(signal.first, signal.stop, _STRETCHES + 1).astype(int))
    groups = np.array_split(list(pairwise(cuts)), min(8, len(cuts) - 1))
    with closing(pool.ordered_map(partial(_loud_spectra, signal, lengths), groups)) as found:
        places, *spectra = (np.concatenate(each) for each in zip(*found, strict=True))
    if not (loudest := max(float(each.max()) for each in spectra)):
        return Sightings(*np.empty((4, 0)))
    looks = [
        _look(each / loudest, sample_rate / length, low, high)
        for each, length in zip(spectra, lengths, strict=True)
    ]
    pitch, power, peak = np.moveaxis(np.array(looks), 0, -1)  # each is [moment, window]
    agree = np.abs(np.diff(np.log2(pitch))) < _AGREEMENT
    power = np.where(agree, np.minimum(power[:, :-1], power[:, 1:]), 0)
    # A short window takes a formant for a tone, so the lowest pitch that explains enough wins.
    is_strong = agree & (power >= 0.3 * power.max(axis=1, keepdims=True))
    moments = np.flatnonzero(is_strong.any(axis=1))
    lowest = np.where(is_strong, pitch[:, 1:], np.inf).min(axis=1, keepdims=True)
    first = (is_strong & (pitch[:, 1:] < 1.2 * lowest)).argmax(axis=1)[moments]
    holds = peak[moments] >= 0.5 * peak[moments, first][:, None]
    holds |= np.arange(len(lengths)) < first[:, None]
    steady = lengths[np.logical_and.accumulate(holds, axis=1).sum(axis=1) - 1] / sample_rate
    return Sightings(
        places[moments], pitch[moments, first + 1], power[moments, first] * loudest, steady
    )


def _loud_spectra(signal: Signal, lengths: np.ndarray, stretches: np.ndarray) -> list[Axis]:
    """These stretches' loudest moments, then each window's ``[moment, bin]`` in mean squares."""
    moments = sorted({each for first, stop in stretches for each in _loudest(signal, first, stop)})
    middle = lengths[-1] // 2
    spectra = [np.zeros((len(moments), min(length // 2, _BINS))) for length in lengths]
    for channel in channels_of(signal):
        pool.stop_if_abandoned()
        around = np.array([centred(signal, channel, at - middle, 2 * middle) for at in moments])
        for total, length in zip(spectra, lengths, strict=True):
            size = min(length, _LARGEST_TRANSFORM)
            own = around[:, middle - length // 2 : middle + length // 2]
            own = np.einsum("mpk->mp", own.reshape(len(moments), size, -1)) / (length // size)
            own = (own - own.mean(axis=1, keepdims=True)) * np.hanning(size)
            power = np.abs(scipy.fft.rfft(own)[:, : total.shape[1]]) ** 2
            total += power * (16 / 3 / size**2 / len(signal.channels))
    return [np.array(moments), *spectra]


def _loudest(signal: Signal, first: int, stop: int) -> list[int]:
    """Where a stretch is loudest, and where its slope is: a call stands out of a rumble there."""
    best = [(-1.0, first)] * 2
    for at in range(first, stop, _CELL * _CELLS_AT_ONCE):
        pool.stop_if_abandoned()
        n_cells = min(max((stop - at) // _CELL, 1), _CELLS_AT_ONCE)
        energy = np.zeros((2, n_cells))
        for channel in channels_of(signal):
            cells = centred(signal, channel, at, n_cells * _CELL).reshape(n_cells, _CELL)
            energy += [np.vecdot(each, each) for each in (cells, np.diff(cells))]
        here = [(each.max(), at + int(each.argmax()) * _CELL + _CELL // 2) for each in energy]
        best = list(map(max, best, here))
    return [moment for _, moment in best]


def _look(spectra: Axis, bin_hertz: float, low: float, high: float) -> list[Axis | Power]:
    """Each moment's pitch in one window or NaN, its power, and the height of its highest line."""
    n_bins = spectra.shape[1]
    comb = comb_for(n_bins, _FEWEST_PERIODS, n_bins - 1)
    power = spectra.astype(np.float32)
    power[:, : int(0.6 * low / bin_hertz)] = 0
    found = match(comb, power, noise_floor(spectra.astype(np.float32)), _NOISE_MARGIN)
    pitch = comb.pitches[found.scores.argmax(axis=1)] * bin_hertz
    is_clear = (found.purity > _LEAST_PURITY) & (found.power > _LEAST_CLEARANCE * found.noise)
    is_clear &= (pitch > 0.95 * low) & (pitch < 1.05 * high)
    return [np.where(is_clear, pitch, np.nan), found.power, power[:, 3:].max(axis=1)]
