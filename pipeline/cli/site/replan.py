"""`shunter replan`."""

import shlex
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from pipeline.cli.checking import show_verdict
from pipeline.cli.display import watching
from pipeline.cli.options import Json, Seed, output_file
from pipeline.cli.site.options import InstanceName, Set, parameters_of
from pipeline.cli.terminal import guarded, printable, say, tell
from pipeline.outputs import plan_output
from pipeline.run import REPLAN, CheckedPlan, Source, choose_settings
from pipeline.site.lookup import open_instance, set_parameters
from pipeline.site.problem import SITE
from pipeline.site.replan import Replanned, mend_plan, plan_to_mend
from pipeline.site.start_from import instant_of
from pipeline.site.station_summary import Rows, counted
from shunter.site import Instance
from shunter.site.instructions import call_names
from shunter.site.news import News


def replan(
    context: Context,
    instance: InstanceName,
    plan: Annotated[Path, Argument(metavar="PLAN", help="The plan in force, whoever made it.")],
    now: Annotated[
        str | None, Option(metavar="TIME", help='Change nothing before a time like "d4 06:00" or "07:15".')
    ] = None,
    news: News = (),
    output: Annotated[Path | None, output_file("NEW", "Write the mended plan here.")] = None,
    overrides: Set = None,
    time_limit: Annotated[
        float | None,
        Option("--time-limit", "-t", metavar="SECONDS", help="Wall time at most.  [default: 60]"),
    ] = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Mend a plan after the news of the day, changing as few trains as it can."""
    with guarded(as_json), ExitStack() as signals:
        settings = choose_settings(SITE, None, time_limit, None, seed, 1)
        timetabled, source = open_instance(instance, parameters_of(overrides))
        amended, source = set_parameters(timetabled, source.also_read(plan), parameters_of(overrides), news)
        instant = None if now is None else instant_of(now, amended, "--now")
        given = plan_to_mend(plan, timetabled, amended)
        out = plan_output(output, SITE, amended, source, REPLAN, None) if output else None
        with watching() as watcher:
            result = mend_plan(timetabled, amended, given, instant, settings, watcher, context.obj, signals)
        if out:
            out.write_by(lambda path: SITE.write_plan(result.plan, path, amended))
        if result.interrupted:
            tell("Interrupted. The plan is the best that was found so far.")
        if not as_json:
            for line in (*(result.changes or ["Nothing changes."]), ""):
                say(line)
        command = output and _check_command(instance, output, source)
        facts = {
            "now": None if instant is None else amended.wording.time(instant),
            "changes": result.changes,
            "changed_trains": result.changed_trains,
            "lost_calls": result.lost_calls,
            "interrupted": result.interrupted,
            "seed": seed,
            "seconds": result.seconds,
            "stage_seconds": result.stage_seconds,
            "plan": printable(output),
        }
        rows = [
            *_change_rows(timetabled, result, amended.parameters.max_late > 0),
            ("Time", f"{result.seconds:,.1f} s"),
        ]
        rows += [("Plan file", str(output or "none; name one with -o"))]
        rows += [("Check it with", command)] if command else []
        show_verdict(SITE, CheckedPlan(amended, source, result.plan, result.verdict), facts, rows, as_json)


def _change_rows(instance: Instance, result: Replanned, may_hold_calls: bool) -> Rows:
    yield "Changed", counted(len(result.changed_trains), instance.wording.noun("train"))
    yield "Newly lost", ", ".join(call_names(instance, result.lost_calls)) or "none"
    if result.lost_calls and not may_hold_calls:
        yield "", "no call was held back to make room; --set maxLate=5m would allow that"


def _check_command(instance: str, plan: Path, source: Source) -> str:
    """The new plan keeps the rules only together with the news."""
    options = [("set", f"{name}={value}") for name, value in source.parameters.items()] + list(source.news)
    words = [word for kind, text in options for word in (f"--{kind}", text)]
    return shlex.join(["shunter", "check", instance, str(plan), *words])
