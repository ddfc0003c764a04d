from dataclasses import replace

import numpy as np
import pytest

import fusion_core as fc
from fusion_core.plot.raster import View
from fusion_ui.computing.analysis import Analysis
from fusion_ui.computing.auto_settings import (
    expand_time,
    fit_to_view,
    suit_range_to_grid,
    use_suggestion,
)
from fusion_ui.state.presets import PRESETS, matching_preset
from fusion_ui.state.samples import SAMPLES
from fusion_ui.state.visitor import Visitor
from tests.sounds import RATE, busy, tone
from tests.ui.state.visitors import arriving_by, upload


def suggested(visitor, **where):
    return fc.suggest_settings(visitor.recording.audio, **where)


@pytest.mark.parametrize("sample", SAMPLES)
def test_an_upload_keeps_the_visitors_choices_but_not_a_samples(sample):
    visitor = arriving_by(sample=sample)
    visitor.choices["eta"] = 5.0
    upload(visitor)
    assert visitor.settings == replace(suggested(visitor), eta=5)
    upload(visitor, rate=8 * RATE, name="fast.wav")
    assert visitor.settings == replace(suggested(visitor), eta=5)


def test_a_preset_stays_for_each_upload_until_the_visitor_takes_the_suggestion():
    visitor = arriving_by(sample="speech")
    visitor.choose(PRESETS["Speech, harmonics"])  # the sample's own values, but now chosen
    for rate in (RATE, 8 * RATE):
        upload(visitor, rate=rate)
        assert (visitor.settings.windows, visitor.settings.max_freq) == ((0.1, 0.02), 5000)
    use_suggestion(visitor)
    assert visitor.settings == suggested(visitor)


def test_choices_that_a_file_cannot_have_give_way_with_a_notice():
    visitor = Visitor()
    visitor.choose(PRESETS["Bats"] | {"eta": 5.0})
    upload(visitor)
    assert visitor.settings == replace(suggested(visitor), eta=5)
    assert "do not fit mine.wav" in visitor.notices()[0].text


def test_an_upload_opens_on_a_short_span_with_sound():
    visitor, silence = Visitor(), np.zeros(30 * RATE)
    upload(visitor, np.r_[silence, busy(3), silence])
    view = Analysis(visitor, visitor.settings).opening_view()
    assert 30 < (view.start + view.end) / 2 < 33
    assert view.end - view.start < 6


def test_the_log_grid_starts_at_the_sound_unless_the_visitor_gave_a_bottom():
    def choose(grid):
        visitor.choices["grid"] = grid
        suit_range_to_grid(visitor)
        return visitor.settings.min_freq

    visitor = Visitor()
    notes = np.concatenate([tone(pitch, 0.5) * np.hanning(4000) for pitch in (220, 440, 3000)])
    upload(visitor, notes)
    assert (visitor.settings.min_freq, 130 < choose("log") < 220, choose("mel")) == (0, True, 0)
    visitor.choose(PRESETS["Music"])
    assert 130 < choose("log") < 220 and matching_preset(visitor.choices) == "Music"
    upload(visitor, notes, rate=2 * RATE, name="higher.wav")
    assert 260 < visitor.settings.min_freq < 440
    visitor.choices["min_freq"] = 30.0
    assert (choose("linear"), choose("log")) == (30, 30)


def test_fitting_judges_what_is_on_screen_and_a_zoom_does_not_narrow_the_range():
    visitor = Visitor()
    upload(visitor, np.r_[tone(200, 2) + tone(215, 2), tone(3000, 2)])
    visitor.choices |= {"windows": (0.3, 0.1, 0.03), "weights": (1, 2, 1), "eta": 2.0}
    bounds = Analysis(visitor, visitor.settings).bounds
    visitor.viewer().fit_to(visitor.recording.id, bounds, replace(bounds, end=1.5))
    fit_to_view(visitor)
    assert visitor.settings == replace(suggested(visitor, start=0, end=1.5), eta=2)
    assert visitor.settings.max_freq < 3000
    visitor.accept({"min_freq": 0.0, "max_freq": 3500.0})
    visitor.viewer().bounds, visitor.viewer().view = bounds, View(0, 1.5, 190.04, 225.3)
    fit_to_view(visitor)
    in_band = suggested(visitor, start=0, end=1.5, min_freq=190, max_freq=225.3)
    assert in_band.windows != suggested(visitor, start=0, end=1.5).windows
    assert visitor.settings == replace(in_band, eta=2, min_freq=0, max_freq=3500)


def test_time_expansion_rescales_a_sound_and_can_be_taken_back():
    visitor = Visitor()
    sound = upload(visitor)
    settings, labels = visitor.settings, sound.attached(list)
    expand_time(visitor, sound, 8)
    assert (visitor.recording.audio.sample_rate, visitor.settings) == (8 * RATE, suggested(visitor))
    with pytest.raises(fc.FusionError, match="time_expansion"):
        expand_time(visitor, sound, 0)
    expand_time(visitor, sound, None)
    assert (visitor.recording.audio.sample_rate, visitor.settings) == (RATE, settings)
    assert visitor.sound.attached(list) is labels
