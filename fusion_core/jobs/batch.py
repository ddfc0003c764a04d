"""Many recordings into a mirrored folder, on this machine's cores or on a Dask cluster."""

import json
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from dataclasses import asdict, dataclass, replace
from os.path import abspath, exists, isdir, isfile  # unlike pathlib's, these never raise
from pathlib import Path
from typing import Literal

from fusion_core.errors import FileError, FusionError, SettingsError
from fusion_core.jobs.recipe import Recipe, fuse_file
from fusion_core.plot.display import FIGURE_FORMATS, FIGURE_SIZE, Display
from fusion_core.runtime.files import hidden_name, remove_partials, writing
from fusion_core.runtime.pool import worker_count

# What lies beside recordings in a corpus. Any other ending is tried, since content decides.
_NOT_AUDIO = frozenset(
    ".csv .f0 .html .jpeg .jpg .json .lab .log .md .npy .npz .pdf .phn .png .py .svg .textgrid "
    ".tsv .txt .wrd .xlsx .xml .yaml .yml .zip".split()
)
_CONNECT_SECONDS = 10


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


def plan(inputs: Sequence[Path], folder: Path, format: str, recipe: Recipe) -> list[Job]:
    """A job for each file. A lone folder's content is mirrored; several keep their names."""
    folder = _output_folder(folder)
    if format not in FIGURE_FORMATS:  # so that a change of colours does not redo data files
        band = recipe.display.show_freqs if format == "csv" else None
        recipe = replace(recipe, display=Display(show_freqs=band), size=FIGURE_SIZE)
    jobs: dict[Path, Job] = {}
    taken: dict[Path, Path] = {}
    for given in (Path(abspath(path)) for path in inputs):
        root = given if isdir(given) and len(inputs) == 1 else given.parent
        for source, problem in _recordings(given):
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
        return Outcome(job.source, "failed", (job.problem,))
    warnings: list[str] = []
    receipt = job.output.with_name(f"{hidden_name(job.output)}.done")
    try:
        source = _signature(job.source)
        stated, *notes = receipt.read_bytes().split(b"\n") if receipt.exists() else [b""]
        if stated == _receipt(job, source):
            return Outcome(job.source, "skipped", tuple(note.decode() for note in notes))
        job.output.parent.mkdir(parents=True, exist_ok=True)
        remove_partials(job.output)
        remove_partials(receipt)
        fuse_file(job.source, job.output, job.recipe, check_stopping, warnings.append)
        with writing(receipt) as file:
            file.write(b"\n".join([_receipt(job, source), *map(str.encode, warnings)]))
    except FusionError as error:
        return Outcome(job.source, "failed", (str(error),))
    except Exception as error:  # whatever one file does, the others go on
        return Outcome(job.source, "failed", (f"{type(error).__name__}: {error}",))
    return Outcome(job.source, "fused", tuple(warnings))


def run_locally(jobs: Sequence[Job]) -> Generator[Outcome, None, None]:
    """Yield each outcome as it comes. Several files are open at once, to keep the pool fed."""
    stopping = threading.Event()
    feeders = ThreadPoolExecutor(worker_count())
    try:
        for future in as_completed([feeders.submit(run_job, job, stopping) for job in jobs]):
            yield future.result()
    finally:
        stopping.set()
        feeders.shutdown(cancel_futures=True)


def run_on_cluster(jobs: Sequence[Job], scheduler: str) -> Generator[Outcome, None, None]:
    """The same on Dask workers that see the same paths. Dask reruns a dead worker's jobs."""
    try:
        import distributed
    except ImportError:
        raise SettingsError(
            "--scheduler needs Dask. Install this project with its extra: pip install '.[cluster]'."
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise SettingsError(
            f"No Dask scheduler answers at {scheduler}. Start one, or correct the address."
        ) from error
    with client:
        futures = dict(zip(client.map(run_job, jobs, pure=False), jobs, strict=True))
        for future in distributed.as_completed(futures):
            try:
                yield future.result()
            except Exception as error:
                reason = f"The cluster lost this job ({type(error).__name__}). Run the batch again."
                yield Outcome(futures[future].source, "failed", (reason,))


def _output_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(
            f"{folder} cannot be the output folder: {error.strerror}. Choose another."
        ) from error
    return folder.resolve()


def _recordings(path: Path, above: tuple[Path, ...] = ()) -> Iterator[tuple[Path, str]]:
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
            yield from _recordings(child, (*above, path.resolve()))


def _signature(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _receipt(job: Job, source: tuple[int, int] | None) -> bytes:
    """What must be unchanged for a result to count as done."""
    return json.dumps([asdict(job.recipe), source, _signature(job.output)]).encode()
