"""The problems that can be run."""

from collections.abc import Iterator

from pipeline.run import Problem
from shunter.errors import InputError
from shunter.tables import quote


def _problems() -> Iterator[Problem]:
    """Each is imported only if those before it were not the one sought."""
    from pipeline.site.problem import SITE

    yield SITE
    from pipeline.dispatch.problem import DISPATCH

    yield DISPATCH
    from pipeline.line.problem import LINE

    yield LINE
    from pipeline.junction.problem import PACK, ROUTE, SATURATE

    yield from (PACK, ROUTE, SATURATE)


def find_problem(name: str) -> Problem:
    for problem in _problems():
        if problem.name == name:
            return problem
    raise InputError(f"this version of shunter has no problem called {quote(name)}; upgrade it")


def problem_of(instance: object) -> Problem:
    for problem in _problems():
        if isinstance(instance, problem.instance_type):
            return problem
    raise TypeError(f"cannot solve a {type(instance).__name__}; give an instance, a path or a name")
