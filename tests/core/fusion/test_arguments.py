"""An `Audio` in place of samples and a rate, `settings=`, and whose arrays a result holds."""

import subprocess
import sys

import numpy as np
import pytest

import fusion_core as fc
from tests.sounds import RATE, busy, distance

AUDIO = fc.Audio(busy(1.5).astype(np.float32)[None], RATE)
SETTINGS = fc.Settings(max_freq=900, eta=3)

CALLS = {
    "fuse": lambda *sound: fc.fuse(*sound, settings=SETTINGS).fused,
    "fuse_tiles": lambda *sound: next(fc.fuse_tiles(*sound, settings=SETTINGS)).fused,
    "Fuser": lambda *sound: fc.Fuser(*sound, SETTINGS).fuse().fused,
    "Fuser by keyword": lambda *sound: fc.Fuser(*sound, settings=SETTINGS).fuse().fused,
    "spectrogram": lambda *sound: fc.spectrogram(*sound, 0.03),
    "mel_spectrogram": lambda *sound: fc.mel_spectrogram(*sound, 0.03, n_mels=20),
    "geometric_mean": lambda *sound: fc.geometric_mean(*sound, SETTINGS),
    "reassigned_spectrogram": lambda *sound: fc.reassigned_spectrogram(*sound, SETTINGS),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_an_audio_stands_for_samples_and_a_rate(call):
    expected = call(AUDIO.samples, RATE).power
    assert np.array_equal(call(AUDIO).power, expected)
    assert np.array_equal(call(AUDIO, RATE).power, expected)
    with pytest.raises(fc.SettingsError, match=r"sample_rate"):
        call(AUDIO.samples, None)


def test_samples_and_rate_may_be_keywords():
    assert fc.fuse(samples=busy(), sample_rate=RATE).sample_rate == RATE
    with pytest.raises(fc.SettingsError, match="Leave it out"):
        fc.fuse(AUDIO, sample_rate=44100)


def test_keywords_override_settings_even_with_their_defaults():
    assert fc.fuse(AUDIO, settings=SETTINGS).settings == SETTINGS
    assert fc.fuse(AUDIO, settings=SETTINGS, eta=1.0).settings == fc.Settings(max_freq=900)
    assert next(fc.fuse_tiles(AUDIO, settings=SETTINGS, max_freq=None)).settings == fc.Settings(
        eta=3
    )
    with pytest.raises(fc.SettingsError, match="Give a Settings"):
        fc.fuse(AUDIO, settings={"eta": 2})


def test_a_span_of_a_recording_keeps_the_recordings_times():
    span = fc.Audio(AUDIO.samples[:, 1001:], RATE, start=1001 / RATE)
    part, whole = fc.fuse(span).fused, fc.fuse(AUDIO).fused
    assert part.times[0] == pytest.approx(0.13)
    assert distance(part.crop(0.6).power, whole.crop(0.6).power) < 1e-4


@pytest.mark.parametrize("grid", ["linear", "mel", "log"])
def test_editing_a_result_does_not_change_the_next(grid):
    fuser = fc.Fuser(AUDIO, fc.Settings(grid=grid, max_freq=900))
    first = fuser.fuse()
    expected = [(each.to_db(), each.freqs.copy(), each.times.copy()) for each in first.pictures]
    for picture in first.pictures:
        for array in (picture.power, picture.freqs, picture.times, picture.full_scale):
            array *= 100
    for picture, arrays in zip(fuser.fuse().pictures, expected, strict=True):
        assert all(map(np.array_equal, (picture.to_db(), picture.freqs, picture.times), arrays))


def test_a_plain_spectrogram_does_not_load_the_compiler():
    script = (
        "import sys, fusion_core as fc, fusion_core.geometry.grids; "
        "fc.spectrogram([0.0, 1.0] * 99, 1000); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
