"""`shunter dispatch`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option, Typer

from pipeline.cli.judging import check_and_show, report_and_show
from pipeline.cli.options import Iterations, Json, Output, Page, RunDir, Seed, TimeLimit, Workers
from pipeline.cli.running import prepare_output, solve_and_show
from pipeline.cli.terminal import guarded, printable, say_json, say_rows
from pipeline.dispatch.problem import DISPATCH, open_instance
from pipeline.dispatch.summary import instance_facts, instance_rows
from pipeline.run import choose_settings
from shunter.dispatch import generate_delays, write_instance
from shunter.dispatch.delays import write_generated_delays
from shunter.errors import InputError
from shunter.junction import read_junction

app = Typer(
    help="Recover from delays: routes, orders and times.", no_args_is_help=True, rich_markup_mode=None
)

ProblemFile = Annotated[
    str, Argument(metavar="PROBLEM", help="A DISPLIB problem, or a junction with a timetable.")
]
Delays = Annotated[Path | None, Option(metavar="DELAYS.json", help="How late a junction's trains enter.")]


@app.command()
def solve(
    context: Context,
    problem: ProblemFile,
    delays: Delays = None,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    workers: Workers = None,
    output: Output = None,
    run_dir: RunDir = None,
    iterations: Iterations = None,
    method: Annotated[
        str,
        Option(metavar="best|cp|milp", help="cp is the paper's model, and milp the one it compares with."),
    ] = "best",
    as_json: Json = False,
) -> None:
    """Find the solution with the least delay, saving checkpoints along the way."""
    with guarded(as_json):
        settings = choose_settings(DISPATCH, method, time_limit, iterations, seed, workers)
        instance, source = open_instance(problem, delays)
        _spare(delays, output)
        solve_and_show(
            context, DISPATCH, instance, source, settings, run_dir=run_dir, output=output, as_json=as_json
        )


@app.command()
def check(
    problem: ProblemFile,
    solution: Annotated[Path | None, Argument(metavar="SOLUTION", help="In DISPLIB's format.")] = None,
    delays: Delays = None,
    as_json: Json = False,
) -> None:
    """Check and price a solution, or validate a problem alone."""
    with guarded(as_json):
        instance, source = open_instance(problem, delays)
        if solution:
            check_and_show(DISPATCH, instance, source, solution, as_json)
        elif as_json:
            say_json({"valid": True, **instance_facts(instance)})
        else:
            say_rows(instance_rows(instance))


@app.command()
def report(
    problem: ProblemFile,
    solution: Annotated[Path, Argument(metavar="SOLUTION", help="In DISPLIB's format.")],
    delays: Delays = None,
    output: Page = None,
    as_json: Json = False,
) -> None:
    """Write a page with resource use against time, and each train's delay."""
    with guarded(as_json):
        instance, source = open_instance(problem, delays)
        _spare(delays, output)
        report_and_show(DISPATCH, instance, source, solution, output, as_json)


@app.command()
def delay(
    junction: Annotated[Path, Argument(metavar="JUNCTION", help="With a timetable.")],
    output: Annotated[Path, Option("--output", "-o", metavar="DELAYS.json", help="A new file.")],
    share: Annotated[float, Option(metavar="FRACTION", help="Of the trains, from 0 to 1.")] = 0.2,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Make up delays of 5 to 15 minutes for a share of a junction's trains."""
    with guarded(as_json):
        if output.exists():
            raise InputError(f"{output} exists; remove it, or choose another name")
        model = read_junction(junction)
        delays = generate_delays(model, share, seed)
        prepare_output(output)
        write_generated_delays(delays, output)
        if as_json:
            say_json({"instance": model.name, "generated": True, "delays": delays, "file": printable(output)})
        else:
            late = f"{len(delays):,} of {len(model.trains):,} (generated, not real)"
            say_rows([("Late trains", late), ("File", str(output))])


@app.command()
def export(
    problem: ProblemFile,
    output: Annotated[Path, Option("--output", "-o", metavar="PROBLEM.json", help="The DISPLIB file.")],
    delays: Delays = None,
    as_json: Json = False,
) -> None:
    """Write a junction's timetable and delays as a DISPLIB problem."""
    with guarded(as_json):
        instance, _ = open_instance(problem, delays)
        _spare(delays, output)
        prepare_output(output, Path(problem))
        write_instance(instance, output)
        if as_json:
            say_json(
                {**instance_facts(instance), "train_names": instance.train_names, "file": printable(output)}
            )
        else:
            say_rows([*instance_rows(instance), ("File", str(output))])


def _spare(delays: Path | None, output: Path | None) -> None:
    """Refuse to write over the delays."""
    if delays:
        prepare_output(output, delays)
