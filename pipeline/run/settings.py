"""What the user chose for a run."""

import os
from typing import TYPE_CHECKING, Annotated

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from shunter.errors import InputError
from shunter.limits import MAX_VALUE
from shunter.tables import quote

if TYPE_CHECKING:
    from pipeline.run.problem import Problem

DEFAULT_SECONDS = 60.0
MOST_WORKERS = 256
REPLAN = "replan"
"""The method of a run that starts from a given plan. It cannot be chosen by name."""


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    method: str
    time_limit: Annotated[float, Field(gt=0, le=10**9)] | None
    iterations: Annotated[int, Field(ge=0, le=10**15)] | None
    seed: Annotated[int, Field(ge=0, le=2**63 - 1)]
    workers: Annotated[int, Field(ge=1, le=MOST_WORKERS)] | None
    """None for all the cores of whichever machine runs it."""
    frozen_until: Annotated[int, Field(ge=-MAX_VALUE, le=MAX_VALUE)] | None = None
    """No event of the starting plan before this instant may change."""

    def worker_count(self) -> int:
        return self.workers or min(core_count(), MOST_WORKERS)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def choose_settings(
    problem: "Problem",
    method: str | None,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    workers: int | None,
) -> Settings:
    """Fill in the default method and time limit, and raise `InputError` for a choice that makes no sense."""
    methods = [name for name in problem.methods if name != REPLAN]
    method = methods[0] if method is None else method
    if method not in methods:
        raise InputError(f"there is no method {quote(str(method))}; choose {' or '.join(methods)}")
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_SECONDS
    return _validated(method=method, time_limit=time_limit, iterations=iterations, seed=seed, workers=workers)


def with_time_limit(settings: Settings, seconds: float) -> Settings:
    """The same choices, limited by time alone."""
    return _validated(**{**settings.model_dump(), "time_limit": seconds, "iterations": None})


def _validated(**choices: object) -> Settings:
    try:
        return Settings.model_validate(choices)
    except ValidationError as error:
        raise InputError(
            *(
                f"{str(fault['loc'][0]).replace('_', ' ')} is {fault['input']!r}; "
                + fault["msg"].replace("Input", "it", 1)
                for fault in error.errors()
            )
        ) from None
