"""`shunter audit`."""

import time
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Context, Option

from pipeline.cli.display import watching
from pipeline.cli.options import Iterations, Json, Seed, Workers, output_file
from pipeline.cli.site.options import Set, parameters_of
from pipeline.cli.terminal import INFEASIBLE, guarded, printable, say, say_json, say_rows
from pipeline.errors import RunError
from pipeline.outputs import PAGE, file_output, plan_output
from pipeline.run import choose_settings, start_run
from pipeline.site.lookup import open_instance
from pipeline.site.problem import SITE
from pipeline.site.station_summary import counted
from pipeline.site.summary import title_row
from shunter.errors import InputError
from shunter.site import check
from shunter.site.news import News
from stages.budget import Budget

SECONDS_A_TRAIN, LEAST_SECONDS = 0.008, 1
"""For the plan's search, unless a limit is given."""


def audit(
    context: Context,
    station: Annotated[str, Argument(metavar="STATION", help="A station's folder.")],
    output: Annotated[Path | None, output_file("PLAN", "Write a whole plan with the changes here.")] = None,
    page: Annotated[
        Path | None, Option(metavar="PAGE.html", help="Draw the sheet and its clashes on this page.")
    ] = None,
    time_limit: Annotated[
        float | None,
        Option("--time-limit", "-t", metavar="SECONDS", help="Wall time at most.  [default: 60]"),
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
    iterations: Iterations = None,
    overrides: Set = None,
    news: News = (),
    as_json: Json = False,
) -> None:
    """List the clashes in the timetable's own platforms, and the changes of platform that clear them."""
    with guarded(as_json):
        from pipeline.site import audit, audit_summary

        settings = choose_settings(SITE, None, time_limit, iterations, seed, workers)
        instance, source = open_instance(station, parameters_of(overrides), news)
        if not instance.wording.station:
            raise InputError(f"{station} is not a station, so it has no timetable with platforms to audit")
        out = plan_output(output, SITE, instance, source, settings.method, None) if output else None
        drawing = file_output(page, PAGE, source.inputs) if page else None
        budget = Budget(context.obj + (settings.time_limit or float("inf")), seed=seed)
        free = audit.without_groups_rules(instance, source)
        found = audit.audit_sheet(instance, free, budget.part(0.7) if out else budget)
        rows = [title_row(instance, source), *audit_summary.audit_rows(found)]
        rows += audit_summary.proposal_rows(found, "Changes")
        facts: dict[str, Any] = {"instance": instance.name, "plan": printable(output)}
        if out:
            if time_limit is None and iterations is None:
                seconds = (
                    time.monotonic() - context.obj + LEAST_SECONDS + SECONDS_A_TRAIN * len(instance.trains)
                )
                settings = settings.model_copy(update={"time_limit": min(seconds, settings.time_limit or 0)})
            with watching() as watcher:
                search = start_run(
                    SITE, audit.for_search(found), source, settings, None, watcher, context.obj
                )
                plan = search.execute().plan
            if not (verdict := check(instance, plan)).feasible:
                raise RunError(f"no feasible plan was found: {verdict.violations[0]}")
            out.write_by(lambda path: SITE.write_plan(plan, path, instance))
            proposed, found = found.proposal, audit.as_planned(found, plan)
            if found.proposal[:2] != proposed[:2]:
                rows += audit_summary.proposal_rows(found, "In the plan")
            moves = f"{counted(verdict.shunts, 'shunt')} and {counted(verdict.empty_runs, 'empty run')}"
            rows.append(("Plan file", f"{output}, with {moves}"))
            facts |= {"feasible": True, "cost": verdict.cost}
        if drawing:
            from pipeline.site.report.audit import format_audit

            drawing.write(format_audit(found, source))
            rows.append(("Report", str(page)))
            facts["report"] = printable(page)
        if as_json:
            say_json({**facts, **audit_summary.audit_facts(found)})
        else:
            for line in audit_summary.audit_lines(found):
                say(line)
            say_rows(rows)
        if found.clashes or found.undecided:
            raise typer.Exit(INFEASIBLE)
