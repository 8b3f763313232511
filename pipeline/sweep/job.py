"""One run of a sweep, and what came of it. Both travel between machines, so neither refers to a file."""

from dataclasses import dataclass, field
from typing import Literal

from pydantic import BaseModel

from pipeline.run import Settings, Source
from pipeline.run.checkpoint import digest


@dataclass(frozen=True)
class Case:
    """An instance with one choice of parameters."""

    name: str
    source: Source
    sha256: str
    packed: bytes = field(repr=False)
    """The instance, as compressed JSON."""


@dataclass(frozen=True)
class Job:
    case: Case
    settings: Settings

    @property
    def key(self) -> str:
        """The same for two jobs only if one's outcome can stand for the other's."""
        return digest([self.case.sha256, self.settings.model_dump(exclude_defaults=True)])[:16]

    def __str__(self) -> str:
        parameters = (f"{name}={value}" for name, value in self.case.source.parameters.items())
        return ", ".join([self.case.name, *parameters, self.settings.method, f"seed {self.settings.seed}"])


class JobOutcome(BaseModel):
    status: Literal["feasible", "failed"]
    cost: float | None = None
    terms: dict[str, float] = {}
    seconds: float | None = None
    error: str = ""
    plan: str = ""
    """As its file holds it."""


def failure(error: str) -> JobOutcome:
    return JobOutcome(status="failed", error=error)
