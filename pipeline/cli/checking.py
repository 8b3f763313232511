"""How every command that has a plan ends, and what `check` and `report` do for every problem."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import typer

from pipeline.cli.terminal import INFEASIBLE, printable, say, say_json, say_rows
from pipeline.outputs import PAGE, file_output
from pipeline.run import CheckedPlan, Problem, Source


def show_verdict(
    problem: Problem,
    checked: CheckedPlan,
    facts: Mapping[str, object],
    rows: Iterable[tuple[str, str]],
    as_json: bool,
) -> None:
    """Print the verdict with the command's own `facts` or `rows`; exit if the plan is infeasible."""
    verdict = checked.verdict
    if as_json:
        common = {
            "instance": checked.instance.name,
            "generated": checked.source.kind == "generated",
            "feasible": verdict.feasible,
            "cost": verdict.cost,
            "terms": verdict.terms,
            "violations": list(map(str, verdict.violations)),
        }
        say_json({**common, **problem.facts(checked), **facts})
    else:
        for violation in verdict.violations:
            say(str(violation))
        say_rows([*problem.rows(checked), *rows])
    if not verdict.feasible:
        raise typer.Exit(INFEASIBLE)


def check_file(problem: Problem, instance: Any, source: Source, plan_file: Path) -> CheckedPlan:
    plan = problem.read_plan(plan_file, instance)
    return CheckedPlan(instance, source, plan, problem.check(instance, plan))


def check_and_show(problem: Problem, instance: Any, source: Source, plan_file: Path, as_json: bool) -> None:
    checked = check_file(problem, instance, source, plan_file)
    show_verdict(problem, checked, {"plan": printable(plan_file)}, [("Plan file", str(plan_file))], as_json)


def report_and_show(
    problem: Problem, instance: Any, source: Source, plan_file: Path, output: Path | None, as_json: bool
) -> None:
    from pipeline.reports.of_run import history_of

    assert problem.page
    checked = check_file(problem, instance, source, plan_file)
    output = output or plan_file.with_suffix(".html")
    page = file_output(output, PAGE, [plan_file, *source.inputs], own_run=plan_file.parent)
    page.write(problem.page(replace(checked, history=history_of(plan_file, checked.verdict.cost))))
    facts = {"plan": printable(plan_file), "report": printable(output)}
    show_verdict(problem, checked, facts, [("Report", str(output))], as_json)
