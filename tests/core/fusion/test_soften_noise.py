"""What ``soften_noise`` promises."""

from functools import partial

import numpy as np
import pytest
from scipy.ndimage import correlate
from scipy.special import softmax

import fusion_core as fc
from benchmarks import field_scenes, scenes
from benchmarks.noise import faint_tone
from fusion_core.transforms import haze_network
from fusion_core.transforms.haze_features import N_FEATURES
from tests.sounds import RATE, busy, distance, tone


def fused(signal, soften_noise=True, rate=RATE, **options):
    return fc.fuse(signal, rate, method="adaptive", soften_noise=soften_noise, **options).fused


def noise(seconds=1):
    return np.random.default_rng(0).standard_normal(seconds * RATE)


# The echo of a strictly periodic vibrato is a comb of tones, which a long window draws better.
@pytest.mark.parametrize("kind", [each for each in field_scenes.KINDS if each != "hall"])
def test_in_noise_and_echo_it_is_truer_than_any_plain_window(kind):
    sound = field_scenes.scene(kind, 0)
    best = min(sound.distance(scenes.plain(sound.samples, each)) for each in (0.1, 0.045, 0.02))
    assert sound.distance(fused(sound.samples)) < best


@pytest.mark.parametrize("kind", scenes.BASIC_KINDS)
def test_a_clean_sound_stays_as_true(kind):
    sound = scenes.scene(kind, 0)
    with_it, without = (sound.distance(fused(sound.samples, each)) for each in (True, False))
    assert with_it < 1.15 * without


@pytest.mark.parametrize("grid", ["linear", "mel", "log"])
def test_noise_is_an_even_haze_at_its_true_level_on_every_grid(grid):
    haze, web = (
        fused(noise(), each, grid=grid).crop(0.2, 0.8, 1000, 3000) for each in (True, False)
    )
    assert haze.to_db().std(axis=1).mean() < min(1.5, web.to_db().std(axis=1).mean() / 2)
    # Beside a tone, which has its level by calibration, noise keeps its share of the energy.
    both = fused(noise() + tone(500, amplitude=2**0.5), grid=grid, min_freq=100).crop(0.2, 0.8)
    share = (
        both.crop(min_freq=1000, max_freq=3000).power.sum() / both.crop(max_freq=600).power.sum()
    )
    assert share == pytest.approx(0.5 / (1 + 0.125), rel=0.2)


def test_a_tone_in_noise_stays_thin_and_reads_its_level():
    spectrum = 10 * np.log10(
        np.mean(10 ** (fused(tone(1000, amplitude=1) + noise() / 10).to_db() / 10), axis=1)
    )
    assert spectrum[128] == pytest.approx(0, abs=1.5)
    assert max(spectrum[125], spectrum[131]) < -25


def test_a_faint_tone_is_not_erased():
    assert faint_tone(fused, seed=0) > 5


def test_a_click_in_noise_is_still_a_line():
    signal = noise() / 100
    signal[RATE // 2] += 1
    course = fused(signal).crop(0.4, 0.6).power.sum(axis=0)
    assert course[20] > 0.8 * (course - np.median(course)).sum()


def test_a_fricative_is_a_haze_with_edges():
    times = np.arange(RATE) / RATE
    picture = fused(noise() * (np.abs(times - 0.5) < 0.05) + noise()[::-1] / 1000)
    inside = picture.crop(0.47, 0.53, 500, 3500)
    assert inside.to_db().std() < 2.5
    assert picture.crop(0.435, 0.565).power.sum() > 0.99 * picture.power.sum()


@pytest.mark.parametrize("gain", [1e-9, 1e9])
def test_it_does_not_depend_on_the_gain(gain):
    signal = busy() + noise()[: len(busy())] / 20
    assert distance(fused(gain * signal).power / np.float64(gain) ** 2, fused(signal).power) < 1e-4


@pytest.mark.parametrize("windows", [(0.1, 0.02), (0.1, 0.01), (0.02, 0.01), (0.08, 0.04, 0.016)])
def test_a_span_and_a_band_equal_that_part_of_the_whole(windows):
    paint = partial(fused, field_scenes.scene("hiss", 0).samples, windows=windows)
    part = paint(start=0.83, end=1.07, min_freq=1210, max_freq=1900)
    assert distance(part.power, paint().crop(0.83, 1.07, 1210, 1900).power) < 5e-4


def test_the_inputs_are_shown_as_they_are():
    with_it, without = (fc.fuse(noise(), RATE, method="adaptive", soften_noise=on) for on in (1, 0))
    for ours, theirs in zip(with_it.inputs, without.inputs, strict=True):
        assert np.array_equal(ours.power, theirs.power)


def test_other_methods_do_not_use_it():
    with_it, without = (fc.fuse(noise(), RATE, soften_noise=on).fused for on in (True, False))
    assert np.array_equal(with_it.power, without.power)


@pytest.mark.parametrize("signal", [np.zeros(800), np.ones(1), np.r_[np.zeros(4000), noise()]])
def test_silence_and_scraps_give_finite_pictures(signal):
    picture = fused(signal)
    assert np.isfinite(picture.power).all()
    assert picture.to_db()[:, 0].max() < (-150 if signal[0] == 0 else 0)


@pytest.mark.parametrize("shape", [(1, 1), (3, 40), (25, 17), (18, 600)])
def test_the_networks_kernel_equals_plain_numpy(shape):
    features = np.random.default_rng(0).standard_normal((N_FEATURES, *shape), np.float32)
    trained = haze_network.weights()

    def dense(weight, bias, channels):
        return np.tensordot(weight, channels, 1) + bias[:, None, None]

    channels = dense(trained.first_weight, trained.first_bias, features)
    for layer, spacing in enumerate(haze_network.SPACINGS):
        taps = np.zeros((haze_network.CHANNELS, 2 * spacing + 1, 2 * spacing + 1))
        taps[:, ::spacing, ::spacing] = trained.around_weight[layer]
        found = np.array([*map(partial(correlate, mode="constant"), channels, taps)])
        found = np.maximum(found + trained.around_bias[layer][:, None, None], 0)
        channels = channels + dense(trained.across_weight[layer], trained.across_bias[layer], found)
    expected = softmax(dense(trained.last_weight, trained.last_bias, channels), axis=0)
    assert haze_network.shares_of(features) == pytest.approx(expected, abs=1e-4)
