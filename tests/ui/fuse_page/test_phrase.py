import json

import numpy as np

from fusion_ui.fuse_page import phrase
from tests.core.fusion.suggest.calls import HIGHEST, LOWEST, calls
from tests.ui.server.serving import Tab, serving
from tests.ui.state.visitors import upload


def test_the_wide_picture_is_plain_at_once_then_fused_and_only_its_owners():
    def ask(tab, **changes):
        while (answer := tab.post("phrase", params=params | changes)).status_code == 204:
            pass
        return answer

    with serving(phrase.ROUTES) as url, Tab(url) as owner, Tab(url) as other:
        params = {"recording": upload(owner.visitor, calls(12)).recording.id, "start": 1}
        params |= {"low": 1000, "high": 3000, "width": 1e9, "height": 200}
        lit = []
        for fused in (0, 1):
            facts, codes = ask(owner, fused=fused).content.split(b"\n", 1)
            facts = json.loads(facts)
            assert (facts["title"] == "Fused", facts["isFinal"]) == (fused, fused)
            levels = np.frombuffer(codes, np.uint8).reshape(facts["shape"]) * facts["step"]
            hertz = np.linspace(*facts["y"], len(levels))[levels.max(axis=1).argmax()]
            assert LOWEST < hertz < HIGHEST and levels.shape[1] <= 2600
            lit.append(np.mean(levels > levels.max() - 20))
        assert lit[1] < 0.6 * lit[0]
        assert ask(other).status_code == 422
        for bad in (
            {"start": "nan"},
            {"start": 99},
            {"width": "inf"},
            {"low": 5000},
            {"high": "x"},
        ):
            assert ask(owner, **bad).status_code == 422
