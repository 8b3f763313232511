"""What `check` and `report` do, for every problem."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.cli.running import prepare_output
from pipeline.cli.terminal import printable
from pipeline.cli.verdict import show_verdict
from pipeline.judged import Judged
from pipeline.run import Problem, Source
from shunter.tables import write_text


def judge(problem: Problem, instance: Any, source: Source, plan_file: Path) -> Judged:
    plan = problem.read_plan(plan_file)
    return Judged(instance, source, plan, problem.check(instance, plan))


def check_and_show(problem: Problem, instance: Any, source: Source, plan_file: Path, as_json: bool) -> None:
    judged = judge(problem, instance, source, plan_file)
    show_verdict(problem, judged, {"plan": printable(plan_file)}, [("Plan file", str(plan_file))], as_json)


def report_and_show(
    problem: Problem, instance: Any, source: Source, plan_file: Path, output: Path | None, as_json: bool
) -> None:
    from pipeline.reports.of_run import history_of

    assert problem.page
    judged = judge(problem, instance, source, plan_file)
    output = output or plan_file.with_suffix(".html")
    prepare_output(output, plan_file, Path(source.location))
    write_text(output, problem.page(replace(judged, history=history_of(plan_file, judged.verdict.cost))))
    facts = {"plan": printable(plan_file), "report": printable(output)}
    show_verdict(problem, judged, facts, [("Report", str(output))], as_json)
