import numpy as np
import pytest
import soxr

import fusion_core as fc
from benchmarks.voices import noise
from benchmarks.vowels import RATE, SECONDS, vowels

VOWELS = list(vowels(seed=100))


def middle(samples, rate=RATE, **options):
    return fc.track_formants(samples, rate, **options).at(len(samples) / rate / 2)


def test_men_women_and_children_need_no_ceiling():
    errors = [np.abs(middle(each.samples) / each.formants - 1)[:3] for each in VOWELS[::4]]
    assert np.mean(errors) < 0.017


def test_neither_the_gain_nor_the_cut_matters():
    samples = np.concatenate([each.samples for each in VOWELS[:5]])
    whole = fc.track_formants(samples, RATE)
    assert not np.isnan(whole.freqs[:3, 10::40]).any()
    part = fc.track_formants(samples, RATE, start=1.401, end=1.7)
    np.testing.assert_array_equal(part.times, whole.times[141:171])
    np.testing.assert_array_equal(part.freqs, whole.freqs[:, 141:171])
    quiet = fc.track_formants(samples * 1e-6, RATE, start=1.401, end=1.7)
    np.testing.assert_allclose(quiet.freqs[:3], part.freqs[:3], rtol=0.005)


def test_a_ceiling_serves_an_animal_far_larger_than_a_person():
    vowel = VOWELS[4]
    found = middle(vowel.samples, RATE / 8, ceiling=5000 / 8)
    np.testing.assert_allclose(found[:3], vowel.formants[:3] / 8, rtol=0.03)


def test_a_childs_generous_ceiling_does_no_harm():
    vowel = VOWELS[28]
    np.testing.assert_allclose(
        middle(vowel.samples, ceiling=8000)[:3], vowel.formants[:3], rtol=0.04
    )


def test_a_formant_above_the_band_is_missing():
    vowel = VOWELS[16]  # a woman's, whose F4 is above 4 kHz
    found = middle(soxr.resample(vowel.samples, RATE, 8000), 8000)
    np.testing.assert_allclose(found[:3], vowel.formants[:3], rtol=0.05)
    assert np.isnan(found[3])


@pytest.mark.parametrize("samples", [noise(round(SECONDS * RATE)), np.sin(np.arange(8000) / 10)])
def test_noise_and_a_pure_tone_have_none(samples):
    track = fc.track_formants(samples, RATE)
    assert np.isnan(track.freqs).all()
    assert repr(track).endswith("none found>")


@pytest.mark.parametrize(("ceiling", "message"), [(1e6, "ends at 8000 Hz"), (1, "this low")])
def test_an_impossible_ceiling_is_refused(ceiling, message):
    with pytest.raises(fc.SettingsError, match=message):
        fc.track_formants(np.zeros(RATE), RATE, ceiling=ceiling)
