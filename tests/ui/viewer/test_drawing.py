"""The numbers that the browser draws."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import fusion_core as fc
from fusion_core.plot.raster import View
from fusion_core.transforms.scales import height_of
from fusion_ui.state.recording import Recording
from fusion_ui.viewer import drawing, strips
from fusion_ui.viewer.scene import Panel, Scene
from fusion_ui.viewer.slices import slices
from tests.sounds import RATE, tone

VIEW = View(0.2, 0.8, 50, 4000)


def scene_of(signal, **options):
    result = fc.fuse(signal, RATE, **options)
    panels = tuple(Panel("", [picture]) for picture in result.pictures)
    return Scene("", panels, result.settings.grid)


def codes(content, shape=-1):
    return np.frombuffer(content, np.uint8).reshape(shape)


@pytest.mark.parametrize("layout", ["side", "fused"])
def test_a_view_stays_under_two_megabytes_on_any_screen(layout):
    axis = np.arange(2500.0)
    scene = Scene(
        "", (Panel("", [fc.Spectrogram(np.ones((2500, 2500), np.float32), axis, axis)]),) * 4
    )
    drawn = drawing.pictures(scene, View(0, 2499, 0, 2499), (4000, 2000), fc.Display(layout))
    assert 1e6 < sum(len(panel["codes"]) for panel in drawn["panels"]) < 1.7e6


def test_the_colours_reach_a_very_faint_sound_or_stay_at_the_chosen_top():
    scene = scene_of(tone(1000, amplitude=1e-9))
    drawn = drawing.pictures(scene, VIEW, (100, 100), fc.Display())
    fused = drawn["panels"][-1]
    levels = fused["lowest"] + fused["step"] * codes(fused["codes"])
    assert drawn["scale"]["max"] == pytest.approx(-180, abs=1)
    assert np.median(levels) < drawn["scale"]["min"]
    assert drawing.pictures(scene, VIEW, (100, 100), fc.Display(top=-20))["scale"]["max"] == -20


@pytest.mark.parametrize(
    "options", [{}, {"method": "adaptive"}, {"method": "adaptive", "grid": "log", "min_freq": 50}]
)
def test_peaks_lie_within_a_few_cents_though_a_pixel_spans_hundreds(options):
    notes = [223.1, 1234.5]
    scene = scene_of(tone(notes[0]) + tone(notes[1], amplitude=0.05), **options)
    drawn = drawing.pictures(scene, VIEW, (50, 100), fc.Display(), with_peaks=True)
    found = drawn["panels"][-1]["peaks"]
    columns = len(np.frombuffer(found["times"]))
    strongest = np.frombuffer(found["freqs"], np.float32).reshape(columns, -1)[:, :2]
    assert np.abs(1200 * np.log2(strongest / notes)).max() < 5


@pytest.mark.parametrize("freq", [60, 3500])
@pytest.mark.parametrize("look", [{}, {"pre_emphasis": True}, {"top": -50}])
def test_the_slices_stay_on_their_chart(freq, look):
    scene, display = scene_of(tone(freq)), fc.Display(**look)
    top = drawing.pictures(scene, VIEW, (50, 50), display)["scale"]["max"]
    drawn = slices(scene, VIEW, (0.5, freq), display, top)
    loudest = max(drawn["curves"][0]["spectrum"]["db"])
    assert loudest == pytest.approx(-6, abs=1)
    assert drawn["levels"][0] + 40 < loudest < drawn["levels"][1] < loudest + 10
    assert slices(scene, VIEW, (0.9, freq), display, top) is None


def test_the_waveform_lines_up_with_the_view_down_to_single_samples():
    signal = np.zeros(10 * RATE)
    signal[round(2.25 * RATE)] = 1
    sound = Recording.of_signal("click", signal, RATE)
    for start, end, pixel in [(0, 10, 0.05), (2, 3, 0.005), (2.249, 2.252, 1e-9)]:
        drawn = strips.waveform(sound, None, replace(VIEW, start=start, end=end), 200)
        highs, (left, right) = codes(drawn["highs"]), drawn["x"]
        at = left + (highs.argmax() + 0.5) * (right - left) / len(highs)
        assert at == pytest.approx(2.25, abs=pixel)


@pytest.mark.parametrize(("grid", "gain"), [("linear", 1), ("log", 1e-9)])
def test_the_overview_shows_when_and_how_high_a_sound_is(grid, gain):
    signal = gain * (np.r_[np.zeros(3 * RATE), tone(1000, 1), np.zeros(6 * RATE)] + 0.4)
    drawn = strips.overview(
        Recording.of_signal("", signal, RATE), None, View(0, 10, 100, 4000), grid
    )
    shades = codes(drawn["shades"], drawn["shape"])
    low, middle, high = height_of([100, 1000, 4000], grid)
    row = shades.mean(axis=1).argmax()
    assert (row + 0.5) / len(shades) == pytest.approx((middle - low) / (high - low), abs=0.04)
    bright = np.flatnonzero(shades[row] > 200) / shades.shape[1]
    assert bright[[0, -1]] == pytest.approx([0.3, 0.4], abs=0.01)
    assert not shades[:4, round(0.33 * shades.shape[1]) : round(0.37 * shades.shape[1])].any()


@pytest.mark.parametrize("length", [1, 20, RATE])
def test_the_overview_of_silence_is_dark(length):
    sound = Recording.of_signal("", np.zeros(length), RATE)
    drawn = strips.overview(sound, None, View(0, length / RATE, 0, 4000), "linear")
    assert not codes(drawn["shades"]).any()


def test_the_overview_of_an_hour_reads_a_bounded_sample():
    hour = np.broadcast_to(np.float32(0.1), (2, 3600 * 48_000))
    outline = {None: np.zeros((2, 1000), np.float32)}
    sound = Recording("", fc.Audio(hour, 48_000), "", _outlines=outline)
    tracemalloc.start()
    strips.overview(sound, None, View(0, 3600, 0, 400), "linear")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 64e6
