import pytest

import fusion_core as fc
from fusion_core.experiments.parts import KINDS, Part, build, ideal
from tests.sounds import RATE


@pytest.mark.parametrize("kind", KINDS)
def test_the_ideal_picture_has_a_parts_energy_in_its_place(kind):
    part, elsewhere = Part(kind, 0.3, 0.7, 500, 900), Part(kind, 0.8, 0.9, 500, 900)
    signal = build([part], 1, RATE)
    plain = fc.spectrogram(signal, RATE, 0.04, 0.005)
    right, wrong = (ideal([each], RATE, plain.freqs, plain.times) for each in (part, elsewhere))
    assert right.power.sum() == pytest.approx((signal**2).sum(), rel=0.1)
    assert fc.measures.distance(plain, right) < 0.2
    assert fc.measures.distance(plain, wrong) > 0.95
