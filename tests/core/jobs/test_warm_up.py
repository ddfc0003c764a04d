import subprocess
import sys

# A fresh interpreter, since other tests load kernels too.
SCRIPT = """
import gc, io, numba, fusion_core as fc
from fusion_core.jobs.warm_up import warm_up
from tests.sounds import RATE, busy

def loaded():
    kernels = [each for each in gc.get_objects() if type(each) is numba.core.registry.CPUDispatcher]
    return {(each.__name__, str(types)) for each in kernels for types in each.signatures}

warm_up(lambda notice: None)
ready = loaded()
fc.suggest_settings(busy(), RATE)
for method in fc.METHODS:
    for options in ({}, {"grid": "log", "windows": (0.1, 0.04, 0.02)}):
        result = fc.fuse([busy(0.3)] * 2, RATE, method=method, max_freq=1000, **options)
fc.save_figure(result, io.BytesIO(), size=(600, 300))
assert ready and loaded() == ready, loaded() - ready
"""


def test_no_kernel_is_left_for_the_first_visitor(pytestconfig):
    command = [sys.executable, "-c", SCRIPT]
    run = subprocess.run(command, capture_output=True, text=True, cwd=pytestconfig.rootpath)
    assert run.returncode == 0, run.stderr
