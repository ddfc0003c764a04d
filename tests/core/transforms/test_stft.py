import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import ShortTimeFFT
from scipy.signal.windows import hann

import fusion_core as fc
from tests.sounds import RATE, distance, tone


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.integers(4, 90), st.integers(1, 40), st.integers(0, 30), st.integers(90, 400))
def test_equals_scipy(length, hop, padding, n_samples):
    signal = np.random.default_rng(n_samples).normal(size=n_samples)
    theirs = ShortTimeFFT(hann(length), min(hop, length // 2), 1000, mfft=length + padding)
    ours = fc.spectrogram(signal, 1000, length / 1000, theirs.hop / 1000, theirs.mfft)
    assert distance(ours.power, np.abs(theirs.stft(signal, p0=0)) ** 2) < 1e-6
    assert np.allclose(ours.freqs, theirs.f)
    assert np.allclose(ours.times, theirs.t(n_samples, p0=0))


def test_channels_in_anti_phase_do_not_cancel():
    signal = tone(1000)
    both = fc.spectrogram(np.stack([signal, -signal]), RATE)
    assert distance(both.power, fc.spectrogram(signal, RATE).power) < 1e-6


def test_decibels_are_full_scale_and_finite():
    assert fc.spectrogram(tone(1000, amplitude=1), RATE).to_db().max() == pytest.approx(0, abs=0.01)
    assert fc.spectrogram(np.zeros(900), RATE).to_db() == pytest.approx(-200)


def test_integer_samples_do_not_overflow():
    signal = tone(1000, amplitude=32000).astype(np.int16)
    assert fc.spectrogram(signal, RATE).to_db().max() == pytest.approx(-0.21, abs=0.05)
