from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np

import fusion_core as fc
from fusion_ui.labels import measuring
from fusion_ui.labels.measuring import Measurer, measurer_of
from fusion_ui.labels.selection import drawn_contour, measure_selected
from fusion_ui.state.recording import Recording
from fusion_ui.state.visitor import Visitor
from fusion_ui.viewer.scene import Panel, Scene
from tests.sounds import RATE, tone

WAITING = SimpleNamespace(during=lambda _: nullcontext(), record=None, on_wait=None)
SETTINGS = fc.Settings(max_freq=1000)


def measurer_for(*channels):
    audio = fc.Audio(np.array(channels, np.float32), RATE, ())
    return Measurer(Recording.of("a.wav", audio), SETTINGS, channel=1, owner="test")


def test_many_labels_are_measured_a_batch_at_a_time(monkeypatch):
    monkeypatch.setattr(Measurer, "_batch_seconds", 0.5)
    measurer = measurer_for(np.concatenate([tone(500, 3), tone(750, 3)]))
    marks, counts = [fc.Annotation(second + 0.4, second + 0.6) for second in range(6)], []
    for _ in marks:
        measurer.advance(marks)
        counts.append(sum(bool(measurer.known(mark)) for mark in marks))
    assert 0 < counts[0] < counts[1] < counts[-1] == 6
    assert [measurer.known(mark).peak_freq for mark in marks] == [500] * 3 + [750] * 3


def test_measurements_are_kept_until_a_setting_changes():
    visitor = Visitor()
    first = measurer_of(visitor, visitor.sound)
    assert measurer_of(visitor, visitor.sound) is first
    visitor.choose({"eta": 2.0})
    assert measurer_of(visitor, visitor.sound).settings.eta == 2


def test_a_selection_is_fused_again_only_if_it_is_not_all_on_show(monkeypatch):
    def measured(*edges, channel=None):
        request = {"selection": list(edges), "channel": channel}
        found = measure_selected(measurer, request, analysis, scene, WAITING)
        return found and (found.peak_freq or found.note, len(fused))

    def counting(self, *arguments):
        fused.append(arguments)
        return measure(self, *arguments)

    fused, measure = [], Measurer.measure
    monkeypatch.setattr(Measurer, "measure", counting)
    left = np.concatenate([tone(500, 3), tone(750, 3)])
    measurer, fuser = measurer_for(left, tone(250, 6)), fc.Fuser(left, RATE, SETTINGS)
    analysis = SimpleNamespace(fuser=fuser, widest_span=lambda: 2.0)
    pieces = [fuser.fuse(*span).fused.crop(max_freq=600) for span in ((1, 1.495), (1.5, 2))]
    scene = Scene("key", (Panel("Fused", pieces),))
    assert measured(1.2, 1.8, 100, 550) == (500, 0)
    assert measured(1.2, 1.8, None, None) == measured(1.2, 1.8, None, None) == (500, 1)
    assert measured(4, 4.5, 100, 900) == (750, 2)
    assert measured(1.2, 1.8, 100, 550, channel=2) == (250, 3)
    assert measured(0, 6, None, None) == (measuring.TOO_LONG, 3)
    assert measured("1", None) is None


def test_the_contour_is_the_pitch_where_the_strong_part_is_voiced():
    def is_pitch(pitches, low=None):
        levels = np.array([0, 0, -50, -50, -50.0])
        contour = fc.Contour(np.arange(5) / 100, np.full(5, 900.0), levels, np.array(pitches))
        drawn = drawn_contour(contour, low)
        assert set(drawn["freqs"]) == {150 if drawn["isPitch"] else 900, None}
        return drawn["isPitch"]

    voiced = [150, 150, np.nan, np.nan, np.nan]
    assert is_pitch(voiced) and is_pitch(voiced, low=500)
    assert not is_pitch(voiced[::-1]) and not is_pitch(voiced, low=3000)


def test_a_drawn_contour_breaks_at_leaps_and_where_it_is_faint():
    freqs, levels = np.array([500.0, 550, 900, 910, 920]), np.array([-10.0, -10, -10, -50, -10])
    drawn = drawn_contour(fc.Contour(np.arange(5) / 100, freqs, levels))
    assert drawn["freqs"] == [500, 500, 550, 550, None, *[900] * 3, None, *[920] * 3, None]
    assert drawn["times"][5:8] == [0.015, 0.02, 0.025]
