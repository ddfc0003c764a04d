"""A cached kernel is compiled again when anything that went into it changes."""

import subprocess
import sys

from fusion_core.runtime.compiling import _ingredients
from fusion_core.solver import kernel

FILES = {
    "constants": "STEP = 1\n",
    "helpers": """
from fusion_core.runtime.compiling import compiled

@compiled(inline="always")
def scaled(x):
    return 10 * x
""",
    "kernels": """
from fusion_core.runtime.compiling import compiled
from made import helpers
from made.constants import STEP

@compiled
def kernel(x):
    return helpers.scaled(x) + STEP
""",
}
# Each line of its input makes it import the package afresh, as a new process would.
RUNNER = """
import sys
for _ in sys.stdin:
    for name in [name for name in sys.modules if name.startswith(("made", "fusion_core"))]:
        del sys.modules[name]
    from made.kernels import kernel
    print(kernel(2), "cached" if kernel.stats.cache_hits else "compiled", flush=True)
"""


def test_the_cache_follows_inlined_functions_and_constants(tmp_path):
    (tmp_path / "made").mkdir()
    command, pipe = [sys.executable, "-B", "-c", RUNNER], subprocess.PIPE
    with subprocess.Popen(command, cwd=tmp_path, stdin=pipe, stdout=pipe, text=True) as runner:

        def after_writing(**files):
            for name, text in files.items():
                (tmp_path / "made" / f"{name}.py").write_text(text)
            print(file=runner.stdin, flush=True)
            return runner.stdout.readline().strip()

        assert after_writing(**FILES) == "21 compiled"
        assert after_writing(constants="STEP = 1\nUNUSED = 0\n") == "21 cached"
        assert after_writing(constants="STEP = 2\n") == "22 compiled"
        assert after_writing(helpers=FILES["helpers"].replace("10", "30")) == "62 compiled"


def test_the_solver_is_followed_into_its_vector_instructions():
    followed = set()
    list(_ingredients(kernel.advance.py_func, followed))
    assert "prefetch" in {function.__name__ for function in followed}
