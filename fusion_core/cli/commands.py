"""What each command does. Each returns its exit status."""

import os
import signal
import subprocess
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

from tqdm import tqdm

from fusion_core.annotations.report import save_contours, save_measurements
from fusion_core.audio.audio_file import open_audio_file
from fusion_core.cli.recipes import fusion_recipe, output_recipe, read_labels
from fusion_core.errors import FusionError, SettingsError
from fusion_core.jobs import batch
from fusion_core.jobs.cluster import run_on_cluster
from fusion_core.jobs.fusing import check_output, fuse_file
from fusion_core.jobs.measuring import measure_file
from fusion_core.jobs.reading import Reporter
from fusion_core.jobs.warm_up import warm_up
from fusion_core.runtime.compiling import announce_compiling
from fusion_core.text import printable

_STANDARD_INPUT = "-"


def run_fuse(arguments: Namespace) -> int:
    """Fuse one file."""
    _prepare()
    recipe = output_recipe(arguments)
    if arguments.labels:
        check_output(arguments.output, arguments.labels, "labels")
        recipe = replace(recipe, labels=read_labels(arguments.labels, arguments.encoding))
    with _reporter(arguments, "Fusing") as reporter:
        fuse_file(_source(arguments.input), arguments.output, recipe, reporter)
    return 0


def run_batch(arguments: Namespace) -> int:
    """Fuse many files, and sum up."""
    _prepare()
    if _STANDARD_INPUT in arguments.inputs:
        raise SettingsError("A batch cannot read standard input. Use 'specfuse fuse -' for that.")
    inputs = [Path(each) for each in arguments.inputs]
    jobs = batch.plan(inputs, arguments.output, arguments.format, output_recipe(arguments))
    scheduler, outcomes = arguments.scheduler, []
    run = run_on_cluster(jobs, scheduler, _say) if scheduler else batch.run_locally(jobs)
    with closing(run):
        for outcome in _bar(arguments, iterable=run, total=len(jobs), unit="file"):
            outcomes.append(outcome)
            if outcome.choice:
                _say(f"auto: {outcome.source}: {outcome.choice}")
    for outcome in sorted(outcomes, key=lambda each: (each.status == "failed", each.source)):
        kind = "failed" if outcome.status == "failed" else "warning"
        for note in outcome.notes:
            _say(f"{kind}: {outcome.source}: {note}")
    counts = Counter(outcome.status for outcome in outcomes)
    print(f"{counts['fused']} fused, {counts['skipped']} already done, {counts['failed']} failed")
    return 1 if counts["failed"] else 0


def run_measure(arguments: Namespace) -> int:
    """Measure every label of one file."""
    _prepare()
    recipe, source = fusion_recipe(arguments), _source(arguments.input)
    table, contours = arguments.output, arguments.contours
    for output in filter(None, (table, contours)):
        check_output(output, source, "recording")
        check_output(output, arguments.labels, "labels")
        if output.suffix.lower() != ".csv":
            raise SettingsError(f"The output {output.name} will be CSV. End its name in .csv.")
    if contours and contours.resolve() == table.resolve():
        raise SettingsError("The contours would replace the table. Give them another name.")
    labels = read_labels(arguments.labels, arguments.encoding)
    with (
        _reporter(arguments, "Measuring") as reporter,
        open_audio_file(source, recipe.time_expansion) as file,
    ):
        rows = measure_file(file, labels, recipe, reporter)
    save_measurements(rows, table)
    if contours:
        save_contours(rows, contours)
    if not rows:
        _say(f"warning: {arguments.labels} holds no labels, so the table is empty.")
    for note, count in Counter(row.note for row in rows if row.note).items():
        _say(f"warning: {count:,} of {len(rows):,} labels: {note}.")
    return 0


def run_track(arguments: Namespace) -> int:
    """Track the pitch and the formants of one file."""
    from fusion_core.jobs.tracking import Tracking, track_file  # SciPy's filters load slowly

    _prepare()
    job = Tracking(
        start=arguments.start,
        end=arguments.end,
        channel=arguments.channel,
        time_expansion=arguments.time_expansion,
        min_freq=arguments.min_pitch,
        max_freq=arguments.max_pitch,
        ceiling=arguments.ceiling,
        with_formants=not arguments.no_formants,
    )
    with _reporter(arguments, "Tracking") as reporter:
        track_file(_source(arguments.input), arguments.output, job, reporter)
    return 0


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


def _prepare() -> None:
    announce_compiling(_say)
    # Being told to stop cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)


def _source(name: str) -> Path | BinaryIO:
    if name != _STANDARD_INPUT:
        return Path(name)
    if sys.stdin is None or sys.stdin.isatty():
        raise SettingsError("Nothing is piped to standard input. Pipe audio in, or name a file.")
    return sys.stdin.buffer


@contextmanager
def _reporter(arguments: Namespace, verb: str) -> Iterator[Reporter]:
    with _bar(arguments, total=1.0, bar_format=verb + " {l_bar}{bar}| {remaining} left") as bar:
        yield Reporter(
            progress=lambda done: bar.update(done - bar.n),
            warn=lambda text: _say(f"warning: {text}"),
            tell=lambda text: _say(f"auto: {text}"),
        )


def _bar(arguments: Namespace, **options: Any) -> Any:
    """A progress bar on a terminal, once the work has taken a moment."""
    return tqdm(disable=arguments.quiet or None, delay=0.5, leave=False, **options)


def _say(text: str) -> None:
    tqdm.write(f"specfuse: {printable(text)}", file=sys.stderr)
