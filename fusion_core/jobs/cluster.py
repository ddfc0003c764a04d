"""A batch on Dask workers that see the same paths."""

import time
from collections.abc import Callable, Generator, Sequence
from typing import Any

from fusion_core.errors import SettingsError
from fusion_core.jobs.batch import AnyJob, AnyOutcome

# With one thread, Dask's default would give the worker one core's share of the memory.
WORKER_FLAGS = "--nthreads 1 --memory-limit 0.9"

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.1
_ROLL_CALL_SECONDS = 2


def run_on_cluster(
    jobs: Sequence[AnyJob],
    run: Callable[[AnyJob], AnyOutcome],
    failed: Callable[[AnyJob, str], AnyOutcome],
    scheduler: str,
    say: Callable[[str], None],
) -> Generator[AnyOutcome, None, None]:
    """Yield each outcome as it comes. ``say`` is told whenever there is no worker to wait for."""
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
    # Dask takes dataclasses and lists apart to look for its own tasks, but not these.
    calls = [_Call(run, job) for job in jobs]
    with client:
        futures = dict(zip(client.map(_Call.run, calls, pure=False), jobs, strict=True))
        finished, roll = distributed.as_completed(futures), _Roll(client, scheduler, say)
        while not finished.is_empty():
            if not finished.has_ready():
                roll.call()
                time.sleep(_POLL_SECONDS)
                continue
            future = next(finished)
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                outcome = failed(futures[future], roll.why_workers_die())
            except Exception as error:
                reason = f"The cluster lost this job ({type(error).__name__}). Run the batch again."
                outcome = failed(futures[future], reason)
            yield outcome


class _Call:
    def __init__(self, function: Callable[[Any], Any], job: Any) -> None:
        self._function, self._job = function, job

    def run(self) -> Any:
        return self._function(self._job)


class _Roll:
    """Keeps an eye on which workers there are."""

    def __init__(self, client: Any, scheduler: str, say: Callable[[str], None]) -> None:
        self._client, self._scheduler, self._say = client, scheduler, say
        self._next_call = 0.0
        self._had_workers = True
        self._memory_limit = 0

    def call(self) -> None:
        """Say so if the last worker has gone, or there never was one."""
        if time.monotonic() < self._next_call or self._client.status != "running":
            return
        self._next_call = time.monotonic() + _ROLL_CALL_SECONDS
        try:
            workers = self._client.scheduler_info()["workers"].values()
        except OSError:  # the jobs fail too, and say so
            return
        limits = [worker["memory_limit"] or 0 for worker in workers]
        self._memory_limit = max([self._memory_limit, *limits])
        if self._had_workers and not workers:
            self._say(
                "The scheduler has no worker, so the batch waits for one. "
                f"Start one with: dask worker {self._scheduler} {WORKER_FLAGS}"
            )
        self._had_workers = bool(workers)

    def why_workers_die(self) -> str:
        """The reason to give for a job that Dask has given up on."""
        limit = (
            f" (Dask allows one {self._memory_limit / 1e9:.2g} GB)" if self._memory_limit else ""
        )
        return (
            f"Every worker that took this file died, most likely for lack of memory{limit}. "
            f"Start the workers with {WORKER_FLAGS}, or fuse a part with --start and --end."
        )
