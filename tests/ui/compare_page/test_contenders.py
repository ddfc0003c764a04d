import pytest

from fusion_core import Settings
from fusion_core.settings import GRIDS, METHODS
from fusion_ui.compare_page import contenders
from fusion_ui.computing.analysis import Analysis
from fusion_ui.state.recording import Recording
from fusion_ui.state.visitor import Visitor
from tests.sounds import RATE, tone


def test_an_ordinary_spectrogram_comes_first_and_every_method_is_offered():
    offered = contenders.methods((0.02, 0.1))
    assert "45 ms window" in next(iter(offered.values())).description
    assert {name.capitalize() for name in METHODS} < offered.keys()


@pytest.mark.parametrize("grid", GRIDS)
def test_every_picture_finds_a_tone_on_every_grid(grid):
    settings, visitor = Settings(grid=grid, n_mels=64, min_freq=300, max_freq=600), Visitor()
    visitor.open_own(Recording.of_signal("tone", tone(440, 0.4), RATE), settings)
    analysis = Analysis(visitor, settings)
    for each in [*contenders.methods(settings.windows).values(), contenders.at_eta(3)]:
        (picture,) = each.tasks(visitor, analysis, analysis.bounds)[0].result().pictures
        row = picture.power.sum(axis=1).argmax()
        assert picture.freqs[row] == pytest.approx(440, abs=11), each.title
