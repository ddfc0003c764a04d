import pytest

from fusion_core.plot.raster import View
from fusion_ui.viewer.state import Chunk, Selection, ViewerState

BOUNDS = View(0, 10, 0, 4000)


@pytest.fixture
def state():
    state = ViewerState()
    state.fit_to("sound", BOUNDS, BOUNDS)
    return state


def ask(state, **request):
    state.take({"id": object(), "epoch": state.epoch, **request})


def test_requests_from_the_browser_are_kept_in_bounds(state):
    ask(state, view=[-5, 2, 100, 1e9], size=[1e9, None])
    assert (state.view, state.size) == (View(0, 2, 100, 4000), ViewerState.size)
    ask(state, epoch="old", view=[3, 4, 0, 9], size=[1e9, 1])
    assert (state.view, state.size) == (View(0, 2, 100, 4000), (4000, 16))
    ask(state, listen={"speed": 0.5, "index": -3, "low": 100, "high": 200})
    assert state.listen == Chunk(0.5, 0, (100, 200))
    ask(state, listen={"speed": 0.75, "index": 1, "keepsPitch": True})
    assert state.listen == Chunk(0.75, 1, keeps_pitch=True)
    ask(state, listen={"speed": 50, "index": 1, "keepsPitch": True})
    assert state.listen is None


@pytest.mark.parametrize(
    ("sent", "kept"),
    [
        ({"start": 1, "end": 2, "low": 0, "high": 50}, Selection(1, 2, 0, 50)),
        ({"start": 99, "end": -1, "low": None, "high": None}, Selection(0, 10)),
        ({"start": 1, "end": 1, "low": 50, "high": "60"}, Selection(1, 1)),
        ({"start": float("nan"), "end": 1}, None),
        ([1, 2], None),
    ],
)
def test_a_selection_lies_in_the_recording(state, sent, kept):
    ask(state, selection=sent)
    assert state.selection == kept


def test_the_toolbars_commands_are_taken_once(state):
    ask(state, layout="stacked", smooth=True, save=True)
    assert (state.take_looks(), state.take_save()) == ({"layout": "stacked", "smooth": True}, True)
    assert (state.take_looks(), state.take_save()) == ({}, False)
    ask(state, layout=["round"], smooth="yes")
    assert state.take_looks() == {}


def test_a_new_range_is_shown_whole_but_a_log_grid_keeps_the_zoom(state):
    ask(state, view=[1, 2, 0, 900])
    for bounds, band in [((20, 4000), (20, 900)), ((0, 4000), (0, 900)), ((0, 3000), (0, 3000))]:
        state.fit_to("sound", View(0, 10, *bounds), BOUNDS)
        assert state.view == View(1, 2, *band)


def test_each_recording_keeps_its_view_and_selection_until_it_is_forgotten(state):
    ask(state, view=[1, 2, 100, 200], selection={"start": 1, "end": 1.5})
    other = View(0, 3, 0, 500)
    state.fit_to("other", other, other)
    assert (state.view, state.selection) == (other, None)
    state.fit_to("sound", BOUNDS, BOUNDS)
    assert (state.view, state.selection) == (View(1, 2, 100, 200), Selection(1, 1.5))
    state.forget("sound")
    state.fit_to("sound", BOUNDS, BOUNDS)
    assert (state.view, state.selection) == (BOUNDS, None)
