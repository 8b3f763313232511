"""Runs jobs on a Dask cluster. The scheduler gives a lost worker's jobs to the others."""

import logging
from collections.abc import Callable, Generator, Sequence
from importlib.metadata import version
from typing import Any

from pipeline.errors import RunError
from pipeline.sweep.jobs import JobOutcome, SweepJob, failure
from pipeline.sweep.process import run_job
from shunter.errors import InputError
from shunter.tables import quote

CONNECT_SECONDS = 10


def run_on_cluster(
    jobs: Sequence[SweepJob], address: str, note: Callable[[str], None]
) -> Generator[tuple[SweepJob, JobOutcome], None, None]:
    """Each job as it ends. Closing the generator withdraws the rest."""
    with _connect(address) as client:
        from distributed import as_completed

        threads = sum(client.nthreads().values())
        note(f"The cluster takes {threads} at a time." if threads else "Waiting for a worker to join.")
        release = version("shunter")
        running = {
            client.submit(_work, job, release, pure=False, priority=-position): job
            for position, job in enumerate(jobs)
        }
        for future in as_completed(list(running), loop=client.loop):
            outcome = _collect(future, address)
            job = running.pop(future)
            future.release()
            yield job, outcome


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--cluster needs Dask; install it with: pip install 'shunter[cluster]'") from None
    for name in ("distributed", "distributed.client"):  # They log tracebacks for what we report in a line.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {quote(address)} ({error}); "
            "give the address that `dask scheduler` prints, like tcp://HOST:8786"
        ) from None


def _collect(future: Any, address: str) -> JobOutcome:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return failure("every worker that took it died")
    except Exception as error:
        if future.status == "error":
            return failure(f"the cluster could not run it: {type(error).__name__}: {error}")
        raise RunError(f"lost the scheduler at {address}; run the same command again to go on") from None


def _work(job: SweepJob, release: str) -> JobOutcome:
    """What a worker does."""
    if version("shunter") != release:
        return failure(f"a worker has shunter {version('shunter')}; install {release} there too")
    return run_job(job, _withdrawn)


def _withdrawn() -> bool:
    """Dask cannot stop a task that is running, but it marks one that nobody waits for any more."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled"
