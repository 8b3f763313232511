"""`shunter junction generate`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from pipeline.cli.options import Json, Seed, output_file
from pipeline.cli.terminal import guarded, printable, say_json, say_rows
from pipeline.outputs import JSON, file_output
from shunter.junction import generator, write_junction
from shunter.junction.model import System


def generate(
    output: Annotated[Path, output_file("JUNCTION.json", "A new file.")],
    mix: Annotated[generator.Mix, Option(help="The classes of train.")] = "all",
    trains: Annotated[int, Option(metavar="N", help="In the timetable.")] = 9,
    per_hour: Annotated[float, Option(metavar="N", help="The rate at which they wish to enter.")] = 60,
    slack: Annotated[float, Option(metavar="SECONDS", help="How late each may leave the junction.")] = 120,
    conflict_free: Annotated[
        bool,
        Option("--conflict-free", help="Space them so that all fit at full speed on their usual routes."),
    ] = False,
    system: Annotated[System, Option(help="The safety system.")] = "block",
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Write our made-up junction, with its traffic flows and a random timetable."""
    with guarded(as_json):
        out = file_output(output, JSON, new=True)
        junction = generator.generate(
            mix=mix,
            trains=trains,
            per_hour=per_hour,
            slack=slack,
            conflict_free=conflict_free,
            system=system,
            seed=seed,
        )
        out.write_by(partial(write_junction, junction))
        counts = {name: len(getattr(junction, name)) for name in ("sections", "routes", "flows", "trains")}
        if as_json:
            say_json({"instance": junction.name, "generated": True, **counts, "file": printable(output)})
        else:
            size = ", ".join(f"{count:,} {name}" for name, count in counts.items())
            say_rows(
                [
                    ("Junction", f"{junction.name} (generated, not real)"),
                    ("Size", size),
                    ("File", str(output)),
                ]
            )
