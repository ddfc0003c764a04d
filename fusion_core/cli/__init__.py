"""The ``specfuse`` command."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence

from fusion_core.cli.arguments import build_parser
from fusion_core.errors import FusionError
from fusion_core.text import printable

__all__ = ["main"]

_NEW_OBJECTS = 500_000  # between two garbage collections; Python's own number is some hundreds


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Returns 0, 1 for an error, 2 for wrong usage, or 130 if interrupted."""
    arguments = build_parser().parse_args(argv)
    if argv is None:
        # Our own pool fills the cores. OpenBLAS's threads would only spin beside it.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Not in a caller's process, nor in a batch, where each figure leaves garbage to be collected.
    if argv is None and arguments.command == "fuse":
        _collect_less_garbage()
    try:
        from fusion_core.cli import commands  # NumPy and numba would make --help slow

        return int(getattr(commands, f"run_{arguments.command}")(arguments))
    except FusionError as error:
        print(f"specfuse: error: {printable(str(error))}", file=sys.stderr)
        return 1
    except (ImportError, MemoryError, OSError) as error:  # as when a library finds no room to load
        cause = printable(str(error).strip().rpartition("\n")[2]) or type(error).__name__
        print(f"specfuse: error: {cause}. Check the memory limit and the install.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("specfuse: interrupted", file=sys.stderr)
        return 130


def _collect_less_garbage() -> None:
    """Spare a short run the searches through all that was imported, a fifth of its time."""
    gc.set_threshold(_NEW_OBJECTS)
    atexit.register(gc.freeze)  # or Python searches them again as it exits
