"""Runs jobs on this machine."""

from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from threading import Event

from pipeline.sweep.job import Job, Outcome
from pipeline.sweep.process import run_job


def run_locally(jobs: Sequence[Job], at_once: int) -> Generator[tuple[Job, Outcome], None, None]:
    """Each job as it ends. Closing the generator stops those that are running."""
    stop = Event()
    pool = ThreadPoolExecutor(at_once)
    try:
        running = {pool.submit(run_job, job, stop.is_set): job for job in jobs}
        for future in as_completed(running):
            yield running.pop(future), future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        stop.set()
        pool.shutdown()
