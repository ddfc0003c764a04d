import pytest

import fusion_core as fc
from fusion_core.audio.arrays import Signal
from fusion_core.transforms.narrow_band import narrow_band
from fusion_core.transforms.stft import Framing
from tests.sounds import busy, distance, tone

RATE = 44100
SIGNAL = busy(0.6, RATE) + tone(150, 0.6, 0.1, RATE) + tone(21900, 0.6, 0.1, RATE) + 0.2


@pytest.mark.parametrize(("window", "n_fft"), [(0.1, 5760), (0.02, 5760), (0.02, 882)])
@pytest.mark.parametrize("band", [(0, 500), (2000, 3000), (21500, 22050)])
def test_a_few_bins_equal_those_of_the_whole_transform(window, n_fft, band):
    framing, frames = Framing(RATE, window, 221, n_fft), range(125)
    rows = slice(band[0] * n_fft // RATE, band[1] * n_fft // RATE + 1)
    assert narrow_band(n_fft, framing.length, rows.start, rows.stop, 12).factor >= 9
    whole = framing.spectrogram(Signal.of(SIGNAL), frames, slice(None)).power[rows]
    assert distance(framing.spectrogram(Signal.of(SIGNAL), frames, rows).power, whole) < 1e-4


def test_a_loud_tone_elsewhere_does_not_fold_into_the_band():
    for freq in range(2000, 22000, 1700):
        picture = Framing(RATE, 0.1, 1102, 5760).spectrogram(
            Signal.of(tone(freq, 0.3, 1, RATE)), range(4, 8), slice(0, 60)
        )
        assert picture.to_db().max() < -110


@pytest.mark.parametrize("method", fc.METHODS)
def test_a_narrow_fusion_equals_that_part_of_the_whole(method):
    whole = fc.fuse(SIGNAL, RATE, method=method).fused.crop(max_freq=1000)
    assert (
        distance(fc.fuse(SIGNAL, RATE, method=method, max_freq=1000).fused.power, whole.power)
        < 1e-4
    )
