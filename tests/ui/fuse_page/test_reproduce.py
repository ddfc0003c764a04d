import shlex
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread

import fusion_core as fc
from fusion_core.cli import main
from fusion_core.jobs.recipe import Recipe
from fusion_core.tracks.options import TrackOptions
from fusion_ui.fuse_page import reproduce
from tests.sounds import RATE, busy, tone, vowel, wav

PLAIN = Recipe(
    fc.Settings((0.08, 0.0125), grid="mel", n_mels=64, method="sharp", same_grid=True),
    fc.Display("stacked", 45, "grey", pre_emphasis=True, show_freqs=(100, 2000)),
    (500, 400),
    1,
    0.2031,
    0.8,
)
FOR_PAPER = replace(
    PLAIN,
    settings=fc.Settings((0.04, 0.008), method="adaptive", grid="log", bins_per_octave=24),
    display=fc.Display("fused", top=-1e-05, smooth=True),
    size=(8.5, 5.0),
    unit="cm",
    dpi=150,
    channel=None,
    start=0.0,
    end=0.0512,
    time_expansion=2.0,
    title="-it's $HOME",
    show_settings=False,
    labels=(fc.Annotation(0.01, 0.03, 500, 900, "=a,b"),),
)


@pytest.mark.parametrize(
    ("name", "recipe"),
    [
        ('it\'s "$(x)" `y` 鳥.wav', PLAIN),
        ("-o.wav", FOR_PAPER),
        ("sound.wav", replace(PLAIN, title="", show_settings=False)),
    ],
)
def test_the_shown_code_and_command_draw_the_view(name, recipe, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    channels = np.array([busy(1), tone(900)])
    (tmp_path / name).write_bytes(wav(channels))
    fc.save_annotations(recipe.labels, *reproduce.labels_file(recipe))
    # The app's picture is cut from a fusion that reaches far beyond the view.
    samples = fc.load_audio(tmp_path / name).samples
    whole = fc.fuse(
        samples[0] if recipe.channel else samples,
        RATE * (recipe.time_expansion or 1),
        settings=recipe.settings,
    )
    drawing = {
        key: getattr(recipe, key) for key in ("size", "unit", "dpi", "show_settings", "labels")
    }
    title = name if recipe.title is None else recipe.title
    fc.save_figure(
        whole, "view.png", recipe.display, span=(recipe.start, recipe.end), title=title, **drawing
    )

    def assert_drew_the_view():
        assert np.abs(imread("fused.png") - imread("view.png")).max() < 0.02
        (tmp_path / "fused.png").unlink()

    assert main(shlex.split(reproduce.command_line(name, recipe, "png"))[1:]) == 0
    assert_drew_the_view()
    exec(reproduce.python_lines(name, recipe, "png", is_long=recipe is PLAIN))
    assert_drew_the_view()


def test_the_shown_code_and_command_draw_the_same_tracks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.wav").write_bytes(wav([vowel(120, 180, 1), tone(900)]))
    tracks = TrackOptions(True, True, "notes", min_pitch=75, max_pitch=300, ceiling=5000)
    figures = []
    for recipe in (PLAIN, replace(PLAIN, tracks=tracks)):
        exec(reproduce.python_lines("a.wav", recipe, "png"))
        figures.append(imread("fused.png"))
    assert main(shlex.split(reproduce.command_line("a.wav", recipe, "png"))[1:]) == 0
    plain, by_code = (np.abs(imread("fused.png") - figure).mean() for figure in figures)
    assert by_code < plain / 100


def test_the_command_says_when_a_csv_is_too_wide(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tone.wav").write_bytes(wav(tone(900)))
    recipe = replace(PLAIN, settings=fc.Settings((1, 0.5), freq_step=0.2), display=fc.Display())
    assert main(shlex.split(reproduce.command_line("tone.wav", recipe, "csv"))[1:]) == 0
    assert "Excel opens only" in capsys.readouterr().err
