import numpy as np
import pytest

import fusion_core as fc
from fusion_ui.state.recording import Recording
from fusion_ui.tracks import routes
from tests.sounds import RATE, tone
from tests.ui.server.serving import Tab, serving

SAMPLES = np.array([tone(200, 3.5), tone(300, 3.5)], np.float32)


@pytest.fixture(scope="module")
def url():
    with serving(routes.ROUTES) as address:
        yield address


@pytest.fixture
def tab(url):
    with Tab(url) as tab:
        tab.visitor.open_own(Recording.of("a.wav", fc.Audio(SAMPLES, RATE)), fc.Settings())
        yield tab


def request_for(tab, **changes):
    own = {"recording": tab.visitor.recording.id, "channel": 2, "limits": {}}
    return own | {"kind": "pitch", "index": 1} | changes


def test_a_block_is_that_part_of_the_librarys_track(tab):
    cut = tab.post("tracks/range", json=request_for(tab)).json()["pitch"]
    assert cut == {"seconds": 3, "count": 2}
    rows = np.frombuffer(tab.post("tracks/block", json=request_for(tab)).content, "<f8")
    pitch = fc.track_pitch(SAMPLES[1], RATE, start=3)
    np.testing.assert_array_equal(rows.reshape(3, -1)[:2], [pitch.times, pitch.freqs])


def test_another_visitor_gets_none_of_it(tab, url):
    with Tab(url) as other:
        assert other.post("tracks/block", json=request_for(tab)).status_code == 422


@pytest.mark.parametrize(
    ("path", "changes", "message"),
    [
        ("range", {"limits": {"min_pitch": 5000}}, "“Lowest pitch” is 5000 Hz"),
        ("range", {"limits": {"ceiling": 5}}, "Give from 200"),
        ("range", {"limits": None}, "no longer on show"),
        ("block", {"channel": 3}, "no such channel"),
        ("block", {"index": 2}, "outside the recording"),
        ("block", {"kind": ["pitch"]}, "Choose from"),
    ],
)
def test_what_cannot_be_tracked_is_refused_with_its_reason(tab, path, changes, message):
    answer = tab.post(f"tracks/{path}", json=request_for(tab, **changes))
    assert (answer.status_code, message in answer.json()["error"]) == (422, True)
