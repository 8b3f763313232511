"""Every combination of instance, parameters, method and seed."""

import zlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod

import orjson

from pipeline.run import Settings
from pipeline.run.checkpoint import digest
from pipeline.site.lookup import open_instance, set_parameters
from pipeline.site.problem import SITE
from pipeline.sweep.job import Case, Job
from shunter.errors import InputError
from shunter.site.news import News

MOST_RUNS = 100_000


def list_jobs(
    instances: Sequence[str],
    values: Mapping[str, Sequence[str]],
    settings: Sequence[Settings],
    news: News = (),
) -> list[Job]:
    """All the input is read and validated here, so that no slip comes to light hours later."""
    runs = len(instances) * prod(map(len, values.values())) * len(settings)
    if runs > MOST_RUNS:
        raise InputError(f"that would be {runs:,} runs; a sweep may have at most {MOST_RUNS:,}")
    return [Job(case, choice) for case in _cases(instances, values, news) for choice in settings]


def _cases(instances: Sequence[str], values: Mapping[str, Sequence[str]], news: News) -> Iterator[Case]:
    opened = {given: open_instance(given) for given in dict.fromkeys(instances)}
    namesakes = Counter(instance.name for instance, _ in opened.values())
    for given, (original, origin) in opened.items():
        name = original.name if namesakes[original.name] == 1 else given.encode(errors="replace").decode()
        for choice in product(*values.values()):
            instance, source = set_parameters(original, origin, dict(zip(values, choice, strict=True)), news)
            data = SITE.encode_instance(instance)
            yield Case(name, source, digest(data), zlib.compress(orjson.dumps(data)))
