"""What the user chose for a run."""

import os
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from shunter.errors import InputError
from shunter.limits import MAX_VALUE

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

    def is_parallel(self) -> bool:
        """Whether stages may overlap. A run that counts iterations must not depend on which ends first."""
        return self.worker_count() > 1 and self.iterations is None


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def with_time_limit(settings: Settings, seconds: float) -> Settings:
    """The same choices, limited by time alone."""
    return valid_settings(**{**settings.model_dump(), "time_limit": seconds, "iterations": None})


def valid_settings(**choices: object) -> Settings:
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
