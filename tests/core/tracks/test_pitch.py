import numpy as np
import pytest

import fusion_core as fc
from benchmarks.voices import glide, harmonic, noise, pitched_sounds, vibrato, with_noise

RATE = 8000
SOUNDS = pitched_sounds()


def cents_off(track, made):
    """In each frame where the sound has a pitch. NaN where the track has none."""
    truth = np.interp(track.times, made.times, made.pitch)
    return np.abs(1200 * np.log2(track.freqs[truth > 0] / truth[truth > 0]))


@pytest.fixture(scope="module")
def voice():
    made = harmonic(vibrato(140, 300, 0.7), 3, RATE)
    return with_noise(made.samples, RATE, 20)


@pytest.fixture(scope="module")
def whole(voice):
    return fc.track_pitch(voice, RATE)


@pytest.mark.parametrize("name", SOUNDS)
def test_a_known_pitch_is_found_without_a_range(name):
    made = SOUNDS[name]
    track = fc.track_pitch(made.samples, made.sample_rate)
    errors = cents_off(track, made)
    assert np.mean(errors < 50) > 0.92
    assert np.nanmedian(errors) < (15 if "12 Hz" in name else 6)
    assert np.isnan(track.freqs[track.times < 0.15 * made.times[-1]]).all()


@pytest.mark.parametrize(
    "samples",
    [np.zeros(RATE), np.full(RATE, 0.3), *(noise(2 * RATE, slope) for slope in (0, 1, 2)), [0.5]],
    ids=["silence", "offset", "white", "pink", "brown", "one sample"],
)
def test_noise_and_silence_are_unvoiced(samples):
    track = fc.track_pitch(samples, RATE)
    assert np.isnan(track.freqs).all()
    assert 0 <= track.confidence.min() <= np.median(track.confidence) < 0.3
    assert repr(track).endswith("unvoiced>")


def test_a_voice_is_followed_in_noise_as_loud_as_itself():
    made = harmonic(glide(110, 180, 1), 1, RATE)
    track = fc.track_pitch(with_noise(made.samples, RATE, 0), RATE)
    assert np.mean(cents_off(track, made) < 50) > 0.9


@pytest.mark.parametrize("gain", [1e-9, 1e6])
def test_the_gain_changes_nothing(voice, whole, gain):
    np.testing.assert_allclose(fc.track_pitch(voice * gain, RATE).freqs, whole.freqs, rtol=1e-4)


def test_a_span_is_that_part_of_the_whole(voice, whole):
    part = fc.track_pitch(voice, RATE, start=2.7012, end=3.3)
    assert (part.times[0], part.times[-1]) == (2.705, 3.3)
    np.testing.assert_array_equal(part.freqs, whole.freqs[541:661])
    np.testing.assert_array_equal(part.confidence, whole.confidence[541:661])
    excerpt = fc.Audio(voice[None, 2 * RATE :].astype(np.float32), RATE, start=2)
    cut = fc.track_pitch(excerpt, start=2.7012, end=3.3)
    np.testing.assert_array_equal(cut.times, part.times)
    np.testing.assert_allclose(cut.freqs, part.freqs, rtol=1e-3)
    moment = fc.track_pitch(voice, RATE, start=1.001, end=1.002, pitch_range=whole.pitch_range)
    assert moment.freqs.tolist() == [whole.freqs[200]]


def test_channels_in_opposite_phase_do_not_cancel(voice, whole):
    np.testing.assert_allclose(fc.track_pitch([voice, -voice], RATE).freqs, whole.freqs, rtol=1e-4)


def test_a_quiet_note_counts_but_hum_in_a_pause_does_not():
    note = harmonic(vibrato(200, 30, 5), 0.6, RATE).samples
    samples = np.r_[note, 0.02 * note, 0 * note]
    samples += 2e-4 * np.sin(2 * np.pi * 60 * np.arange(len(samples)) / RATE)
    loud, quiet, pause = fc.track_pitch(samples, RATE).at([0.45, 1.35, 2.25])
    assert quiet == pytest.approx(loud, rel=0.04)
    assert np.isnan(pause)


def test_a_given_range_chooses_between_two_sources():
    times = np.arange(16000) / 16000
    samples = np.sin(2 * np.pi * 100 * times) + 0.1 * np.sin(2 * np.pi * 3330 * times)
    assert fc.track_pitch(samples, 16000).at(0.5) == pytest.approx(100, rel=0.002)
    high = fc.track_pitch(samples, 16000, min_freq=2000, max_freq=5000)
    assert high.at(0.5) == pytest.approx(3330, rel=0.002)
    assert (high.pitch_range.min_freq, high.pitch_range.max_freq) == (2000, 5000)
    assert np.isnan(fc.track_pitch(samples, 16000, min_freq=105, max_freq=150).at(0.5))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_freq": 300, "max_freq": 200}, "not above min_freq"),
        ({"min_freq": 5000}, "ends at 4000 Hz"),
        ({"max_freq": float("nan")}, "max_freq is nan"),
        ({"max_freq": 0.01}, "this low cannot be tracked"),
        ({"start": 2}, "not before the end, 1 s"),
        ({"pitch_range": (60, 500)}, "is a tuple"),
        ({"pitch_range": fc.PitchRange(60, 500), "min_freq": 70}, "one or the other"),
    ],
)
def test_an_impossible_option_is_named(options, message):
    with pytest.raises(fc.SettingsError, match=message):
        fc.track_pitch(np.zeros(RATE), RATE, **options)


def test_a_low_voice_without_its_bass_is_not_taken_for_a_bird():
    def vowel(_, freqs):  # three sharp formants, and nothing below a telephone's band
        peaks = sum(1 / (1 + 1j * (freqs - formant) / 40) for formant in (600, 1100, 2400))
        return peaks * (freqs > 300)

    made = harmonic(vibrato(90, 200, 3), 0.8, RATE, vowel, range(1, 45))
    found = fc.find_pitch_range(made.samples, RATE)
    assert found.scale == 1 and found.min_freq < 75
    track = fc.track_pitch(made.samples, RATE, max_freq=300)
    assert np.mean(cents_off(track, made) < 50) > 0.8


def test_samples_that_are_not_numbers_are_refused():
    with pytest.raises(fc.AudioError, match="NaN"):
        fc.track_pitch(np.r_[np.zeros(RATE), np.nan], RATE)
