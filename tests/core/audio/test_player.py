"""How an `Audio` shows in a notebook."""

import base64
import re

import numpy as np
import pytest

from fusion_core import Audio, load_audio
from tests.core.audio.files import assert_tone, tone


def clip(samples, rate, **fields):
    return Audio(np.atleast_2d(samples).astype(np.float32), rate, **fields)


def played(page):
    return load_audio(base64.b64decode(re.search(r'base64,([^"]*)"', page)[1]))


def test_the_repr_is_one_line():
    audio = clip(tone(8000), 8000, warnings=("Long. " * 50,) * 2, start=12.5)
    assert repr(audio) == "<Audio: 1 s from 12.5 s at 8000 Hz, 1 channel, 2 warnings>"


@pytest.mark.parametrize(
    ("rate", "hertz", "seconds", "heard", "remark"),
    [
        (16_000, 1000, 1, 1000, "<div></div>"),
        (96_000, 1000, 1, 1000, "<div></div>"),
        (2000, 300, 1, 300, "<div></div>"),
        (500_000, 45_000, 0.1, 4500, "10 times slower"),
        (50, 4, 100, 400, "100 times faster"),
        (1, 0.2, 1000, 200, "1000 times faster"),
    ],
)
def test_any_rate_plays_within_hearing(rate, hertz, seconds, heard, remark):
    page = clip(tone(rate, seconds, hertz), rate)._repr_html_()
    assert 8000 <= played(page).sample_rate <= 48_000
    assert_tone(played(page), 0.1, 0.9, heard)
    assert remark in page


def test_hours_of_many_channels_make_a_small_player():
    page = Audio(np.broadcast_to(np.float32(0.1), (8, 10**9)), 96_000)._repr_html_()
    assert len(page) < 4.1e6
    assert played(page).samples.shape == (2, 15 * 48_000)
    assert "the first 15 s" in page


@pytest.mark.parametrize("gain", [1e-9, 40])
def test_extreme_levels_are_neither_silent_nor_clipped(gain):
    page = clip(gain * tone(8000), 8000)._repr_html_()
    np.testing.assert_allclose(played(page).samples[0], 2 * tone(8000), atol=1e-3)
    assert "level is changed" in page


def test_warnings_are_shown_as_text():
    assert "&lt;b&gt;cut" in clip(np.zeros(9), 8000, warnings=("<b>cut",))._repr_html_()
