"""Arrays mean what their type says, and are never copied whole."""

import tracemalloc

import numpy as np
import pytest

import fusion_core as fc
from tests.core.audio.files import tone

RATE = 8000
SINE = tone(RATE, 0.5)
PICTURES = {
    "spectrogram": lambda samples: fc.spectrogram(samples, RATE),
    "fuse": lambda samples: fc.fuse(samples, RATE, max_freq=1500).fused,
    "reassigned": lambda samples: fc.reassigned_spectrogram(samples, RATE),
    "mel": lambda samples: fc.mel_spectrogram(samples, RATE),
}


@pytest.mark.parametrize("draw", PICTURES.values(), ids=PICTURES)
@pytest.mark.parametrize(
    ("dtype", "silence", "full_scale"),
    [("int16", 0, 2**15), (">i2", 0, 2**15), ("int32", 0, 2**31), ("uint8", 128, 2**7)],
)
def test_pcm_reads_as_the_sine_that_it_holds(draw, dtype, silence, full_scale):
    pcm, floats = draw(np.rint(SINE * full_scale + silence).astype(dtype)), draw(SINE)
    assert pcm.to_db().max() == pytest.approx(floats.to_db().max(), abs=0.1)
    assert pcm.freqs[pcm.power.sum(axis=1).argmax()] == pytest.approx(1000, abs=20)


def test_a_half_scale_sine_reads_minus_6_db_and_other_integers_their_face_value():
    whole_numbers = np.rint(SINE * 2**15)
    assert fc.spectrogram(whole_numbers.astype(np.int16), RATE).to_db().max().round() == -6
    assert fc.spectrogram(whole_numbers.astype(np.int64), RATE).to_db().max().round() == 84


@pytest.mark.parametrize("draw", PICTURES.values(), ids=PICTURES)
@pytest.mark.parametrize("hidden", [np.nan, 9.97e36, -9999])
def test_masked_samples_are_silent(draw, hidden):
    is_hidden = np.arange(len(SINE)) > 2000
    masked = np.ma.array(np.where(is_hidden, hidden, SINE), mask=is_hidden)
    expected = draw(np.where(is_hidden, 0, SINE)).power
    np.testing.assert_array_equal(draw(masked).power, expected)
    np.testing.assert_array_equal(draw([masked]).power, expected)


def test_masked_unsigned_pcm_is_silent_too():
    assert not fc.spectrogram(np.ma.array(np.zeros(999, np.uint8), mask=True), RATE).power.any()


def test_a_span_of_long_masked_pcm_copies_no_more_than_the_span():
    samples = np.ma.array(np.zeros(50_000_000, np.int16), mask=False)
    fc.fuse(SINE, RATE, max_freq=500)
    tracemalloc.start()
    fc.fuse(samples, RATE, max_freq=500, start=100, end=101)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < samples.nbytes / 5
