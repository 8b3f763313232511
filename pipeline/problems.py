"""The problems that can be run, each imported only when it is needed."""

from pkgutil import resolve_name

from pipeline.run import Problem
from shunter.errors import InputError
from shunter.tables import quote

_PROBLEMS = {
    "site": "pipeline.site.problem:SITE",
    "dispatch": "pipeline.dispatch.problem:DISPATCH",
    "line": "pipeline.line.problem:LINE",
    "pack": "pipeline.junction.pack:PACK",
    "saturate": "pipeline.junction.saturate:SATURATE",
    "route": "pipeline.junction.route:ROUTE",
}


def find_problem(name: str) -> Problem:
    if name not in _PROBLEMS:
        raise InputError(f"this version of shunter has no problem called {quote(name)}; upgrade it")
    problem: Problem = resolve_name(_PROBLEMS[name])
    return problem


def problem_of(instance: object) -> Problem:
    for problem in map(find_problem, _PROBLEMS):
        if isinstance(instance, problem.instance_type):
            return problem
    raise TypeError(f"cannot solve a {type(instance).__name__}; give an instance, a path or a name")
