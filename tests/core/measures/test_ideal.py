import numpy as np
import pytest

import fusion_core as fc
from fusion_core.measures import Click, Line, distance, ideal_picture

FREQS, TIMES = np.arange(101) * 5.0, np.arange(201) * 0.005


def ideal(*parts, freqs=FREQS):
    return ideal_picture(parts, 1000, freqs, TIMES)


def line(freq, amplitude=1.0):
    return Line(np.full(1000, amplitude), freq)


def test_the_ideal_picture_holds_each_parts_energy_in_its_place():
    picture = ideal(line(101), Click(0.5, 3))
    assert picture.power.sum() == pytest.approx(1000 / 2 + 9, rel=1e-3)
    assert picture.power[19:23, 50] == pytest.approx([0, 2, 0.5, 0])
    assert picture.power[60:, 100] == pytest.approx(0.09)
    assert ideal(line(100, 0.5)).to_db()[20, 50] == pytest.approx(-6.02, abs=0.01)


def test_what_lies_outside_the_axes_is_left_out():
    assert not ideal(line(400), freqs=FREQS[:50]).power.any()


def test_the_distance_runs_from_same_shape_to_nothing_shared():
    assert distance(ideal(line(100, 7)), ideal(line(100))) == pytest.approx(0, abs=1e-7)
    assert distance(ideal(line(400)), ideal(line(100))) == 1


def test_a_missing_part_and_an_invented_one_count_alike():
    one, two = ideal(line(100)), ideal(line(100), line(400))
    assert distance(one, two) == distance(two, one) == pytest.approx(1 - 0.5**0.5)


def test_a_near_miss_counts_by_the_blur():
    found = distance(ideal(line(110)), ideal(line(100)), freq_blur=10)
    assert found == pytest.approx(1 - np.exp(-1 / 8), rel=0.01)


@pytest.mark.parametrize(
    ("ours", "truth", "cause"),
    [
        (ideal(line(100), freqs=FREQS[:50]), ideal(line(100)), "differ in their axes"),
        (ideal(), ideal(line(100)), "silent"),
        (*[ideal(line(100), freqs=FREQS**1.1)] * 2, "linear grid"),
    ],
)
def test_pictures_that_cannot_be_compared_are_refused(ours, truth, cause):
    with pytest.raises(fc.SettingsError, match=cause):
        distance(ours, truth)


def test_the_haze_of_a_noise_is_the_mean_picture_of_its_draws():
    level = np.interp(np.arange(8000), [0, 7999], [0.2, 1.0])
    noise, rng = fc.measures.Noise(level, [0, 4, 1, 0]), np.random.default_rng(0)
    draws = np.array([noise.samples(rng) for _ in range(60)])
    mean = fc.spectrogram(draws, 8000, 0.02)  # which averages its channels
    haze = fc.measures.ideal_picture([noise], 8000, mean.freqs, mean.times)
    assert fc.measures.distance(mean, haze) < 0.004
    assert haze.power.sum() == pytest.approx(np.square(draws).sum(axis=1).mean(), rel=0.02)
