"""Many recordings into a mirrored folder, on this machine's cores or on a Dask cluster."""

import json
import os
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from fusion_core.errors import FusionError, SettingsError
from fusion_core.export.files import hidden_name, remove_partials, writing
from fusion_core.export.job import Recipe, fuse_file
from fusion_core.pool import worker_count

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
    folder = folder.resolve()
    jobs: dict[Path, Job] = {}
    taken: dict[Path, Path] = {}
    for given in (Path(os.path.abspath(path)) for path in inputs):  # noqa: PTH100 - keeps links
        root = given if os.path.isdir(given) and len(inputs) == 1 else given.parent  # noqa: PTH112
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
        if receipt.exists() and receipt.read_bytes() == _receipt(job, source):
            return Outcome(job.source, "skipped")
        job.output.parent.mkdir(parents=True, exist_ok=True)
        remove_partials(job.output)
        remove_partials(receipt)
        fuse_file(job.source, job.output, job.recipe, check_stopping, warnings.append)
        with writing(receipt) as file:
            file.write(_receipt(job, source))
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


def _recordings(given: Path) -> Iterator[tuple[Path, str]]:
    """The files to try under a path, and the folders that cannot be read, with the reason."""
    if not os.path.isdir(given):  # noqa: PTH112 - never raises
        yield given, ""
        return
    errors: list[OSError] = []
    seen: set[Path] = set()
    for parent, folders, names in os.walk(given, onerror=errors.append, followlinks=True):
        if (real := Path(parent).resolve()) in seen:  # a link back to a folder already walked
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for path in (Path(parent, name) for name in sorted(names)):
            if not path.name.startswith(".") and path.suffix.lower() not in _NOT_AUDIO:
                yield path, ""
    for error in errors:
        yield Path(error.filename), f"This folder cannot be read: {error.strerror}."


def _signature(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _receipt(job: Job, source: tuple[int, int] | None) -> bytes:
    """What must be unchanged for a result to count as done."""
    return json.dumps([asdict(job.recipe), source, _signature(job.output)]).encode()
