import io

import numpy as np
import pytest
from matplotlib.image import imread
from scipy.signal import butter, sosfilt

import fusion_core as fc
from fusion_core.plot.colours import colour_scale, colour_top
from fusion_core.plot.plan import Plan
from fusion_core.plot.raster import View, rasterise
from fusion_core.plot.sheet import Sheet
from tests.sounds import RATE, busy, tone


def top_of(signal, low=0, high=RATE / 2, **options):
    result = fc.fuse(signal, RATE, min_freq=low, max_freq=high, iterations=1, **options)
    view = View(0, len(signal) / RATE, low, high)
    return colour_top([[each] for each in result.pictures], view, pre_emphasis=False)


def rumble(hertz, order):
    noise = np.random.default_rng(0).standard_normal(2 * RATE)
    noise = sosfilt(butter(order, hertz, fs=RATE, output="sos"), noise)
    return 0.2 * noise / noise.std()


@pytest.mark.parametrize("amplitude", [0.3, 0.001])
@pytest.mark.parametrize("seconds", [1, 40])
def test_a_dc_offset_does_not_set_the_top(amplitude, seconds):
    top = top_of(0.5 + tone(1000, seconds, amplitude), high=1500)
    assert top == pytest.approx(20 * np.log10(amplitude), abs=4)


@pytest.mark.parametrize("low", [0.01, 5, 15, 30, 60, 120, 400])
@pytest.mark.parametrize("freq_step", [None, 10])
def test_nor_does_it_when_the_band_leaves_out_0_hz(low, freq_step):
    top = top_of(0.5 + tone(1000, 1, 0.003), low, 1200, freq_step=freq_step)
    assert top == pytest.approx(-50, abs=3)


@pytest.mark.parametrize("low", [0, 10])
@pytest.mark.parametrize(
    "noise", [rumble(20, 4), rumble(100, 4), rumble(5, 1), tone(12, 2), tone(50, 2)]
)
def test_rumble_and_hum_do_not_set_the_top(noise, low):
    assert top_of(noise + tone(1500, 2, 0.02), low) == pytest.approx(-34, abs=3)


def test_a_click_over_rumble_sets_the_top():
    click = np.eye(1, 2 * RATE, RATE)[0]
    assert top_of(click + rumble(20, 4)) == pytest.approx(top_of(click), abs=2)


@pytest.mark.parametrize(
    ("signal", "band"),
    [
        (tone(55), (0, 4000)),
        (tone(110) + tone(1500, amplitude=0.01), (0, 4000)),
        (tone(25) + tone(80, amplitude=0.01), (20, 100)),
        (tone(1000) + tone(1500, amplitude=0.01), (995, 4000)),
    ],
)
def test_a_low_sound_or_one_at_the_edge_of_the_band_does(signal, band):
    assert top_of(signal, *band) == pytest.approx(-6, abs=2)


def test_a_click_sets_the_top_of_a_narrow_band_in_a_short_view():
    click = np.eye(1, 320, 160)[0]
    assert top_of(click, 2000, 2200) == pytest.approx(top_of(click), abs=1)


def test_a_low_voice_under_short_windows_sets_the_top():
    voice = np.pad(tone(120, 0.3, 0.2) + tone(2000, 0.3, 0.2), 3000)
    assert top_of(voice, windows=(0.005, 0.003)) > top_of(tone(2000, amplitude=0.2)) + 2


@pytest.mark.parametrize("amplitude", [1e-9, 1e-12])
def test_very_quiet_data_looks_like_loud_data(amplitude):
    def drawn(signal):
        file = io.BytesIO()
        fc.save_figure(fc.fuse(signal, RATE), file, size=(540, 200))
        return imread(io.BytesIO(file.getvalue()))[:, :470]  # without the colour bar's numbers

    signal = np.r_[busy(1), np.zeros(4000)]
    assert np.abs(drawn(signal * amplitude) - drawn(signal)).max() < 0.1
    assert fc.fuse(signal * amplitude, RATE).fused.to_db().min() == -200


def test_silence_is_darker_than_any_scale():
    pictures, view = [[fc.spectrogram(np.zeros(800), RATE, 0.02)]], View(0, 0.1, 0, 4000)
    for top in (None, -250, 20):
        scale = colour_scale(pictures, view, fc.Display(top=top))
        assert scale.top == (top or -120)
        assert (
            rasterise(pictures[0], view, (9, 9), "linear", floor=scale.floor).db.max()
            < scale.bottom
        )


@pytest.mark.parametrize("span", [(0.39, 0.49), (0.401, 0.404), (0.1, 0.49), (0, 3)])
@pytest.mark.parametrize("width", [300, 4000])
def test_a_figure_has_the_scale_of_the_view_which_leaves_out_the_frames_beside_it(span, width):
    signal = tone(700, 3, 0.01) + np.r_[np.zeros(4300), tone(900, 3)[4300:]]
    whole = fc.fuse(signal, RATE, max_freq=1200, iterations=1)
    cut = [whole.crop(None, 0.4), whole.crop(0.4001, 1), whole.crop(1.0001)]
    on_screen = colour_scale(
        list(zip(*(piece.pictures for piece in cut), strict=True)),
        View(*span, 0, 1200),
        fc.Display(),
    )
    for result in (whole, iter(cut)):
        assert Plan.of(result, None, Sheet.of((width, 300)), span=span).look.scale == on_screen
    assert on_screen.top == pytest.approx(-6 if span[1] > 1 else -40, abs=1.5)


@pytest.mark.parametrize("top", [float("nan"), 1e9, "loud"])
def test_an_impossible_top_is_refused(top):
    with pytest.raises(fc.SettingsError, match="top is"):
        fc.Display(top=top)
