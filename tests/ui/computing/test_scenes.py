import time
import weakref
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from unittest.mock import MagicMock

import numpy as np
import pytest

import fusion_core as fc
from fusion_core.plot.raster import View
from fusion_core.results import join
from fusion_core.settings import GRIDS
from fusion_ui.computing import prefetch
from fusion_ui.computing.analysis import Analysis
from fusion_ui.computing.scenes import fusion_scene
from fusion_ui.state import cache
from fusion_ui.state.recording import Recording
from fusion_ui.state.visitor import Visitor

RATE = 4000
NOISE = np.random.default_rng(0).standard_normal(8 * RATE).astype(np.float32)
SETTINGS = fc.Settings(method="adaptive")
VIEW = View(3.1, 4.2, 500, 800)


@pytest.fixture
def calls(monkeypatch):
    """How often each step of a fusion is taken, with nothing prefetched."""
    counts = Counter()

    def counted(step):
        def call(*arguments, **options):
            counts[step.__name__] += 1
            return step(*arguments, **options)

        return call

    for name in ("inputs", "prepare", "fuse_prepared"):
        monkeypatch.setattr(fc.Fuser, name, counted(getattr(fc.Fuser, name)))
    monkeypatch.setattr(prefetch, "schedule", lambda *_: None)
    return counts


def with_noise(recording=None):
    visitor = Visitor()
    visitor.open_own(recording or Recording.of_signal("noise", NOISE.copy(), RATE), SETTINGS)
    return visitor


def fused(visitor, view=VIEW, **changes):
    analysis = Analysis(visitor, replace(SETTINGS, **changes))
    return join(fusion_scene(visitor, MagicMock(), analysis, view).panels[-1].pieces)


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("method", ["guided", "adaptive"])
def test_little_more_than_the_view_is_fused_and_it_equals_the_whole(calls, grid, method):
    visitor = with_noise()
    fused(visitor, grid=grid, method=method)
    part = fused(visitor, grid=grid, method=method, eta=5)
    whole = fc.fuse(NOISE, RATE, grid=grid, method=method, eta=5).fused
    assert part.power.size < whole.power.size / 5
    assert part.times[0] < VIEW.start < VIEW.end < part.times[-1]
    assert part.freqs[0] < VIEW.low < VIEW.high < part.freqs[-1]
    same = whole.crop(*part.times[[0, -1]], *part.freqs[[0, -1]])
    np.testing.assert_allclose(part.to_db(floor=-70), same.to_db(floor=-70), atol=0.1)


def test_a_new_eta_only_solves_and_a_zoom_does_nothing(calls):
    visitor = with_noise()
    fused(visitor)
    n_tiles = calls["prepare"]
    calls.clear()
    fused(visitor, eta=200)
    fused(visitor, View(3.5, 3.6, 600, 650), eta=200)
    assert calls == {"fuse_prepared": n_tiles}


def test_the_chosen_point_is_fused_though_its_frequency_is_out_of_view(calls):
    visitor = with_noise()
    visitor.viewer().point = 3.5, 1500.0
    assert fused(visitor).freqs[-1] > 1500


def test_a_sample_is_fused_once_for_all_and_an_upload_for_each(calls):
    view, visitors = View(0, 1, 0, 400), [Visitor() for _ in range(6)]
    cache.forget(cache.EVERYONE)
    with ThreadPoolExecutor(len(visitors)) as threads:
        list(threads.map(lambda visitor: fused(visitor, view), visitors))
    n_tiles = len(Analysis(visitors[0], SETTINGS).tiles_in(view))
    assert calls == dict.fromkeys(("inputs", "prepare", "fuse_prepared"), n_tiles)

    recording = Recording.of_signal("noise", NOISE, RATE)
    fused(with_noise(recording))
    calls.clear()
    fused(with_noise(recording))
    assert calls.keys() == {"inputs", "prepare", "fuse_prepared"}


def test_the_neighbours_are_prepared_and_go_with_their_visitor():
    visitor = with_noise()
    fused(visitor)
    analysis = Analysis(visitor, SETTINGS)
    views = [replace(VIEW, start=VIEW.start + by, end=VIEW.end + by) for by in (-1.1, 1.1)]
    tasks = [t for view in views for t in analysis.input_tasks(view) + analysis.fusion_tasks(view)]
    assert not all(task.cached() for task in tasks)
    assert comes_true(lambda: all(task.cached() for task in tasks))

    fused(visitor, View(0, 1, 0, 300))  # which leaves tasks waiting
    samples = weakref.ref(visitor.recording.audio.samples)
    del analysis
    tasks.clear()
    visitor.erase()
    assert comes_true(lambda: samples() is None)


def test_the_next_stops_of_eta_are_prepared_as_they_would_be_fused():
    visitor = with_noise()
    fused(visitor)
    above, below = (Analysis(visitor, replace(SETTINGS, eta=eta)) for eta in (2.0, 0.5))
    tasks = above.fusion_tasks(VIEW) + below.fusion_tasks(VIEW)
    assert comes_true(lambda: all(task.cached() for task in tasks))
    for task in tasks:
        ready, afresh = task.cached(), task.make(lambda _: None)
        np.testing.assert_array_equal(ready.pictures[0].power, afresh.pictures[0].power)


@pytest.mark.parametrize("detail", [(0.1, 1.3), (3.1, 4.2), (6.9, 7.95)])
def test_a_short_first_view_is_one_tile_and_the_tiles_leave_no_gap(calls, detail):
    visitor = with_noise()
    visitor.sound.opening = fc.Opening(0, 8, 500, 800, 50, detail)
    analysis = Analysis(visitor, SETTINGS)
    assert len(analysis.tiles_in(analysis.opening_view())) == 1
    frames = [frame for tile in analysis.tiles_in(analysis.bounds) for frame in tile]
    assert frames == list(analysis.fuser.frames_between())


def comes_true(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()
