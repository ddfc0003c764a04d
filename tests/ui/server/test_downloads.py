import io

import soundfile

from fusion_ui.server import downloads
from tests.sounds import RATE, tone
from tests.ui.server.serving import Tab, serving
from tests.ui.state.visitors import upload


def test_a_span_is_sent_only_to_the_sounds_owner():
    with serving(downloads.ROUTES) as url, Tab(url) as owner, Tab(url) as other:
        sound = upload(owner.visitor, [tone(300, 0.5), tone(400, 0.5)])
        span = {"sound": sound.recording.id, "channel": 2, "start": 0.25, "end": 9}
        saved, _ = soundfile.read(io.BytesIO(owner.post("excerpt", params=span).content))
        assert (saved == sound.recording.audio.samples[1, RATE // 4 :]).all()
        assert other.post("excerpt", params=span).status_code == 404
        for wrong in ({"start": -1}, {"end": "nan"}, {"end": None}, {"channel": 3}, {"channel": 0}):
            assert owner.post("excerpt", params=span | wrong).status_code == 422
