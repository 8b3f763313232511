"""The process of one run. It reads two lines, settings and instance, and prints one, the outcome."""

import os
import sys
import warnings
from threading import Thread

from pipeline.api import RunError, solve
from pipeline.run import Settings
from pipeline.sweep.jobs import JobOutcome, failure
from shunter.site import InputError, Instance
from shunter.station.files import format_plan


def main() -> None:
    settings = Settings.model_validate_json(sys.stdin.buffer.readline())
    instance = Instance.model_validate_json(sys.stdin.buffer.readline())
    # On Windows, loading a library such as numpy hangs while another thread is reading standard input.
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    Thread(target=_end_with_parent, args=(lifeline,), daemon=True).start()
    warnings.simplefilter("ignore")
    sys.stdout.buffer.write(b"\n" + _solve(instance, settings).model_dump_json().encode() + b"\n")


def _end_with_parent(lifeline: int) -> None:
    """The parent holds the pipe open for as long as it lives, however it dies."""
    os.read(lifeline, 1)
    os._exit(1)


def _solve(instance: Instance, settings: Settings) -> JobOutcome:
    try:
        result = solve(
            instance,
            time_limit=settings.time_limit,
            iterations=settings.iterations,
            seed=settings.seed,
            workers=settings.workers,
            method=settings.method,
        )
    except (InputError, RunError) as error:
        return failure(str(error))
    if result.interrupted:
        return failure("it was stopped before its time was up")
    if not result.feasible:
        return failure(f"its plan is infeasible: {result.verdict.violations[0]}")
    return JobOutcome(
        status="feasible",
        cost=result.cost,
        terms=result.terms,
        knock_on=result.knock_on,
        seconds=result.seconds,
        plan=format_plan(result.plan, instance),
    )


if __name__ == "__main__":
    main()
