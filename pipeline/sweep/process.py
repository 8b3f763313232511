"""Carries out each job in a process of its own, so that a crash or a hang costs that run alone."""

import math
import sys
import time
import zlib
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from subprocess import PIPE, Popen, TimeoutExpired
from tempfile import TemporaryFile
from threading import Event
from typing import IO

from pydantic import ValidationError

from pipeline.sweep.jobs import JobOutcome, SweepJob, failure

# -P: a folder called `pipeline` in the working folder must not be taken for ours.
COMMAND = [sys.executable, "-P", "-m", "pipeline.sweep.child"]
GRACE_SECONDS = 900.0
"""Past its time limit, before a run counts as hung. It may have had to compile the solver first."""


def run_locally(jobs: Sequence[SweepJob], at_once: int) -> Generator[tuple[SweepJob, JobOutcome], None, None]:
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


def run_job(job: SweepJob, unwanted: Callable[[], bool] = lambda: False) -> JobOutcome:
    """Whatever goes wrong is in the outcome."""
    try:
        with TemporaryFile() as output, TemporaryFile() as errors:
            # In a session of its own it does not hear Ctrl-C, and so never passes off half a run as whole.
            child = Popen(COMMAND, stdin=PIPE, stdout=output, stderr=errors, start_new_session=True)
            try:
                _send(job, child)
                code = _wait(job, child, unwanted)
            finally:
                _end(child)
            return _outcome(code, output, errors)
    except OSError as error:
        return failure(f"it could not be run: {error}")


def _send(job: SweepJob, child: Popen[bytes]) -> None:
    assert child.stdin
    with suppress(BrokenPipeError):  # It is dead already, and its exit code will say why.
        child.stdin.write(job.settings.model_dump_json().encode() + b"\n")
        child.stdin.write(zlib.decompress(job.case.packed) + b"\n")
        child.stdin.flush()


def _wait(job: SweepJob, child: Popen[bytes], unwanted: Callable[[], bool]) -> int | None:
    """The exit code, or None if the run has not ended."""
    deadline = time.monotonic() + (job.settings.time_limit or math.inf) + GRACE_SECONDS
    while time.monotonic() < deadline and not unwanted():
        with suppress(TimeoutExpired):
            return child.wait(0.2)
    return None


def _end(child: Popen[bytes]) -> None:
    assert child.stdin
    child.kill()
    child.wait()
    with suppress(BrokenPipeError):
        child.stdin.close()


def _outcome(code: int | None, output: IO[bytes], errors: IO[bytes]) -> JobOutcome:
    if code is None:
        return failure("it did not end in time, and was stopped")
    if code < 0:
        return failure(f"its process was killed by signal {-code}")
    with suppress(ValidationError):
        return JobOutcome.model_validate_json(_last_line(output))
    return failure(f"its process ended with code {code}: {_last_line(errors) or 'no message'}")


def _last_line(file: IO[bytes]) -> str:
    file.seek(0)
    return file.read().strip().rpartition(b"\n")[2].decode(errors="replace")
