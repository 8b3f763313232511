"""`shunter dispatch delay` and `export`, which write problems."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pipeline.cli.dispatch.options import Delays, ProblemFile
from pipeline.cli.options import Json, Seed, output_file
from pipeline.cli.terminal import guarded, printable, say_json, say_rows
from pipeline.dispatch.lookup import open_instance
from pipeline.dispatch.summary import instance_facts, instance_rows
from pipeline.finding import find_input
from pipeline.outputs import JSON, file_output
from shunter.dispatch import generate_delays, write_instance
from shunter.dispatch.delays import write_generated_delays
from shunter.junction import read_junction


def delay(
    junction: Annotated[str, Argument(metavar="JUNCTION", help="With a timetable.")],
    output: Annotated[Path, output_file("DELAYS.json", "A new file.")],
    share: Annotated[float, Option(metavar="FRACTION", help="Of the trains, from 0 to 1.")] = 0.2,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Make up delays of 5 to 15 minutes for a share of a junction's trains."""
    with guarded(as_json):
        out = file_output(output, JSON, new=True)
        model = read_junction(find_input(junction, f"{junction}.json") or junction)
        delays = generate_delays(model, share, seed)
        out.write_by(partial(write_generated_delays, delays))
        if as_json:
            say_json({"instance": model.name, "generated": True, "delays": delays, "file": printable(output)})
        else:
            late = f"{len(delays):,} of {len(model.trains):,} (generated, not real)"
            say_rows([("Late trains", late), ("File", str(output))])


def export(
    problem: ProblemFile,
    output: Annotated[Path, output_file("PROBLEM.json", "The DISPLIB file.")],
    delays: Delays = None,
    as_json: Json = False,
) -> None:
    """Write a junction's timetable and delays as a DISPLIB problem."""
    with guarded(as_json):
        instance, source = open_instance(problem, delays)
        file_output(output, JSON, source.inputs).write_by(partial(write_instance, instance))
        if as_json:
            say_json(
                {**instance_facts(instance), "train_names": instance.train_names, "file": printable(output)}
            )
        else:
            say_rows([*instance_rows(instance), ("File", str(output))])
