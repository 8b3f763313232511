"""The four methods of `shunter line`, on generated lines of the sizes in the paper's three tables."""

import tempfile
from collections import Counter
from pathlib import Path
from statistics import median

import typer

import pipeline
from benchmarks.output import header, row
from benchmarks.runs import Seconds, measure
from pipeline.line.problem import METHODS
from shunter.line import Instance, Line
from shunter.line.files import LINE
from shunter.line.generator import generate_line
from shunter.tables import format_table, write_text

app = typer.Typer(help="Periodic timetables for a single-track line.")


@app.command()
def methods(limit: Seconds = 5) -> None:
    """Cost and seconds, as trains, stations and period vary. A star marks a proven optimum."""
    mixed = generate_line(40, halts=17)
    tables = {
        "Trains": {n: Instance(line=mixed, periods=(5400,), trains=n) for n in (5, 10, 15, 20, 50)},
        "Stations": {
            n: Instance(line=generate_line(n), periods=(5400,), trains=10) for n in (10, 20, 30, 40, 60)
        },
        "Period, minutes": {
            n: Instance(line=mixed, periods=(60 * n,), trains=20) for n in (140, 120, 100, 90, 75, 60)
        },
    }
    pipeline.solve(tables["Stations"][10], method="pattern")  # Imports are not to be timed.
    for title, instances in tables.items():
        header(title, *METHODS)
        for value, instance in instances.items():
            row(value, *(_cell(instance, method, limit) for method in METHODS))


def _cell(instance: Instance, method: str, limit: float) -> str:
    result = pipeline.solve(instance, method=method, time_limit=limit, workers=1)
    cost = f"{result.cost:,}" + r"\*" * (result.status == "optimal") if result.feasible else "none"
    return f"{cost} in {result.seconds:.2f} s"


@app.command()
def speed() -> None:
    """The whole command, with `exact`, for 60 stations and 50 trains each way, on three generated lines."""
    header("Options", "Outcomes", "Median seconds", "Worst seconds", "Peak MB")
    for request in ("--period 90m", "--period 20m", "--period 60m..90m", "--period 30m --slack 20"):
        options = *request.split(), "--trains", 50, "-j", 1
        with tempfile.TemporaryDirectory() as scratch:
            files = [_write(generate_line(60, seed=seed), Path(scratch)) for seed in range(3)]
            runs = [measure("line solve", file, *options, must_solve=False) for file in files]
        statuses = Counter(run.result["status"] for run in runs)
        seconds = [run.seconds for run in runs]
        row(
            f"`{request}`",
            ", ".join(f"{count} {status}" for status, count in statuses.items()),
            f"{median(seconds):.2f}",
            f"{max(seconds):.2f}",
            max(run.megabytes for run in runs),
        )


def _write(line: Line, folder: Path) -> Path:
    path = folder / f"{line.name}.csv"
    rows = ([getattr(location, column.field) for column in LINE.columns] for location in line.locations)
    write_text(path, format_table(LINE.format(rows)))
    return path
