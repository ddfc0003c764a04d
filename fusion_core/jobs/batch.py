"""Many recordings into a mirrored folder, on this machine's cores."""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from os.path import abspath, exists, isdir, isfile  # unlike pathlib's, these never raise
from pathlib import Path
from typing import Literal, TypeVar

from fusion_core.errors import FileError, FusionError, SettingsError
from fusion_core.jobs.fusing import fuse_file
from fusion_core.jobs.reading import Reporter
from fusion_core.jobs.receipts import Receipt
from fusion_core.jobs.recipe import Recipe
from fusion_core.runtime.files import remove_partials
from fusion_core.runtime.pool import worker_count

AnyJob = TypeVar("AnyJob")
AnyOutcome = TypeVar("AnyOutcome")

# What lies beside recordings in a corpus. Any other ending is tried, since content decides.
_NOT_AUDIO = frozenset(
    ".csv .f0 .html .jpeg .jpg .json .lab .log .md .npy .npz .pdf .phn .png .py .svg .textgrid "
    ".tsv .txt .wrd .xlsx .xml .yaml .yml .zip".split()
)


@dataclass(frozen=True)
class Job:
    """One recording and where its result goes. ``problem`` is set if it cannot even be tried."""

    source: Path
    output: Path
    recipe: Recipe
    problem: str = ""


@dataclass(frozen=True)
class Outcome:
    """What became of one recording, with the reason for a failure or the decoder's warnings."""

    source: Path
    status: Literal["fused", "skipped", "failed"]
    notes: tuple[str, ...] = ()
    choice: str = ""  # the settings, if they were chosen from the sound


def plan(inputs: Sequence[Path], folder: Path, format: str, recipe: Recipe) -> list[Job]:
    """A job for each file. A lone folder's content is mirrored; several keep their names."""
    folder = _output_folder(folder)
    recipe = recipe.for_format(format)  # so that a change of colours does not redo data files
    jobs: dict[Path, Job] = {}
    taken: dict[Path, Path] = {}
    for given in (Path(abspath(path)) for path in inputs):
        root = given if isdir(given) and len(inputs) == 1 else given.parent
        for source, problem in recordings(given):
            output = folder / f"{source.relative_to(root)}.{format}"
            if taken.setdefault(output, source) != source:
                problem = (
                    f"Its result would replace that of {taken[output]}. Give their parent folder."
                )
            jobs.setdefault(source, Job(source, output, recipe, problem))
    if not jobs:
        raise SettingsError(
            "No recordings were found. Give audio files, or folders that hold some."
        )
    return list(jobs.values())


def run_job(job: Job, stopping: threading.Event | None = None) -> Outcome:
    """Do one job unless it is done already. A failure is an outcome, not an exception."""

    def check_stopping(_: float) -> None:
        if stopping and stopping.is_set():
            raise CancelledError

    if job.problem:
        return failed(job, job.problem)
    warnings: list[str] = []
    choices: list[str] = []
    try:
        receipt = Receipt(job.source, job.output, job.recipe)
        if (notes := receipt.warnings_if_done()) is not None:
            return Outcome(job.source, "skipped", notes)
        job.output.parent.mkdir(parents=True, exist_ok=True)
        remove_partials(job.output)
        reporter = Reporter(progress=check_stopping, warn=warnings.append, tell=choices.append)
        fuse_file(job.source, job.output, job.recipe, reporter)
        receipt.write(warnings)
    except FusionError as error:
        return failed(job, str(error))
    except Exception as error:  # whatever one file does, the others go on
        return failed(job, f"{type(error).__name__}: {error}")
    return Outcome(job.source, "fused", tuple(warnings), "".join(choices))


def failed(job: Job, reason: str) -> Outcome:
    """The outcome of a job that could not be done."""
    return Outcome(job.source, "failed", (reason,))


def run_locally(
    jobs: Sequence[AnyJob], run: Callable[[AnyJob, threading.Event], AnyOutcome]
) -> Generator[AnyOutcome, None, None]:
    """Yield each outcome as it comes. Several files are open at once, to keep the pool fed."""
    stopping = threading.Event()
    feeders = ThreadPoolExecutor(worker_count())
    try:
        for future in as_completed([feeders.submit(run, job, stopping) for job in jobs]):
            yield future.result()
    finally:
        stopping.set()
        feeders.shutdown(cancel_futures=True)


def recordings(path: Path, above: tuple[Path, ...] = ()) -> Iterator[tuple[Path, str]]:
    """The files to try under a path, and the folders that cannot be read, with the reason."""
    if not isdir(path):
        # Reading a pipe or a device could block for ever. A broken link is tried, and so reported.
        if isfile(path) or not exists(path):
            yield path, ""
        elif not above:
            yield path, "This is not a regular file. Save the audio to one first."
        return
    if path.resolve() in above:  # a link back to a folder that is being walked
        return
    try:
        children = sorted(child for child in path.iterdir() if not child.name.startswith("."))
    except OSError as error:
        yield path, f"This folder cannot be read: {error.strerror}. Check its permissions."
        return
    for child in children:
        if child.suffix.lower() not in _NOT_AUDIO or isdir(child):
            yield from recordings(child, (*above, path.resolve()))


def _output_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(
            f"{folder} cannot be the output folder: {error.strerror}. Choose another."
        ) from error
    return folder.resolve()
