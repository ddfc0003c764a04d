import numpy as np
import pytest
from matplotlib import pyplot

import fusion_core as fc
from fusion_core.cli import main
from tests.sounds import RATE, vowel, wav

TIMES = np.linspace(0, 0.4, 81)
PITCH = fc.PitchTrack(TIMES, np.linspace(200, 300, 81), np.ones(81), fc.PitchRange(50, 800))
FORMANTS = fc.FormantTrack(TIMES, np.outer([700, 1200, 2600, 3500], np.ones(81)))


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    pyplot.close("all")


def pitch_axes(tracks, grid="linear", **options):
    """The figure, and the axes that the pitch is on."""
    figure = fc.fuse(vowel(140, 140), RATE, grid=grid).plot(tracks=tracks, **options)
    figure.canvas.draw()
    return figure, [axes for axes in figure.axes if "Pitch" in [a.get_label() for a in axes.lines]]


def test_a_low_pitch_gets_an_axis_of_its_own_that_is_clear_of_the_colour_bar():
    figure, own = pitch_axes([PITCH, FORMANTS])
    panels, bar = figure.axes[:3], figure.axes[3]
    assert [len(panel.lines) for panel in panels] == [4] * 3
    assert [axes.get_ylim() for axes in own] == [pytest.approx((181, 362), abs=0.1)] * 3
    assert [axes.yaxis.label.get_visible() for axes in own] == [False, False, True]
    assert own[-1].get_tightbbox().x1 <= bar.bbox.x0


@pytest.mark.parametrize(("grid", "axis"), [("log", "auto"), ("mel", "picture")])
def test_the_pitch_can_lie_on_the_picture(grid, axis):
    figure, own = pitch_axes(PITCH, grid, pitch_axis=axis)
    assert own == figure.axes[:3]


def test_the_line_breaks_where_the_pitch_leaps():
    freqs = np.where(TIMES < 0.2, 200.0, 400.0)
    _, own = pitch_axes(fc.PitchTrack(TIMES, freqs, PITCH.confidence, PITCH.pitch_range))
    assert np.flatnonzero(np.isnan(own[0].lines[0].get_ydata())).tolist() == [40]


def test_a_narrow_range_is_the_axis_and_notes_are_named():
    narrow = fc.PitchTrack(TIMES, PITCH.freqs, PITCH.confidence, fc.PitchRange(100, 500))
    _, own = pitch_axes(narrow, pitch_axis="notes")
    assert own[-1].get_ylim() == (100, 500)
    assert "C4 262" in [label.get_text() for label in own[-1].get_yticklabels()]


@pytest.mark.parametrize("options", [{"tracks": [PITCH, PITCH]}, {"pitch_axis": "cents"}])
def test_what_cannot_be_drawn_is_refused(options):
    with pytest.raises(fc.SettingsError):
        fc.fuse(vowel(140, 140), RATE).plot(**options)


def test_the_command_draws_the_tracks_of_a_span(tmp_path):
    source, figure = tmp_path / "in.wav", tmp_path / "out.svg"
    source.write_bytes(wav(vowel(120, 160)))
    flags = "--pitch --formants --start 0.1 --end 0.3 --layout fused --colors viridis".split()
    assert main(["fuse", str(source), "-o", str(figure), *flags]) == 0
    assert all(part in figure.read_text() for part in ("Pitch (Hz)", "#b8f4ff", "#ff4040"))
