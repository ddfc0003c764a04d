"""What the adaptive method promises beyond the others."""

import numpy as np
import pytest

import fusion_core as fc
from benchmarks.scenes import KINDS, scene
from fusion_core import experiments, measures
from tests.sounds import RATE, busy, distance, tone

TIMES = np.arange(RATE) / RATE


def adaptive(signal, rate=RATE, **options):
    return fc.fuse(signal, rate, method="adaptive", **options).fused


@pytest.mark.parametrize("kind", KINDS)
def test_it_is_truer_than_guided_and_keeps_up_with_reassignment(kind):
    sound = scene(kind, 0)
    ours = sound.distance(adaptive(sound.samples))
    assert ours < sound.distance(fc.fuse(sound.samples, RATE).fused)
    for window in (0.1, 0.045, 0.02):
        reassigned = fc.reassigned_spectrogram(sound.samples, RATE, window=window)
        assert ours < 1.2 * sound.distance(reassigned)


def test_beating_tones_are_two_lines_and_their_pause_is_silent_even_in_noise():
    signal = experiments.beats() + np.random.default_rng(0).normal(0, 1e-4, 500)
    picture = experiments.picture("adaptive", signal, experiments.MIXTURES)
    assert measures.dip(picture) > 7
    assert measures.pause(picture) > 40


def test_a_click_is_a_thin_line_with_even_sides():
    signal = np.where(TIMES == 0.5, 1.0, 0.0) + np.random.default_rng(0).normal(0, 1e-4, RATE)
    fused = adaptive(signal).crop(min_freq=200, max_freq=3800)
    assert fused.crop(0.5, 0.5).power.sum() > 0.9 * fused.power.sum()
    assert (np.ptp(fused.crop(0.495, 0.505).to_db(), axis=0) < [6, 1.5, 6]).all()


def test_a_trill_is_an_unbroken_curve():
    freq = 2000 + 200 * np.sin(2 * np.pi * 12 * TIMES)
    fused = adaptive(np.sin(2 * np.pi * np.cumsum(freq) / RATE)).crop(0.2, 0.8)
    centres = fused.freqs @ fused.power / fused.power.sum(axis=0)
    assert centres == pytest.approx(np.interp(fused.times, TIMES, freq), abs=15)
    assert np.ptp(10 * np.log10(fused.power.sum(axis=0))) < 1


def test_a_short_note_has_no_whiskers():
    pip = tone(1000) * np.clip((0.015 - np.abs(TIMES - 0.5)) / 0.004, 0, 1)
    classic = fc.reassigned_spectrogram(pip, RATE, window=0.02)
    ours, theirs = (measures.frequency_error(each, 1000, 16) for each in (adaptive(pip), classic))
    assert ours < theirs / 3


def test_noise_is_hardly_more_drawn_as_lines_than_by_guided():
    noise = np.random.default_rng(0).normal(size=RATE)

    def in_brightest_tenth(picture):
        power = np.sort(picture.crop(0.2, 0.8).power, axis=None)
        return power[-len(power) // 10 :].sum() / power.sum()

    assert in_brightest_tenth(adaptive(noise)) < 1.1 * in_brightest_tenth(
        fc.fuse(noise, RATE).fused
    )


def test_a_small_eta_leaves_a_halo_that_a_large_one_gathers():
    small, large = (adaptive(tone(1000), eta=eta).crop(0.3, 0.7) for eta in (0.02, 10))
    assert measures.frequency_error(small, 1000, 16) > 10 * measures.frequency_error(
        large, 1000, 16
    )


def test_a_weight_gives_its_window_more_say():
    beats = tone(1000) + tone(1025)
    long, short = (adaptive(beats, freq_step=2.5, weights=each) for each in ((1, 0.2), (0.001, 1)))
    dips = [measures.dip(each, (1000, 1025), (0.3, 0.7)) for each in (long, short)]
    assert dips[0] > 10 > 0 > dips[1]


@pytest.mark.parametrize("factor", [1 / 160, 50])
def test_the_picture_is_the_same_at_any_rate(factor):
    scaled = adaptive(busy(), RATE * factor, windows=(0.1 / factor, 0.02 / factor))
    assert distance(scaled.power, adaptive(busy()).power) < 1e-4


@pytest.mark.parametrize("gain", [1e-9, 1e9])
def test_extreme_gains_give_the_same_picture(gain):
    assert (
        distance(adaptive(gain * busy()).power / np.float64(gain) ** 2, adaptive(busy()).power)
        < 1e-4
    )


def test_channels_in_antiphase_do_not_cancel():
    assert distance(adaptive([busy(), -busy()]).power, adaptive(busy()).power) < 1e-4


def test_a_step_of_half_the_short_window_does_not_break_steep_lines():
    sound = scene("sweeps", 0)
    assert sound.distance(adaptive(sound.samples, windows=(0.1, 0.01), time_step=0.005)) < 0.01
