"""The fitted reassignment's kernel, against the same steps in plain NumPy."""

import itertools
import math

import numpy as np
import pytest

from fusion_core.audio.arrays import Signal
from fusion_core.transforms.fitted_reassignment import reassign_fitted
from fusion_core.transforms.stft import Framing

RATE = 8000
BORDER = 200  # more points than any move takes


def sound():
    """A note that starts, a glide, a click and noise."""
    time = np.arange(2000) / RATE
    samples = 0.02 * np.random.default_rng(0).standard_normal(len(time))
    samples += np.sin(2 * np.pi * 900 * time) * (time > 0.08)
    samples += np.sin(2 * np.pi * (1500 * time + 3000 * time**2))
    samples[1400] += 5
    return samples


def ratios(samples, length, hop, n_fft, n_frames):
    """|X|², X_ramp / X in windows and X_slope / X in 1 / window, as [frame, bin]."""
    index = np.arange(length)
    pieces = np.pad(samples, (length // 2, 2 * length))[hop * np.arange(n_frames)[:, None] + index]
    window = np.hanning(length)
    ramp = window * (index - length // 2) / length
    slope = np.sin(2 * np.pi * index / (length - 1)) * length / (2 * (length - 1))
    plain, ramped, sloped = (np.fft.rfft(pieces * each, n_fft) for each in (window, ramp, slope))
    return np.abs(plain) ** 2, ramped / plain, sloped / plain


def fitted_line(power, x, y, bins_per_unit):
    """The pull, hold, purity, levelness and glide at each bin, from the fit of y = α + β·x."""
    bins, group = np.arange(power.shape[1]), max(1, int(1.3 * bins_per_unit))
    groups, spread = np.arange(bins[-1] // group + 1), 1.3 * bins_per_unit / group
    apart = (bins // group)[:, None] - groups
    weights = np.exp(-0.5 * (apart / spread) ** 2) * (abs(apart) <= math.ceil(2.5 * spread))

    def mean(values):
        return (power * values) @ weights / (power @ weights)

    x_variance, y_variance = (mean(abs(each) ** 2) - abs(mean(each)) ** 2 for each in (x, y))
    covariance = mean(y * x.conj()) - mean(y) * mean(x).conj()
    explained = abs(covariance) ** 2 / (x_variance + 1e-9)
    correlation = np.sqrt(explained / (y_variance + 1e-5))
    extent = x_variance + (2 * np.pi / 30) ** 2 * y_variance + 1e-5
    fits = (
        1.15 * correlation * np.maximum(-covariance.real, 0) / (x_variance + 1e-5),
        0.7 * x_variance / (x_variance + (2 * np.pi / 100) ** 2 * y_variance + 1e-5),
        6e-4 / (6e-4 + y_variance - explained),
        x_variance / extent,
        covariance.imag / extent,
    )
    centres = (groups + 0.5) * group - 0.5
    return [np.array([np.interp(bins, centres, frame) for frame in fit]) for fit in fits]


def deposit(picture, frames, bins, power):
    """Share the power between two frames, and among three bins."""
    earlier, nearest = np.floor(frames).astype(int), np.floor(bins + 0.5).astype(int)
    for frame, row in itertools.product((earlier, earlier + 1), nearest + np.c_[-1:2][..., None]):
        apart = abs(row - bins)
        spline = np.where(apart <= 0.5, 0.75 - apart**2, 0.5 * (1.5 - apart) ** 2)
        share = (1 - abs(frame - frames)) * (spline + np.maximum(1 - apart, 0)) / 2
        np.add.at(picture, (frame, row), power * share)


def by_numpy(samples, framing, frame_copies, bin_copies):
    length, hop, n_fft = framing.length, framing.hop * frame_copies, framing.n_fft // bin_copies
    n_frames, n_bins = framing.frame_count(len(samples)), len(framing.freqs)
    power, x, slope = ratios(samples, length, hop, n_fft, -(-n_frames // frame_copies))
    frames, bins = np.indices(power.shape)
    y = 1j * bins * length / n_fft - slope
    pull, hold, purity, level, glide = fitted_line(power, x, y, n_fft / length)

    to_bins, to_frames = framing.n_fft / length, length / framing.hop
    pulled = np.clip(pull * x.imag / 3, -16, 16)
    up = (np.clip(-slope.imag, -4, 4) + 3 * pulled / (1 + pulled**4)) * to_bins
    later = np.clip(x.real, -0.5, 0.5) * (1 - hold) * to_frames
    up_by_frame = np.clip(glide * to_bins / to_frames, -2, 2)
    later_by_bin = np.clip(glide * (2 * np.pi / 30) ** 2 * to_frames / to_bins, -2, 2)

    moved, plain, clean = np.zeros((3, n_frames + 2 * BORDER, n_bins + 2 * BORDER))
    frames, bins = BORDER + frames * frame_copies, BORDER + bins * bin_copies
    for row, column in np.ndindex(frame_copies, bin_copies):
        on, above = row - (frame_copies - 1) / 2, column - (bin_copies - 1) / 2
        to_frame = frames + later + on * (hold + (1 - hold) * level) + above * later_by_bin
        deposit(moved, to_frame, bins + up + on * up_by_frame + above * (1 - level), power)
        place = frames + row - frame_copies // 2, bins + column - bin_copies // 2
        plain[place], clean[place] = power, power * purity
    return [each[BORDER:-BORDER, BORDER:-BORDER].T for each in (moved, plain, clean)]


@pytest.mark.parametrize(
    ("window", "hop", "n_fft", "copies"),
    [
        (0.1, 40, 1024, (3, 1)),
        (0.045, 40, 1024, (2, 1)),
        (0.02, 40, 1024, (1, 2)),
        (0.01, 8, 900, (2, 3)),
        (0.02, 40, 800, (1, 1)),
    ],
)
def test_the_kernel_agrees_with_numpy(window, hop, n_fft, copies):
    samples, framing = sound(), Framing(RATE, window, hop, n_fft)
    frames = range(framing.frame_count(len(samples)))
    pictures = reassign_fitted(framing, Signal.of(samples), frames, slice(None), gain=1)
    for found, expected in zip(pictures, by_numpy(samples, framing, *copies), strict=True):
        assert np.abs(found.written_out() - expected).sum() < 3e-4 * expected.sum()
