"""The terminal: standard input, messages and progress bars."""

import signal
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from tqdm import tqdm

from fusion_core.errors import SettingsError
from fusion_core.jobs.reading import Reporter
from fusion_core.runtime.compiling import announce_compiling
from fusion_core.text import printable

STANDARD_INPUT = "-"


def prepare() -> None:
    """Set up for a long job."""
    announce_compiling(say)
    # Being told to stop cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)


def source(name: str) -> Path | BinaryIO:
    """The file that an argument names, or standard input."""
    if name != STANDARD_INPUT:
        return Path(name)
    if sys.stdin is None or sys.stdin.isatty():
        raise SettingsError("Nothing is piped to standard input. Pipe audio in, or name a file.")
    return sys.stdin.buffer


@contextmanager
def reporter(arguments: Namespace, verb: str) -> Iterator[Reporter]:
    """A reporter with a progress bar."""
    with bar(arguments, total=1.0, bar_format=verb + " {l_bar}{bar}| {remaining} left") as shown:
        yield Reporter(
            progress=lambda done: shown.update(done - shown.n),
            warn=lambda text: say(f"warning: {text}"),
            tell=lambda text: say(f"auto: {text}"),
        )


def bar(arguments: Namespace, **options: Any) -> Any:
    """A progress bar on a terminal, once the work has taken a moment."""
    return tqdm(disable=arguments.quiet or None, delay=0.5, leave=False, **options)


def say(text: str) -> None:
    """Write a line to standard error, above any progress bar."""
    tqdm.write(f"specfuse: {printable(text)}", file=sys.stderr)
