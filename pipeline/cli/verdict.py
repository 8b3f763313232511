"""How every command that has a plan ends."""

from collections.abc import Iterable, Mapping

import typer

from pipeline.cli.terminal import INFEASIBLE, say, say_json, say_rows
from pipeline.run import Source
from pipeline.site.summary import plan_facts, plan_rows
from shunter.site.checker import Verdict
from shunter.site.instance import Instance


def show_verdict(
    instance: Instance,
    source: Source,
    verdict: Verdict,
    facts: Mapping[str, object],
    rows: Iterable[tuple[str, str]],
    as_json: bool,
) -> None:
    """Print the verdict with the command's own `facts` or `rows`; exit if the plan is infeasible."""
    if as_json:
        say_json({**plan_facts(instance, source, verdict), **facts})
    else:
        for violation in verdict.violations:
            say(str(violation))
        say_rows([*plan_rows(instance, source, verdict), *rows])
    if not verdict.feasible:
        raise typer.Exit(INFEASIBLE)
