"""Benchmarks of the site problem."""

import os
import tempfile
from pathlib import Path
from statistics import median
from typing import Annotated

import typer

from benchmarks import stages
from benchmarks.output import header, plot, row
from benchmarks.runs import solve
from pipeline.site.lookup import open_instance
from shunter.site.files import write_instance
from shunter.site.generator import SHAPES, Layout, Shape, generate
from stages.site import loading

app = typer.Typer()

WEEK = Path(os.environ.get("SHUNTER_DATA", "."), "roadef", "sncf-week")
DEFAULT = str(WEEK) if WEEK.is_dir() else "B1"
METHODS = ("best", "paper")

Instances = Annotated[
    list[str] | None, typer.Argument(help="Paths or names; by default the real week, or B1.")
]
Seconds = Annotated[float, typer.Option("-t", help="Seconds a run.")]
Workers = Annotated[int | None, typer.Option("-j", help="Workers; by default all cores.")]


@app.command()
def methods(
    instances: Instances = None,
    limits: Annotated[list[float] | None, typer.Option("-t", help="Seconds a run; may be repeated.")] = None,
    method: Annotated[list[str] | None, typer.Option(help="By default both.")] = None,
    seeds: int = 3,
    workers: Workers = None,
    picture: Annotated[Path | None, typer.Option(help="Plot the last instance's convergence here.")] = None,
    keep: Annotated[Path | None, typer.Option(help="Keep the runs under this folder.")] = None,
) -> None:
    """Cost against time, and memory, over several seeds."""
    loading.load()
    costs = ("Best", "Median", "Worst", "Uncovered", "Bound", "At 10 s", "Wall s", "Peak MB")
    header("Instance", "Method", "`-t`", *costs)
    for instance in instances or [DEFAULT]:
        curves = {}
        for name in method or METHODS:
            for limit in limits or [60]:
                runs = [solve(instance, name, limit, seed, workers, keep) for seed in range(seeds)]
                curves[f"{name}, -t {limit:g}"], title = runs, runs[0].result["instance"]
                found, early = [run.cost for run in runs], [run.cost_at(10) for run in runs]
                row(
                    *(title, name, limit, min(found), median(found), max(found)),
                    median(run.uncovered for run in runs),
                    min(run.result["bound"] for run in runs),
                    None if None in early else max(cost or 0 for cost in early),
                    max(run.seconds for run in runs),
                    max(run.megabytes for run in runs),
                )
        if picture:
            plot(curves, title, picture)


@app.command()
def speed(instances: Instances = None) -> None:
    """Iterations a second of the improve stage."""
    loading.load()
    header("Instance", "Workers", "Iterations a second", "Steps that gain, by operator")
    for name in instances or [DEFAULT]:
        instance, _ = open_instance(name)
        for workers in sorted({1, os.cpu_count() or 1}):
            rate, gains = stages.steps_a_second(instance, workers)
            row(instance.name, workers, rate, ", ".join(f"{key} {share:.1%}" for key, share in gains.items()))


@app.command()
def parts(instances: Instances = None, seconds: Seconds = 20, seeds: int = 3) -> None:
    """What each part of the paper's method contributes."""
    loading.load()
    header("Instance", "Without", "Best", "Median", "Worst")
    for name in instances or [DEFAULT]:
        instance, _ = open_instance(name)
        for part in (None, *stages.PARTS):
            costs = [stages.paper_without(instance, part, seconds, seed) for seed in range(seeds)]
            row(instance.name, part or "nothing", min(costs), median(costs), max(costs))


@app.command()
def shapes(seconds: Seconds = 10, layout: Layout | None = None, workers: Workers = None) -> None:
    """Both methods on generated sites of the 24 official shapes."""
    loading.load()
    header("Generated site", "Layout", *METHODS, "Ratio", "Uncovered by best")
    for seed, (name, shape) in enumerate(SHAPES.items()):
        for kind in [layout] if layout else Layout:
            with tempfile.TemporaryDirectory() as folder:
                write_instance(generate(shape, seed, kind), folder)
                best, paper = (solve(folder, method, seconds, 0, workers) for method in METHODS)
            share = f"{best.uncovered / (2 * shape.arrivals):.1%}"
            row(f"like {name}", kind, best.cost, paper.cost, f"{best.cost / paper.cost:.2f}", share)


@app.command()
def horizon(seconds: Seconds = 20, weeks: int = 10) -> None:
    """One generated week against several, with the time in proportion."""
    loading.load()
    week, timed = (
        SHAPES["B1"],
        ("parse", "assign", "maintain", "schedule", "bound", "repair", "improve", "park", "check"),
    )
    header("Generated weeks", "`-t`", "Cost a week", "Peak MB", *(f"{stage} s" for stage in timed))
    for count in (1, weeks):
        shape = Shape(count * week.days, count * week.arrivals, week.max_maintenance, count * week.links)
        with tempfile.TemporaryDirectory() as folder:
            write_instance(generate(shape, 0, Layout.TERMINUS), folder)
            run = solve(folder, "best", count * seconds, 0, None)
        times = (f"{run.result['stage_seconds'].get(stage, 0):.2f}" for stage in timed)
        row(count, count * seconds, run.cost / count, run.megabytes, *times)
