import numpy as np
import pytest

import fusion_core as fc
from fusion_core import experiments, measures
from fusion_core.experiments import MIXTURES, parts
from fusion_core.measures import Packet
from tests.sounds import RATE, busy, distance, tone


def flat(power=None):
    """100 rows 2 Hz apart, 50 frames 10 ms apart."""
    power = np.ones((100, 50), np.float32) if power is None else power
    return fc.Spectrogram(power, np.arange(100) * 2.0, np.arange(50) * 0.01)


def test_errors_count_whole_bins_inclusively():
    assert measures.frequency_error(flat(), 40.9, 3.99) == pytest.approx(1 - 5 / 100)
    assert measures.time_error(flat(), 0.101, 0.199) == pytest.approx(1 - 11 / 50)
    assert measures.time_error(flat(), 0.1, 0.2, 0.01) == pytest.approx(1 - 13 / 50)
    overlapping = [Packet(40, 0.1, 0.19), Packet(42, 0.1, 0.19)]
    assert measures.concentration_error(flat(), overlapping, 2) == pytest.approx(1 - 40 / 5000)


def test_harmonic_error_weighs_frames_by_energy_unless_as_published():
    power = np.zeros((100, 50), np.float32)
    power[50, 0], power[37, 1], power[37, 2] = 3, 1, 100  # on a harmonic, off one, unvoiced
    track = [0, 0.01, 0.02], [50, 50, 0]
    assert measures.harmonic_error(flat(power), *track) == pytest.approx(1 / 4)
    assert measures.harmonic_error(flat(power), *track, as_published=True) == pytest.approx(1 / 2)
    assert measures.harmonic_error(flat(power), *track, 24) == 0


def test_dip_pause_and_envelope():
    power = np.ones((100, 50), np.float32)
    power[:20], power[80:] = 100, 1000
    assert measures.dip(flat(power), tones=(10, 190)) == pytest.approx(20)
    power[:, 31] /= 1000
    assert measures.pause(flat(power)) == pytest.approx(30)
    halves = np.ones((100, 50), np.float32) * np.r_[[1] * 25, [4] * 25].astype(np.float32)
    assert measures.envelope_error(flat(halves), flat()) == pytest.approx(10 * np.log10(2))


def test_silence_cannot_be_scored():
    with pytest.raises(fc.FusionError, match="silent"):
        measures.frequency_error(flat(np.zeros((100, 50), np.float32)), 10)


def test_our_methods_beat_the_papers_on_mixtures():
    curves = experiments.packet_curves(MIXTURES, ["paper", "guided", "sharp"], range(6))["E"]
    paper, guided, sharp = (curve.at(15.6)[0] for curve in curves.values())
    assert guided < 0.97 * paper
    assert sharp < 0.55 * paper


def test_only_fusion_shows_both_the_tones_and_the_pause():
    def shown(name):
        picture = experiments.picture(name, experiments.beats(), MIXTURES)
        return measures.dip(picture) >= 7, measures.pause(picture) >= 40

    assert shown("sharp") == (True, True)
    assert shown("reassigned 100 ms") == (True, False)
    assert shown("short") == (False, True)


def test_the_geometric_mean_is_what_it_says():
    long, short = (fc.spectrogram(busy(), RATE, w, 0.005, 1024).power for w in (0.1, 0.02))
    expected = np.sqrt(long[:, : short.shape[1]] * short)
    assert distance(fc.geometric_mean(busy(), RATE).power, expected) < 1e-5


def test_reassignment_gathers_a_tone_and_a_click_on_one_line():
    line = fc.reassigned_spectrogram(tone(1002), RATE).crop(0.2, 0.8)
    assert measures.frequency_error(line, 1002) < 0.01
    assert line.to_db().max() == pytest.approx(-6, abs=1)
    click = fc.reassigned_spectrogram(np.eye(1, RATE, 4001)[0], RATE, window=0.05)
    assert measures.time_error(click, 0.5, 0.5) < 0.01


def test_a_filter_bank_puts_a_tone_in_its_band():
    freq = fc.mel_frequencies(40, 4000)[30]
    picture = fc.mel_spectrogram(tone(freq), RATE, n_mels=40)
    assert picture.power[:, 50].argmax() == 30
    assert picture.to_db()[30, 50] == pytest.approx(-6, abs=1)


@pytest.mark.parametrize("kind", parts.KINDS)
def test_a_built_part_lies_on_its_truth(kind):
    part = parts.Part(kind, 0.3, 0.7, 500, 900)
    fused = fc.fuse(parts.build([part], 1, RATE), RATE, method="sharp").fused
    assert parts.misplaced(fused, [part]) < 0.05
    assert parts.misplaced(fused, [parts.Part(kind, 0.8, 0.9, 500, 900)]) > 0.95
