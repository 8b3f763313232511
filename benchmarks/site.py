"""Benchmarks of the site problem."""

import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Annotated

import numpy as np
import typer

from benchmarks.output import header, plot, row
from benchmarks.runs import CORES, DATA, Seconds, Workers, data, measure, refereed, shunter
from pipeline.site.lookup import open_instance
from shunter.site.files import write_instance
from shunter.site.generator import SHAPES, Layout, Shape, generate
from stages.budget import Budget
from stages.site import loading
from stages.site.assign import assign
from stages.site.improve.cooling import Cooling
from stages.site.improve.ruin import OPERATORS
from stages.site.incumbent import Incumbent
from stages.site.maintain import maintain
from stages.site.schedule import schedule

app = typer.Typer()

WEEK = "roadef/sncf-week"
DEFAULT = str(DATA / WEEK) if (DATA / WEEK).is_dir() else "B1"
METHODS = ("best", "paper")
RULES = (("maxEarly=5m", "maxLate=5m"), ("slack=30s",), ("strict=true",))

Instances = Annotated[
    list[str] | None, typer.Argument(help="Paths or names; by default the real week, or B1.")
]


@app.command()
def methods(
    instances: Instances = None,
    limits: Annotated[list[float] | None, typer.Option("-t", help="Seconds a run; may be repeated.")] = None,
    method: Annotated[list[str] | None, typer.Option(help="By default both.")] = None,
    seeds: int = 3,
    workers: Workers = CORES,
    picture: Annotated[Path | None, typer.Option(help="Plot the last instance's convergence here.")] = None,
) -> None:
    """Cost against time, and memory, over several seeds."""
    loading.load()
    costs = ("Best", "Median", "Worst", "Uncovered", "Bound", "At 10 s", "Wall s", "Peak MB")
    header("Instance", "Method", "`-t`", *costs)
    for instance in instances or [DEFAULT]:
        curves = {}
        for name in method or METHODS:
            for limit in limits or [60]:
                options = "--method", name, "-t", limit, "-j", workers
                runs = [measure("solve", instance, *options, "-s", seed) for seed in range(seeds)]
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
def speed(instances: Instances = None, steps: int = 100_000) -> None:
    """Iterations a second of the improve stage, over one cooling of so many steps for each worker."""
    loading.load()
    header("Instance", "Workers", "Iterations a second", "Steps that gain, by operator")
    for name in instances or [DEFAULT]:
        instance, _ = open_instance(name)
        assignment = maintain(instance, assign(instance, Budget(), integer_program=False))
        plan = schedule(instance, assignment, Budget())
        for workers in sorted({1, CORES}):
            started, budget = time.monotonic(), Budget(iterations=steps * workers, workers=workers)
            cooling = Cooling(Incumbent(instance, plan, budget), budget)
            cooling.run()
            rate = steps * workers / (time.monotonic() - started)
            counts = np.concatenate(cooling.workers.outcomes)
            tried, gained = (
                counts[it].reshape(-1, len(OPERATORS)).sum(axis=0) for it in ("tried", "improved")
            )
            shares = zip(OPERATORS, gained / tried, strict=True)
            row(instance.name, workers, rate, ", ".join(f"{key} {share:.1%}" for key, share in shares))


@app.command()
def rules(seconds: Seconds = 60, seeds: int = 3) -> None:
    """The real week with moving calls, slack or `strict`. Each plan is converted for a second checker."""
    week = data(WEEK)
    loading.load()
    header("`--set`", "Seed", "Cost", "Uncovered", "Moved", "Shunts", "Referee")
    for parameters in RULES:
        options = [f"--set={parameter}" for parameter in parameters]
        for seed in range(seeds):
            with tempfile.TemporaryDirectory() as scratch:
                plan, tables = Path(scratch, "plan.csv"), Path(scratch, "tables")
                run = measure("solve", week, "-t", seconds, "-s", seed, "-o", plan, *options)
                shunter("convert", week, plan, "-o", tables, *options)
                counts = run.uncovered, len(run.result["moved_calls"]), run.result["shunts"]
                row(" ".join(parameters), seed, run.cost, *counts, refereed(tables))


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
            run = measure("solve", folder, "-t", count * seconds)
        times = (f"{run.result['stage_seconds'].get(stage, 0):.2f}" for stage in timed)
        row(count, count * seconds, run.cost / count, run.megabytes, *times)
