import os
from pathlib import Path

import numpy as np
import pytest
from jupyter_client.manager import start_new_kernel

import fusion_core as fc
from tests.sounds import RATE


def test_reprs_are_one_line():
    result = fc.fuse(np.zeros(800), RATE, grid="mel", objective=True, iterations=2)
    for each in (result, *result.pictures, result.crop(5), fc.fuse_spectrograms(result.inputs)):
        assert len(repr(each)) < 110
        assert "\n" not in repr(each)


@pytest.fixture
def run_cell(tmp_path):
    """Runs a cell in a real kernel, and returns how many pictures it showed."""
    environment = os.environ | {"PYTHONPATH": str(Path(fc.__file__).parents[1])}
    environment.pop("MPLBACKEND", None)
    manager, client = start_new_kernel(env=environment | {"IPYTHONDIR": str(tmp_path)})

    def run(code):
        messages = []
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=300)
        assert reply["content"]["status"] == "ok"
        assert [each for each in messages if each["msg_type"] in ("error", "stream")] == []
        return sum("image/png" in each["content"].get("data", {}) for each in messages)

    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_a_notebook_shows_each_figure_once(run_cell):
    run_cell("import sys, numpy as np, fusion_core as fc")
    run_cell("result = fc.fuse(np.sin(np.arange(2000)), 8000); repr(result)")
    run_cell("assert 'matplotlib' not in sys.modules")
    cells = {
        "result": 1,
        "result.plot(size=(500, 200))": 1,
        "figure = result.plot(size=(500, 200))": 1,
        "figure": 1,
        "result.fused": 1,
        "result.fused.plot()": 1,
        "result.crop(9)": 0,
    }
    assert {code: run_cell(code) for code in cells} == cells
