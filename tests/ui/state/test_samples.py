import pytest

import fusion_core as fc
from fusion_ui.state.presets import PRESETS, matching_preset
from fusion_ui.state.samples import SAMPLES
from fusion_ui.state.visitor import Visitor


@pytest.mark.parametrize("key", SAMPLES)
def test_each_sample_opens_with_its_sound_inside_the_band(key):
    visitor = Visitor()
    visitor.open_sample(key)
    audio, settings = visitor.recording.audio, visitor.settings
    whole = fc.spectrogram(audio.samples, audio.sample_rate, max(settings.windows))
    low, high = settings.band(audio.sample_rate)
    assert whole.power[(whole.freqs >= low) & (whole.freqs <= high)].sum() > 0.7 * whole.power.sum()


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_is_possible_and_is_known_again(name):
    visitor = Visitor()
    visitor.choose(PRESETS[name])
    assert visitor.settings.windows == PRESETS[name]["windows"]
    assert visitor.display.pre_emphasis == (name == "Speech, wideband")
    assert matching_preset(visitor.choices) == name
