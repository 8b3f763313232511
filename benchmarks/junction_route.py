"""Routing generated timetables, and those of Munich."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.output import header, row
from benchmarks.runs import DATA, measure
from shunter.junction import write_junction
from shunter.junction.generator import generate
from stages.junction.route import solving

app = typer.Typer()


@app.command()
def junction_route(
    seeds: Annotated[int, typer.Option(help="Generated timetables of nine trains.")] = 5,
    iterations: Annotated[int, typer.Option(help="Nodes on each grid.")] = 20,
) -> None:
    """`shunter junction route`, on generated timetables and on those in $SHUNTER_DATA/munich."""
    solving.load()
    header("Timetable", "Routed", "Value", "Bound", "Grid, s", "Search, s", "Whole command, s", "MB")
    with tempfile.TemporaryDirectory() as scratch:
        generated = [Path(scratch, f"generated-{seed}.json") for seed in range(seeds)]
        for seed, path in enumerate(generated):
            write_junction(generate(seed=seed), path)
        for path in [*generated, *sorted(DATA.glob("munich/*/"))]:
            run = measure("junction route", path, "--iterations", iterations, "-j", 1, "-t", 120)
            result, search = run.result, run.result["stage_seconds"]["search"]
            figures = result["trains"], result["value"], -result["bound"], result["notes"]["grid"]
            row(path.stem, *figures, f"{search:.1f}", f"{run.seconds:.1f}", run.megabytes)
