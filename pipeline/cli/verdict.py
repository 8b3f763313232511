"""How every command that has a plan ends."""

from collections.abc import Iterable, Mapping

import typer

from pipeline.cli.terminal import INFEASIBLE, say, say_json, say_rows
from pipeline.judged import Judged
from pipeline.run import Problem


def show_verdict(
    problem: Problem,
    judged: Judged,
    facts: Mapping[str, object],
    rows: Iterable[tuple[str, str]],
    as_json: bool,
) -> None:
    """Print the verdict with the command's own `facts` or `rows`; exit if the plan is infeasible."""
    verdict = judged.verdict
    if as_json:
        common = {
            "instance": judged.instance.name,
            "generated": judged.source.kind == "generated",
            "feasible": verdict.feasible,
            "cost": verdict.cost,
            "terms": verdict.terms,
            "violations": list(map(str, verdict.violations)),
        }
        say_json({**common, **problem.facts(judged), **facts})
    else:
        for violation in verdict.violations:
            say(str(violation))
        say_rows([*problem.rows(judged), *rows])
    if not verdict.feasible:
        raise typer.Exit(INFEASIBLE)
