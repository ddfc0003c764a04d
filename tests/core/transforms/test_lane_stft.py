"""The transforms of eight frames at once, against NumPy's in double precision."""

import numpy as np
import pytest
import scipy.fft

from fusion_core.audio.arrays import Signal
from fusion_core.transforms import lane_stft
from fusion_core.transforms.fft import fast_size
from fusion_core.transforms.reassignment import GUARD, tapers
from fusion_core.transforms.stft import Framing
from tests.sounds import distance

RATE = 8000
NOISE = Signal.of(np.random.default_rng(0).standard_normal((2, 3000)))
SIZES = [4, 5, 6, 25, 81, 160, 1080, 1024, 3645, 7 * 128, 211]  # the last two go to SciPy


@pytest.mark.parametrize("n_fft", SIZES)
def test_each_taper_has_its_own_spectrum(n_fft):
    framing, frames = Framing(RATE, min(n_fft, 157) / RATE, 37, n_fft), range(3, 22)
    signal, index = Signal.of(NOISE.channels[0]), np.arange(framing.length) - framing.length // 2
    windows = tapers(framing, signal)
    pieces = signal.channels[0][np.array(frames)[:, None] * framing.hop + index]
    expected = np.fft.rfft(pieces * windows[:, None], n_fft)
    batches = lane_stft.spectra(framing, signal, frames, windows, slice(None), GUARD)
    lanes = np.concatenate([batch.copy() for _, batch in batches])
    found = (lanes[..., :8] + 1j * lanes[..., 8:]).transpose(1, 0, 3, 2).reshape(3, 24, -1)
    np.testing.assert_allclose(found[:, :19], expected, atol=2e-6 * np.abs(expected).max())
    assert not found[:, 19:].any()


@pytest.mark.parametrize("rows", [slice(None), slice(0, 90), slice(200, 301), slice(500, 541)])
@pytest.mark.parametrize("hop", [1, 33, 1500])
def test_a_band_in_single_precision_equals_that_part_of_the_whole(rows, hop, monkeypatch):
    monkeypatch.setattr(lane_stft, "_STRETCH_SAMPLES", 500)
    framing = Framing(RATE, 0.1, hop, 1080)
    frames = range(min(framing.frame_count(NOISE.stop), 1500))
    whole = framing.spectrogram(NOISE, frames, slice(None)).power
    assert distance(framing.spectrogram(NOISE, frames, rows, np.float32).power, whole[rows]) < 1e-4


def test_the_fast_sizes_are_scipys():
    for least in [*range(1, 700), 10_839, 2**20 + 1]:
        assert fast_size(least) == scipy.fft.next_fast_len(least, real=True)
