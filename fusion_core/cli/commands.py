"""What each command does. Each returns its exit status."""

import os
import signal
import subprocess
import sys
from argparse import Namespace
from collections import Counter
from contextlib import closing
from typing import Any

from tqdm import tqdm

from fusion_core import checks, options
from fusion_core.errors import FusionError, SettingsError
from fusion_core.jobs import batch
from fusion_core.jobs.recipe import Recipe, fuse_file
from fusion_core.jobs.warm_up import warm_up
from fusion_core.plot.display import Display, checked_size
from fusion_core.runtime.compiling import announce_compiling
from fusion_core.settings import Settings
from fusion_core.text import printable


def run_fuse(arguments: Namespace) -> int:
    """Fuse one file."""
    recipe = _prepare(arguments)
    with _bar(arguments, total=1.0, bar_format="Fusing {l_bar}{bar}| {remaining} left") as bar:
        fuse_file(
            arguments.input,
            arguments.output,
            recipe,
            lambda done: bar.update(done - bar.n),
            lambda text: _say(f"warning: {text}"),
        )
    return 0


def run_batch(arguments: Namespace) -> int:
    """Fuse many files, and sum up."""
    jobs = batch.plan(arguments.inputs, arguments.output, arguments.format, _prepare(arguments))
    scheduler = arguments.scheduler
    with closing(
        batch.run_on_cluster(jobs, scheduler) if scheduler else batch.run_locally(jobs)
    ) as run:
        outcomes = list(_bar(arguments, iterable=run, total=len(jobs), unit="file"))
    for outcome in sorted(outcomes, key=lambda each: (each.status == "failed", each.source)):
        kind = "failed" if outcome.status == "failed" else "warning"
        for note in outcome.notes:
            _say(f"{kind}: {outcome.source}: {note}")
    counts = Counter(outcome.status for outcome in outcomes)
    print(f"{counts['fused']} fused, {counts['skipped']} already done, {counts['failed']} failed")
    return 1 if counts["failed"] else 0


def run_compile(_: Namespace) -> int:
    """Compile every kernel now."""
    warm_up(_say)
    return 0


def run_app(arguments: Namespace) -> int:
    """Start the app in its own interpreter, since the library never imports Streamlit."""
    if arguments.port is not None and not 0 < arguments.port < 65536:
        raise SettingsError(f"--port is {arguments.port}. Give a number from 1 to 65535.")
    command = [
        sys.executable,
        "-P",
        "-m",
        _app_module(),
        arguments.host,
        str(arguments.port or ""),
        arguments.base_path or "",
        "" if arguments.no_browser else "browser",
    ]
    # Without this, glibc keeps freed memory apart for each of the server's many threads.
    environment = {"MALLOC_ARENA_MAX": "2", **os.environ}
    if os.name == "posix":
        os.execve(sys.executable, command, environment)
    return subprocess.call(command, env=environment)


def _app_module() -> str:
    """The module that an installed app names as its launcher."""
    from importlib.metadata import entry_points  # slow to import

    for launcher in entry_points(group="specfuse", name="app"):
        return launcher.module
    raise FusionError("The app is not installed. In the project's folder, run: pip install .")


def _prepare(arguments: Namespace) -> Recipe:
    announce_compiling(_say)
    # Being told to stop cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    texts = {
        name: ",".join(value) if isinstance(value, list) else value
        for name, value in vars(arguments).items()
        if name in options.OPTIONS
    }
    size = tuple(options.read_number("size", side) for side in arguments.size.lower().split("x"))
    channel, start, end = arguments.channel, arguments.start, arguments.end
    return Recipe(
        options.read(texts, Settings()),
        options.read(texts, Display()),
        checked_size(size),
        None if channel is None else checks.count("channel", channel),
        None if start is None else checks.number("start", start, allow_zero=True),
        None if end is None else checks.number("end", end),
    )


def _bar(arguments: Namespace, **options: Any) -> Any:
    """A progress bar on a terminal, once the work has taken a moment."""
    return tqdm(disable=arguments.quiet or None, delay=0.5, leave=False, **options)


def _say(text: str) -> None:
    tqdm.write(f"specfuse: {printable(text)}", file=sys.stderr)
