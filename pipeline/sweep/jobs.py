"""The runs of a sweep and their outcomes. Both travel between machines, so neither refers to a file."""

import warnings
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import prod
from typing import Literal

import orjson
from pydantic import BaseModel

from pipeline.run import Settings, Source
from pipeline.run.checkpoint import digest
from pipeline.site.lookup import open_instance
from pipeline.site.problem import SITE
from shunter.errors import InputError
from shunter.site.news import News

MOST_RUNS = 100_000


@dataclass(frozen=True)
class Case:
    """An instance with one choice of parameters."""

    name: str
    source: Source
    sha256: str
    packed: bytes = field(repr=False)
    """The instance, as compressed JSON."""


@dataclass(frozen=True)
class SweepJob:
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
    knock_on: float | None = None
    seconds: float | None = None
    error: str = ""
    plan: str = ""
    """As its file holds it."""


def failure(error: str) -> JobOutcome:
    return JobOutcome(status="failed", error=error)


def list_jobs(
    instances: Sequence[str],
    values: Mapping[str, Sequence[str]],
    settings: Sequence[Settings],
    news: News = (),
) -> list[SweepJob]:
    """Every combination. All input is validated here, so that no slip comes to light hours later."""
    runs = len(instances) * prod(map(len, values.values())) * len(settings)
    if runs > MOST_RUNS:
        raise InputError(f"that would be {runs:,} runs; a sweep may have at most {MOST_RUNS:,}")
    return [SweepJob(case, choice) for case in _cases(instances, values, news) for choice in settings]


def _cases(instances: Sequence[str], values: Mapping[str, Sequence[str]], news: News) -> Iterator[Case]:
    choices = [dict(zip(values, choice, strict=True)) for choice in product(*values.values())]
    opened = {given: open_instance(given, choices[0], news) for given in dict.fromkeys(instances)}
    namesakes = Counter(instance.name for instance, _ in opened.values())
    for given, first in opened.items():
        name = first[0].name if namesakes[first[0].name] == 1 else given.encode(errors="replace").decode()
        for choice in choices:
            with warnings.catch_warnings(action="ignore"):  # They were given for the first choice.
                instance, source = first if choice is choices[0] else open_instance(given, choice, news)
            data = SITE.encode_instance(instance)
            yield Case(name, source, digest(data), zlib.compress(orjson.dumps(data)))
