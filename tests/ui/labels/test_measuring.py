from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest

import fusion_core as fc
from fusion_ui.labels import measuring
from fusion_ui.labels.measuring import Measurer, drawn_contour
from fusion_ui.viewer.scene import Panel, Scene
from tests.sounds import RATE, tone

WAITING = SimpleNamespace(during=lambda _: nullcontext(), record=None, on_wait=None)


@pytest.fixture
def analysis():
    """Six seconds at 500 Hz and then at 750 Hz, of which two at a time can be on show."""
    samples = np.concatenate([tone(500, 3), tone(750, 3)])
    fuser = fc.Fuser(samples, RATE, fc.Settings(max_freq=1000))
    return SimpleNamespace(fuser=fuser, widest_span=lambda: 2.0)


def test_many_labels_are_measured_a_batch_at_a_time_and_afresh_for_other_settings(analysis):
    marks = [fc.Annotation(second + 0.4, second + 0.6) for second in range(6)]
    measurer = Measurer().turned_to("these settings")
    shares = [measurer.advance(marks, analysis, WAITING) for _ in marks]
    assert 0 < shares[0] < shares[1] < shares[-1] == 1
    assert [measurer.known(mark).peak_freq for mark in marks] == [500] * 3 + [750] * 3
    assert measurer.turned_to("these settings").known(marks[0])
    assert not measurer.turned_to("other settings").known(marks[0])


def test_a_selection_is_fused_again_only_if_it_is_not_all_on_show(analysis, monkeypatch):
    fused, measure = [], measuring.measure_annotations

    def counting(*arguments, **options):
        fused.append(arguments)
        return measure(*arguments, **options)

    def measured(*edges):
        measurer.measure_selected(list(edges), analysis, scene, WAITING)
        return measurer.selected.peak_freq or measurer.selected.note, len(fused)

    monkeypatch.setattr(measuring, "measure_annotations", counting)
    pieces = [
        analysis.fuser.fuse(*span).fused.crop(max_freq=600) for span in ((1, 1.495), (1.5, 2))
    ]
    measurer, scene = Measurer(), Scene("key", (Panel("Fused", pieces),))
    assert measured(1.2, 1.8, 100, 550) == (500, 0)
    assert measured(1.2, 1.8, None, None) == measured(1.2, 1.8, None, None) == (500, 1)
    assert measured(4, 4.5, 100, 900) == (750, 2)
    note, count = measured(0, 6, None, None)
    assert "too long" in note and count == 2
    measurer.measure_selected(["1", None], analysis, scene, WAITING)
    assert measurer.selected is None


def test_a_drawn_contour_breaks_at_leaps_and_where_it_is_faint():
    freqs, levels = np.array([500.0, 550, 900, 910, 920]), np.array([-10.0, -10, -10, -50, -10])
    drawn = drawn_contour(fc.Contour(np.arange(5) / 100, freqs, levels))
    assert drawn["freqs"] == [500, 500, 550, 550, None, *[900] * 3, None, *[920] * 3, None]
    assert drawn["times"][5:8] == [0.015, 0.02, 0.025]
