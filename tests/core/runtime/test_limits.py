import subprocess
import sys

import numpy as np
import pytest

import fusion_core as fc
from tests.sounds import RATE, busy


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"eta": 0}, "eta is 0"),
        ({"eta": float("nan")}, "eta is nan"),
        ({"eta": "1"}, "finite number"),
        ({"eta": 1e-30}, "from 0.0001"),
        ({"windows": (0.1,)}, "two or more"),
        ({"windows": 0.1}, "list of numbers"),
        ({"windows": (0.1, 0.1)}, "same length"),
        ({"windows": (100, 20)}, "MAX_WINDOW_SECONDS"),
        ({"windows": (0.1, 1e-5)}, "at least 0.5 ms"),
        ({"windows": (10, 0.001)}, "closer in length"),
        ({"weights": (1, 2, 3)}, "one weight for each"),
        ({"weights": (0, 0)}, "positive"),
        ({"grid": "bark"}, "linear, mel"),
        ({"method": None}, "guided"),
        ({"grid": "mel", "n_mels": 10**8}, "fewer bands"),
        ({"grid": "mel", "min_freq": 100, "max_freq": 100.001}, "Widen the range"),
        ({"freq_step": 1e-6}, "larger frequency step"),
        ({"freq_step": 1e-320}, "larger frequency step"),
        ({"time_step": 1e-9}, "less than one sample"),
        ({"iterations": 10**9}, "Use fewer"),
        ({"iterations": 10**400}, "Use fewer"),
        ({"iterations": 2.5}, "whole number"),
        ({"min_freq": 5000}, "Lower min_freq"),
        ({"max_freq": 1}, "Widen"),
        ({"start": 9}, "inside the recording"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_an_impossible_setting_says_what_to_change(options, words):
    with pytest.raises(fc.FusionError, match=words):
        fc.fuse(busy(), RATE, **options)


@pytest.mark.parametrize(
    ("samples", "rate", "words"),
    [
        ([], RATE, "no samples"),
        (np.full(99, np.nan), RATE, "NaN"),
        (np.full(99, 1e30), RATE, "scale"),
        (np.zeros((800, 2)), RATE, "transpose"),
        (np.zeros(99, complex), RATE, "real numbers"),
        ([[1, 2], [3]], RATE, "differ in length"),
        (np.zeros(99), 0, "sample_rate"),
    ],
)
def test_unusable_samples_are_named(samples, rate, words):
    with pytest.raises(fc.FusionError, match=words):
        fc.fuse(samples, rate)


def test_the_host_sets_the_limits(monkeypatch):
    monkeypatch.setenv("SPECFUSE_MAX_GRID_CELLS", "1e4")
    with pytest.raises(fc.LimitError, match="10,000"):
        fc.fuse(busy(), RATE)
    monkeypatch.setenv("SPECFUSE_MAX_GRID_CELLS", "many")
    with pytest.raises(fc.FusionError, match="SPECFUSE_MAX_GRID_CELLS is 'many'"):
        fc.fuse(busy(), RATE)


def test_an_hour_at_48_khz_is_within_the_limits():
    hour = np.broadcast_to(np.float32(0.1), (2, 3600 * 48_000))
    fuser = fc.Fuser(hour, 48_000)
    assert fuser.cost().cells < fc.Limits.max_grid_cells
    assert hour.size < fc.Limits.max_samples
    assert fuser.fuse(1800, 1800.1).fused.times[0] == 1800


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's RLIMIT_AS")
def test_under_a_memory_cap_a_large_job_is_refused_and_a_small_one_runs():
    script = """
import resource, numpy as np, psutil, fusion_core as fc
fc.fuse(np.ones(8000), 8000)
cap = psutil.Process().memory_info().vms + 800_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
try:
    fc.fuse(np.broadcast_to(np.float32(1), 600 * 48000), 48000)
except fc.LimitError as error:
    print(error)
print(fc.fuse(np.ones(8000), 8000).iterations)
"""
    lines = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    assert "MB are free. Fuse a shorter span" in lines[0]
    assert lines[1] == "30"
