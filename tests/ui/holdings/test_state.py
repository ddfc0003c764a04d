"""The parts of the app that need no browser."""

import shlex
import weakref
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread

import fusion_core as fc
from fusion_core.cli import main
from fusion_core.jobs.recipe import Recipe
from fusion_core.plot.raster import View
from fusion_ui.fuse_page import reproduce
from fusion_ui.holdings import cache, links
from fusion_ui.holdings.presets import PRESETS, SAMPLES, sample_recording
from fusion_ui.holdings.recording import Recording
from fusion_ui.holdings.visitor import Visitor
from fusion_ui.viewer import drawing, playback
from fusion_ui.viewer.scene import Panel, Scene
from fusion_ui.viewer.state import ViewerState
from tests.sounds import RATE, busy, tone, wav


def recording(signal=None, rate=RATE):
    return Recording.of("mine.wav", fc.load_audio(wav(busy() if signal is None else signal, rate)))


@pytest.mark.parametrize("key", SAMPLES)
def test_each_sample_has_its_sound_inside_its_settings_band(key):
    audio, settings = sample_recording(key).audio, SAMPLES[key].settings
    inside = fc.Fuser(audio.samples, audio.sample_rate, settings).fuse().inputs[0]
    whole = fc.fuse(
        audio.samples, audio.sample_rate, windows=settings.windows, freq_step=settings.freq_step
    )
    assert inside.power.sum() > 0.7 * whole.inputs[0].power.sum()


def test_a_link_carries_every_choice():
    teacher, student = Visitor(), Visitor()
    teacher.open_sample("beats")
    teacher.choices |= {"windows": (0.123, 0.0333, 0.011), "weights": (1, 0.5, 2), "max_freq": None}
    teacher.choices |= {"eta": 0.3, "grid": "mel", "pre_emphasis": True, "layout": "stacked"}
    view = View(0.1, 0.25, 50, 150)
    assert links.apply(student, links.parameters_of(teacher, view)) == []
    assert (student.sample, student.settings) == ("beats", teacher.settings)
    assert (student.display, student.viewer().wanted) == (teacher.display, view)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("eta", "nan"),
        ("eta", "auto"),
        ("windows", "5"),
        ("windows", "1,0.001"),
        ("n_mels", "1e8"),
        ("freq_step", "1e-6"),
        ("grid", "<b>"),
        ("colors", ""),
        ("min_freq", "1e9"),
        ("start", "99"),
        ("end", "soon"),
        ("sample", "../app"),
        ("show_freqs", "9000,12000"),
        ("pre_emphasis", "yes"),
        ("dynamic_range", "auto"),
    ],
)
def test_a_bad_link_falls_back_with_a_notice_and_keeps_the_rest(name, text):
    visitor = Visitor()
    (notice,) = links.apply(
        visitor, {"utm_source": "x", "sample": "drums", "method": "sharp", name: text}
    )
    assert name in notice
    assert "<b>" not in notice
    assert replace(visitor.settings, max_freq=1200) == replace(
        SAMPLES["drums"].settings, method="sharp"
    )
    assert visitor.display == fc.Display(dynamic_range=40)


@pytest.mark.parametrize("sample", SAMPLES)
def test_an_upload_keeps_the_visitors_choices_but_not_the_samples(sample):
    visitor = Visitor()
    visitor.open_sample(sample)
    visitor.choices["eta"] = 5
    visitor.open_own(recording())
    assert visitor.settings == fc.Settings(eta=5)
    visitor.open_sample("beats")
    assert visitor.display.dynamic_range == 25
    visitor.return_to_own()
    assert visitor.display == fc.Display()
    assert (visitor.recording.name, visitor.settings) == ("mine.wav", fc.Settings(eta=5))


def test_a_preset_chosen_before_an_upload_stays():
    visitor = Visitor()
    visitor.open_sample("speech")
    visitor.choices |= {"windows": PRESETS["Music"].windows, "eta": 2}
    visitor.open_own(recording())
    assert visitor.settings == replace(PRESETS["Music"], eta=2)


def test_the_cache_is_private_and_bounded(monkeypatch):
    monkeypatch.setenv("SPECFUSE_MAX_CACHE_MB", "1")
    cache.put("ada", "first", 1, 400_000)
    cache.put("ada", "second", 2, 400_000)
    assert (cache.get("ada", "first"), cache.get("bob", "first")) == (1, None)
    cache.put("bob", "first", 3, 400_000)
    assert [cache.get("ada", "first"), cache.get("ada", "second")] == [1, None]
    cache.forget("ada")
    assert [cache.get("ada", "first"), cache.get("bob", "first")] == [None, 3]


def test_a_visitor_who_reconnects_keeps_their_sound():
    visitor = Visitor()
    visitor.open_own(recording())
    sound = weakref.ref(visitor.own)
    visitor.leave()
    visitor.arrive()
    visitor._farewell.join()
    assert visitor.recording is sound()


@pytest.mark.parametrize("name", ['it\'s "$(x)" `y` 鳥.wav', "-o.wav"])
def test_the_shown_code_and_command_draw_the_same_figure(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(wav([busy(1), tone(900)]))
    settings = fc.Settings((0.08, 0.0125), grid="mel", n_mels=64, method="sharp", same_grid=True)
    display = fc.Display("stacked", 45, "grey", True, (100, 2000))
    recipe = Recipe(settings, display, (500, 400), 1, 0.2031, 0.8)
    assert main(shlex.split(reproduce.command_line(name, recipe, "png"))[1:]) == 0
    from_command = imread("fused.png")
    (tmp_path / "fused.png").unlink()
    exec(reproduce.python_lines(name, recipe, "png"))
    assert np.abs(imread("fused.png") - from_command).max() < 0.01


@pytest.mark.parametrize(
    ("rate", "freq", "speed"), [(250_000, 45_000, 0.1), (200, 15, 10), (44_100, 440, 1)]
)
def test_playback_shifts_pitch_as_on_tape_and_joins_smoothly(rate, freq, speed):
    signal = tone(freq, 9 * speed, rate=rate)
    sound = recording([signal, -signal], rate)
    played = np.hstack([playback.chunk(sound, None, speed, index) for index in (0, 1)]) / 32767
    expected = tone(freq * speed, 9, rate=playback.PLAYBACK_RATE)
    assert np.abs(played[:, : len(expected)] - [expected, -expected])[:, 9600:-9600].max() < 0.01


@pytest.mark.parametrize("layout", ["side", "fused"])
def test_a_view_stays_under_two_megabytes_on_any_screen(layout):
    picture = fc.Spectrogram(
        np.ones((2500, 2500), np.float32), np.arange(2500.0), np.arange(2500.0)
    )
    scene = Scene("", (Panel("", [picture]),) * 4)
    drawn = drawing.pictures(scene, View(0, 2499, 0, 2499), (4000, 2000), fc.Display(layout))
    assert 1e6 < sum(len(panel["codes"]) for panel in drawn["panels"]) < 1.7e6


def test_requests_from_the_browser_are_kept_in_bounds():
    state, bounds = ViewerState(), View(0, 10, 0, 4000)
    state.fit_to("sound", bounds, bounds)
    state.take({"id": 1, "epoch": state.epoch, "view": [-5, 2, 100, 1e9], "size": [1e9, None]})
    assert (state.view, state.size) == (View(0, 2, 100, 4000), ViewerState.size)
    state.take({"id": 2, "epoch": "old", "view": [3, 4, 0, 9], "size": [1e9, 1]})
    assert (state.view, state.size) == (View(0, 2, 100, 4000), (4000, 16))
