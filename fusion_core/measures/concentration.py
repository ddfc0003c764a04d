"""How well a picture puts energy where the signal has it.

The errors E_f, E_t, E and E_H are the paper's: the share of a picture's power that lies outside
the true support widened by a tolerance. They run from 0 to 1, and lower is better. True
frequencies and times snap to the nearest grid point, and tolerances to whole grid steps,
inclusive. Dip, pause and envelope error are our own, in decibels.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import gaussian_filter1d

from fusion_core import checks
from fusion_core.errors import SettingsError
from fusion_core.geometry.costs import same_axis
from fusion_core.results import Axis, Spectrogram, between, nearest

Mask = NDArray[np.bool_]

_DEEPEST_DB = 200.0


@dataclass(frozen=True)
class Packet:
    """A sine that sounds for a while.

    Attributes:
        freq: In hertz.
        onset: Its start in seconds.
        offset: Its end in seconds.
    """

    freq: float
    onset: float
    offset: float


def frequency_error(picture: Spectrogram, freq: float, tolerance: float = 0.0) -> float:
    """E_f: the share of power more than ``tolerance`` hertz from ``freq``.

    Args:
        picture: The picture to judge.
        freq: The true frequency in hertz.
        tolerance: In hertz.

    Returns:
        A share, from 0 to 1.
    """
    return share_outside(picture, _near(picture.freqs, freq, freq, tolerance)[:, None])


def time_error(picture: Spectrogram, onset: float, offset: float, tolerance: float = 0.0) -> float:
    """E_t: the share of power more than ``tolerance`` seconds outside ``onset`` to ``offset``.

    Args:
        picture: The picture to judge.
        onset: The true start in seconds.
        offset: The true end in seconds.
        tolerance: In seconds.

    Returns:
        A share, from 0 to 1.
    """
    return share_outside(picture, _near(picture.times, onset, offset, tolerance)[None])


def concentration_error(
    picture: Spectrogram,
    packets: Sequence[Packet],
    freq_tolerance: float = 0.0,
    time_tolerance: float = 0.0,
) -> float:
    """E: the share of power outside every packet's widened support.

    Args:
        picture: The picture to judge.
        packets: What the sound is made of.
        freq_tolerance: In hertz.
        time_tolerance: In seconds.

    Returns:
        A share, from 0 to 1.
    """
    support = np.zeros(picture.power.shape, bool)
    for packet in packets:
        rows = _near(picture.freqs, packet.freq, packet.freq, freq_tolerance)
        support[rows] |= _near(picture.times, packet.onset, packet.offset, time_tolerance)
    return share_outside(picture, support)


def harmonic_error(
    picture: Spectrogram,
    pitch_times: ArrayLike,
    pitch: ArrayLike,
    tolerance: float = 0.0,
    *,
    as_published: bool = False,
) -> float:
    """E_H: the share of the voiced frames' power more than ``tolerance`` hertz from a harmonic.

    Each frame takes the nearest value of the pitch track, where 0 means unvoiced. The default is
    the paper's formula. Its published figures were made ``as_published``: with the pitch rounded
    to a bin first, and as the mean of each frame's own share.

    Args:
        picture: The picture to judge.
        pitch_times: The pitch track's rising times in seconds.
        pitch: Its values in hertz.
        tolerance: In hertz.
        as_published: See above.

    Returns:
        A share, from 0 to 1.
    """
    pitch_times, pitch = np.asarray(pitch_times, float), np.asarray(pitch, float)
    if pitch.ndim != 1 or pitch.shape != pitch_times.shape or not len(pitch):
        raise SettingsError("The pitch track does not match its times. Give one value for each.")
    freqs = picture.freqs
    track = pitch[nearest(pitch_times, picture.times)]
    totals = picture.power.sum(axis=0, dtype=np.float64)
    voiced = np.flatnonzero((track >= 1) & (totals > 0))
    if not len(voiced):
        raise SettingsError("No frame with sound is voiced. Give a pitch track with values in Hz.")
    track = freqs[np.maximum(nearest(freqs, track), 1)] if as_published else track
    slack = _widened(freqs, tolerance)
    outside = np.empty(len(voiced))
    for index, frame in enumerate(voiced):
        harmonics = freqs[nearest(freqs, np.arange(track[frame], freqs[-1] + 1e-6, track[frame]))]
        distance = (
            np.abs(freqs - harmonics[nearest(harmonics, freqs)]) if len(harmonics) else np.inf
        )
        outside[index] = picture.power[distance > slack, frame].sum(dtype=np.float64)
    if as_published:
        return float(np.mean(outside / totals[voiced]))
    return float(outside.sum() / totals[voiced].sum())


def dip(
    picture: Spectrogram,
    tones: tuple[float, float] = (100.0, 120.0),
    span: tuple[float, float] = (0.10, 0.25),
) -> float:
    """How far the weaker of two tones stands above the point between them, in dB.

    It reads the mean spectrum of ``span``, blurred by one bin. The defaults fit
    `fusion_core.experiments.beats`.

    Args:
        picture: The picture to judge.
        tones: Their frequencies in hertz.
        span: The seconds in which both sound.

    Returns:
        Decibels; higher is better.
    """
    spectrum = gaussian_filter1d(_mean_spectrum(picture, span), 1.0)
    low, middle, high = spectrum[nearest(picture.freqs, [tones[0], sum(tones) / 2, tones[1]])]
    return ratio_db(min(low, high), middle)


def pause(
    picture: Spectrogram, silent_at: float = 0.31, span: tuple[float, float] = (0.35, 0.42)
) -> float:
    """How far the mean frame energy of ``span`` stands above that at ``silent_at``, in dB.

    Args:
        picture: The picture to judge.
        silent_at: A second in the pause.
        span: Seconds with sound.

    Returns:
        Decibels; higher is better, and 200 is digital silence.
    """
    silent = picture.power[:, nearest(picture.times, silent_at)].sum(dtype=np.float64)
    return ratio_db(_mean_spectrum(picture, span).sum(), silent)


def envelope_error(picture: Spectrogram, short: Spectrogram) -> float:
    """The mean absolute dB difference from the short window's frame energies.

    Both are normalised to sum to 1, and frames more than 40 dB below the loudest are left out.

    Args:
        picture: The picture to judge.
        short: The short window's spectrogram, with the same times.

    Returns:
        Decibels; lower is better.
    """
    if not same_axis(picture.times, short.times):
        raise SettingsError("The two pictures differ in their times. Compute them with one hop.")
    ours, theirs = (p.power.sum(axis=0, dtype=np.float64) / _total(p) for p in (picture, short))
    loud = theirs >= theirs.max() * 1e-4
    ratios = np.maximum(ours[loud] / theirs[loud], 10 ** (-_DEEPEST_DB / 10))
    return float(np.abs(10 * np.log10(ratios)).mean())


def share_outside(picture: Spectrogram, support: Mask) -> float:
    """The share of power where ``support``, which broadcasts to the picture, is false.

    Args:
        picture: The picture to judge.
        support: True where the sound is, as ``[frequency, time]``.

    Returns:
        A share, from 0 to 1.
    """
    return float(picture.power.sum(where=~support, dtype=np.float64)) / _total(picture)


def ratio_db(upper: float, lower: float) -> float:
    """A ratio of powers in dB, held within ±200 so that silence gives a number.

    Args:
        upper: The numerator.
        lower: The denominator.

    Returns:
        Decibels.
    """
    least = max(upper, lower, 1e-200) * 10 ** (-_DEEPEST_DB / 10)
    return float(10 * np.log10(max(upper, least) / max(lower, least)))


def _total(picture: Spectrogram) -> float:
    total = float(picture.power.sum(dtype=np.float64))
    if not total > 0:
        raise SettingsError("The picture is silent, so no share of it can be measured. Use sound.")
    return total


def _mean_spectrum(picture: Spectrogram, span: tuple[float, float]) -> Axis:
    power = picture.power[:, between(picture.times, *span)]
    if not power.size:
        raise SettingsError(f"No frame lies within {span} s. Give a span inside the picture.")
    return power.mean(axis=1, dtype=np.float64)


def _widened(axis: Axis, tolerance: float) -> Axis:
    """The tolerance plus just under half a step, which rounds it to whole steps."""
    steps = np.gradient(axis) if len(axis) > 1 else np.zeros(1)
    return checks.number("tolerance", tolerance, allow_zero=True) + 0.499 * steps


def _near(axis: Axis, low: float, high: float, tolerance: float) -> Mask:
    low, high = axis[nearest(axis, [low, high])]
    slack = _widened(axis, tolerance)
    return (axis >= low - slack) & (axis <= high + slack)
