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
from pipeline.run import REPLAN, CheckedPlan, choose_settings
from pipeline.site.lookup import open_instance
from pipeline.site.problem import SITE
from pipeline.site.replan import Replanned, ReplanRequest, mend_plan
from pipeline.site.start_from import carried_by
from pipeline.site.station_summary import Rows, counted, listed
from shunter.site import Instance
from shunter.site.instructions import CallNames
from shunter.site.news import News, parameters_in, without_circumstances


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
        earlier = carried_by(plan)
        timetabled, source = open_instance(instance, parameters_in(earlier) | parameters_of(overrides))
        request = ReplanRequest.of(timetabled, source.also_read(plan), plan, earlier, news, now, "--now")
        out = plan_output(output, SITE, request.after, request.source, REPLAN, None) if output else None
        with watching() as watcher:
            result, amended = mend_plan(request, settings, watcher, context.obj, signals)
        source = request.source.model_copy(update={"news": without_circumstances(amended.news)})
        if out:
            out.write_by(lambda path: SITE.write_plan(result.plan, path, amended))
        if result.interrupted:
            tell("Interrupted. The plan is the best that was found so far.")
        if not as_json:
            for line in (*(result.changes or ["Nothing changes."]), ""):
                say(line)
        command = output and shlex.join(["shunter", "check", instance, str(output)])
        facts = {
            "now": None if request.now is None else amended.wording.time(request.now),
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
    yield "Newly lost", listed(CallNames(instance).of(result.lost_calls)) or "none"
    if result.lost_calls and not may_hold_calls:
        yield "", "no call was held back to make room; --set maxLate=5m would allow that"
