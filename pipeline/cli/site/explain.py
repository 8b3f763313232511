"""`shunter explain`."""

import time
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from typer import Context, Option

from pipeline.cli.checking import check_file, show_verdict
from pipeline.cli.options import Json
from pipeline.cli.site.options import InstanceName, Latest, PlanFile, Set, open_with_plan
from pipeline.cli.terminal import guarded, printable, say, say_rows, tell
from pipeline.site.problem import SITE
from shunter.site.news import News
from shunter.site.wording import Wording

if TYPE_CHECKING:
    from stages.site.explain.reasons import Bottleneck, Finding


def explain(
    context: Context,
    instance: InstanceName,
    plan: PlanFile = None,
    latest: Latest = False,
    overrides: Set = None,
    news: News = (),
    time_limit: Annotated[
        float, Option("--time-limit", "-t", metavar="SECONDS", min=0, help="Wall time at most.")
    ] = 60,
    as_json: Json = False,
) -> None:
    """Say why each uncovered call is uncovered and what would serve it, and rank the bottlenecks."""
    with guarded(as_json):
        from pipeline.site.report.study import study_plan
        from stages.site.explain import explain_tasks, rank_bottlenecks

        model, source, plan = open_with_plan(instance, plan, latest, overrides, news)
        checked = check_file(SITE, model, source, plan)
        studied = study_plan(replace(checked, deadline=context.obj + time_limit))
        undone = explain_tasks(studied.trace, studied.checked.deadline, studied.verdict)
        if time.monotonic() >= studied.checked.deadline and (studied.findings or undone):
            tell("warning: time ran out, so some reasons or remedies are missing; give more with -t")
        findings, bottlenecks = studied.findings, rank_bottlenecks(studied.findings)
        if not studied.verdict.feasible:
            tell("warning: the plan is infeasible, so a reason may rest on a broken rule")
        if not as_json:
            _say(findings, bottlenecks, model.wording)
        if undone and not as_json:
            say(f"Tasks left undone: {len(undone):,}")
            say_rows((f"  {task} of {unit}", reason.text) for unit, task, reason in undone)
            say("")
        facts = {
            "undone": [
                {
                    "unit": unit,
                    "task": task,
                    "cause": it.cause,
                    "reason": it.text,
                    "remedy": it.remedy or None,
                }
                for unit, task, it in undone
            ],
            "plan": printable(plan),
            "uncovered": [_as_json(finding, model.wording) for finding in findings],
            "bottlenecks": [bottleneck._asdict() for bottleneck in bottlenecks],
        }
        show_verdict(SITE, checked, facts, (), as_json)


def _as_json(finding: "Finding", wording: Wording) -> dict[str, object]:
    reason = finding.reason
    return {
        "item": finding.item.id,
        "kind": finding.kind,
        "time": wording.time(finding.time),
        "cause": reason.cause,
        "impossible": reason.impossible,
        "reason": reason.text,
        "remedy": reason.remedy or None,
        "places": reason.places,
        "trains": reason.trains,
    }


def _say(findings: "list[Finding]", bottlenecks: "list[Bottleneck]", wording: Wording) -> None:
    titles = ("Impossible in any plan", "Crowded out", "Could be served, each by itself", "Not probed")
    groups: dict[str, list[Finding]] = {title: [] for title in titles}
    for finding in findings:
        reason = finding.reason
        kind = 0 if reason.impossible else 2 if reason.is_servable else 1 if reason.is_probed else 3
        groups[titles[kind]].append(finding)
    for title, group in groups.items():
        if group:
            say(f"{title}: {len(group):,}")
            say_rows((f"  {it.item.id}", f"{wording.time(it.time)}  {it.reason.text}") for it in group)
            say("")
    if bottlenecks:
        say("Bottlenecks, by the items that they crowd out")
        say_rows(
            (
                f"  {cause}{place and ': '}{place}",
                f"{items:>5,}" + (f"  most often {', '.join(trains)}" if trains else ""),
            )
            for cause, place, items, trains in bottlenecks
        )
        say("")
