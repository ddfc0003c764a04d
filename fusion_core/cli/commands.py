"""What each command does. Each returns its exit status."""

import os
import subprocess
import sys
from argparse import Namespace
from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path

# First, because deep in a chain of imports its type rules would recurse across the edge of a block
# of Python's stack, which is then allocated and freed thousands of times.
import numba  # noqa: F401

from fusion_core.cli import console
from fusion_core.cli.recipes import output_recipe
from fusion_core.errors import FusionError, SettingsError
from fusion_core.jobs import batch
from fusion_core.jobs.cluster import run_on_cluster
from fusion_core.jobs.fusing import check_output, fuse_file
from fusion_core.jobs.warm_up import warm_up


def run_fuse(arguments: Namespace) -> int:
    """Fuse one file."""
    console.prepare()
    recipe, source = output_recipe(arguments), console.source(arguments.input)
    if arguments.labels:
        from fusion_core.cli.labels import labels_to_draw  # the readers of labels load slowly

        check_output(arguments.output, arguments.labels, "labels")
        recipe = replace(recipe, labels=labels_to_draw(arguments, source, recipe))
    with console.reporter(arguments, "Fusing") as reporter:
        fuse_file(source, arguments.output, recipe, reporter)
    return 0


def run_batch(arguments: Namespace) -> int:
    """Fuse many files, and sum up."""
    console.prepare()
    if console.STANDARD_INPUT in arguments.inputs:
        raise SettingsError("A batch cannot read standard input. Use 'specfuse fuse -' for that.")
    inputs = [Path(each) for each in arguments.inputs]
    jobs = batch.plan(inputs, arguments.output, arguments.format, output_recipe(arguments))
    scheduler, outcomes = arguments.scheduler, []
    if scheduler:
        run = run_on_cluster(jobs, batch.run_job, batch.failed, scheduler, console.say)
    else:
        run = batch.run_locally(jobs, batch.run_job)
    with closing(run):
        for outcome in console.bar(arguments, iterable=run, total=len(jobs), unit="file"):
            outcomes.append(outcome)
            if outcome.choice:
                console.say(f"auto: {outcome.source}: {outcome.choice}")
    for outcome in sorted(outcomes, key=lambda each: (each.status == "failed", each.source)):
        kind = "failed" if outcome.status == "failed" else "warning"
        for note in outcome.notes:
            console.say(f"{kind}: {outcome.source}: {note}")
    counts = Counter(outcome.status for outcome in outcomes)
    print(f"{counts['fused']} fused, {counts['skipped']} already done, {counts['failed']} failed")
    return 1 if counts["failed"] else 0


def run_measure(arguments: Namespace) -> int:
    """Measure every label. The status is 1 if a recording or a label file failed."""
    from fusion_core.cli.measuring import measure  # the readers of labels load slowly

    return measure(arguments)


def run_track(arguments: Namespace) -> int:
    """Track the pitch and the formants of one file."""
    from fusion_core.jobs.tracking import Tracking, track_file  # SciPy's filters load slowly

    console.prepare()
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
    with console.reporter(arguments, "Tracking") as reporter:
        track_file(console.source(arguments.input), arguments.output, job, reporter)
    return 0


def run_compile(_: Namespace) -> int:
    """Compile every kernel now."""
    warm_up(console.say)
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
