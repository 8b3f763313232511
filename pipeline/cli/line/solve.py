"""`shunter line solve` and `capacity`."""

from typing import Annotated

from typer import Context, Option

from pipeline.cli.line.options import MARGIN, DownWindow, Expedition, LineName, Reception, Slack, UpWindow
from pipeline.cli.options import Iterations, Json, Output, RunDir, Seed, TimeLimit, Workers
from pipeline.cli.running import solve_and_show
from pipeline.cli.terminal import guarded, say_json, say_rows
from pipeline.line.lookup import LineOptions, parse_option
from pipeline.line.problem import LINE, METHODS
from pipeline.run import choose_settings
from shunter.line.instance import DEFAULT_TRAINS
from shunter.line.ranges import parse_seconds
from stages.budget import Budget

PERIODS = "Seconds, or like 90m; a list, like 30m,1h; or a range, like 50m..70m or 50m..70m/5m."


def solve(
    context: Context,
    line: LineName,
    period: Annotated[str, Option(metavar="TIME", help=PERIODS)],
    trains: Annotated[int, Option(metavar="N", help="Each way.")] = DEFAULT_TRAINS,
    reception: Reception = MARGIN,
    expedition: Expedition = MARGIN,
    slack: Slack = None,
    down_window: DownWindow = None,
    up_window: UpWindow = None,
    method: Annotated[
        str, Option(metavar="|".join(METHODS), help="The last three are the paper's.")
    ] = "exact",
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    workers: Workers = None,
    output: Output = None,
    run_dir: RunDir = None,
    iterations: Iterations = None,
    as_json: Json = False,
) -> None:
    """Choose where trains cross, so that journeys are shortest."""
    with guarded(as_json):
        settings = choose_settings(LINE, method, time_limit, iterations, seed, workers)
        opened = LineOptions(
            line, period, trains, reception, expedition, slack, down_window, up_window
        ).open()
        solve_and_show(context, LINE, *opened, settings, run_dir=run_dir, output=output, as_json=as_json)


def capacity(
    context: Context,
    line: LineName,
    period: Annotated[
        str | None, Option(metavar="TIME", help="Rank new loops by the journey time saved at this period.")
    ] = None,
    horizon: Annotated[str, Option(metavar="TIME", help="Count the trains that fit in this time.")] = "24h",
    reception: Reception = MARGIN,
    expedition: Expedition = MARGIN,
    slack: Slack = None,
    time_limit: TimeLimit = None,
    as_json: Json = False,
) -> None:
    """Find the bottleneck, the shortest period, and the best place for a new passing loop."""
    with guarded(as_json):
        from pipeline.line.capacity import capacity_facts, capacity_rows
        from stages.line.capacity import assess

        limit = choose_settings(LINE, None, time_limit, None, 0, None).time_limit
        seconds = parse_option("horizon", horizon, parse_seconds)
        instance, _ = LineOptions(line, period, None, reception, expedition, slack).open()
        found = assess(instance, period is not None, Budget(deadline=context.obj + limit))
        if as_json:
            say_json(capacity_facts(instance, found, seconds))
        else:
            say_rows(capacity_rows(instance, found, seconds))
